#include "radio/soapy/setup/tuning.h"

#include <string.h>

#include "radio/soapy/abilities.h"

static const double tuning_tolerance_hz = 20e3;
/* Beyond this, with a transmitter's own error, the receiver would miss the carrier. */
static const double most_error_hz = 250e3;

aw_error aw_tuning_port(const aw_setup *setup)
{
    aw_error port;
    char *name = SoapySDRDevice_getAntenna(setup->device, AW_RX);
    aw_fail(&port, "%s", name ? name : "");
    SoapySDR_free(name);
    return port;
}

static bool select_port(aw_setup *setup, const char *name)
{
    if (SoapySDRDevice_setAntenna(setup->device, AW_RX, name) != 0)
        return aw_setup_blame_driver(setup, "choose the antenna");
    const aw_error port = aw_tuning_port(setup);
    if (*port.text && strcmp(port.text, name) != 0 && strcmp(name, "Auto") != 0)
        aw_fail(aw_notices_add(setup->notices),
                "the radio stays on its antenna port %.60s, not %.60s; check --antenna", port.text,
                name);
    return true;
}

static bool has_port(const aw_setup *setup, const char *name)
{
    return *aw_soapy_names(setup->device, SoapySDRDevice_listAntennas, name).match;
}

/* A LimeSDR-USB has a port matched to each band, and starts on the one for 700 to 900 MHz. */
static const char *lime_port_for(double frequency_hz)
{
    if (frequency_hz >= 1.7e9)
        return "LNAH";
    return frequency_hz >= 700e6 && frequency_hz <= 900e6 ? "LNAL" : "LNAW";
}

/* All Wi-Fi channels lie above the last border between ports, so a scan needs only one. */
static bool set_antenna(aw_setup *setup, double frequency_hz)
{
    const char *wanted = setup->config->antenna;
    if (!wanted) {
        const char *port = lime_port_for(frequency_hz);
        const bool chooses_itself = has_port(setup, "Auto"); /* as a LimeSDR Mini does */
        return chooses_itself || !has_port(setup, port) || select_port(setup, port);
    }
    const aw_names names = aw_soapy_names(setup->device, SoapySDRDevice_listAntennas, wanted);
    if (*names.all.text && !*names.match)
        return aw_fail(aw_setup_refusal(setup),
                       "the radio has no antenna '%.60s'; give --antenna one of %.300s", wanted,
                       names.all.text);
    return select_port(setup, *names.match ? names.match : wanted);
}

static bool check_reach(aw_setup *setup, double frequency_hz)
{
    const double centre_hz = frequency_hz - setup->config->offset_hz;
    const aw_offer offer =
        aw_soapy_offer(setup->device, SoapySDRDevice_getFrequencyRange, centre_hz);
    if (!offer.known || (centre_hz >= offer.minimum && centre_hz <= offer.maximum))
        return true;
    return aw_fail(aw_setup_refusal(setup),
                   "the radio cannot tune to %.6g MHz; choose a channel from %.6g to %.6g MHz",
                   1e-6 * centre_hz, 1e-6 * offer.minimum, 1e-6 * offer.maximum);
}

/* Returns false if the driver failed. `error_hz` is zero if it cannot tell where it is tuned. */
static bool tune(aw_setup *setup, double frequency_hz, double *error_hz)
{
    const double asked_hz =
        (frequency_hz - setup->config->offset_hz) / (1 + 1e-6 * setup->uncorrected_ppm);
    if (SoapySDRDevice_setFrequency(setup->device, AW_RX, asked_hz, NULL) != 0)
        return aw_setup_blame_driver(setup, "tune");
    const double given_hz = SoapySDRDevice_getFrequency(setup->device, AW_RX);
    if (setup->tells_frequency && !(given_hz > 0))
        return aw_setup_blame_driver(setup, "read the frequency back");
    setup->tells_frequency = given_hz > 0;
    *error_hz = setup->tells_frequency ? given_hz - asked_hz : 0;
    return true;
}

/* A driver that corrects for --ppm may answer with the corrected frequency or the other. */
static bool exceeds(const aw_setup *setup, double frequency_hz, double error_hz, double limit_hz)
{
    const double corrected_ppm = setup->config->ppm - setup->uncorrected_ppm;
    return fabs(error_hz) > limit_hz + 1e-6 * fabs(corrected_ppm) * frequency_hz;
}

static bool tell_of_error(aw_error *line, double frequency_hz, double error_hz)
{
    return aw_fail(
        line,
        "the radio cannot tune to %.9g MHz, and is on %.9g MHz instead; choose a channel "
        "that it covers",
        1e-6 * frequency_hz, 1e-6 * (frequency_hz + error_hz));
}

bool aw_tuning_apply(aw_setup *setup, const aw_channel_list *channels)
{
    for (size_t i = 0; i < channels->count; i++) {
        if (!check_reach(setup, channels->frequencies_hz[i]))
            return false;
    }
    if (!set_antenna(setup, channels->frequencies_hz[0]))
        return false;
    /* A Pluto lists 6 GHz, ends at 3.8, and hides the error, so each channel has to be tried. */
    bool warned = false;
    for (size_t i = channels->count; i-- > 0;) {
        const double frequency_hz = channels->frequencies_hz[i];
        double error_hz = 0;
        if (!tune(setup, frequency_hz, &error_hz))
            return false;
        if (exceeds(setup, frequency_hz, error_hz, most_error_hz))
            return tell_of_error(aw_setup_refusal(setup), frequency_hz, error_hz);
        if (!warned && exceeds(setup, frequency_hz, error_hz, tuning_tolerance_hz)) {
            warned = true;
            tell_of_error(aw_notices_add(setup->notices), frequency_hz, error_hz);
        }
    }
    return true;
}

bool aw_tuning_set(aw_setup *setup, double frequency_hz)
{
    double error_hz = 0;
    return tune(setup, frequency_hz, &error_hz) &&
           (!exceeds(setup, frequency_hz, error_hz, most_error_hz) ||
            tell_of_error(setup->error, frequency_hz, error_hz));
}
