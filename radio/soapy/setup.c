#include "radio/soapy/setup.h"

#include <string.h>

#include "radio/backend.h"
#include "radio/soapy/abilities.h"
#include "radio/soapy/library.h"
#include "radio/text.h"

#define RX SOAPY_SDR_RX, 0 /* the direction and the channel */

/* A rate this close to the one asked for is that rate: a crystal is further off. */
static const double same_rate_ratio = 1e-6;
/* The share of a channel's width that 802.11a's tones fill. */
static const double occupied_share = 0.83;
static const double tuning_tolerance_hz = 20e3;

bool aw_setup_blame_driver(const aw_setup *setup, const char *action)
{
    const char *cause = SoapySDRDevice_lastError();
    return aw_fail(setup->error, "cannot %s: %.300s", action,
                   *cause ? cause : "the driver gives no reason");
}

/* For what reception can do without. If the radio is gone, a later call fails too. */
static void warn_of_driver(const aw_setup *setup, const char *action)
{
    aw_setup_blame_driver(setup, action);
    *aw_notices_add(setup->notices) = *setup->error;
}

/* The line for a fault of the configuration. */
static aw_error *refusal(aw_setup *setup)
{
    setup->refused = true;
    return setup->error;
}

/* After an exception, SoapySDR answers true to every such question. */
static bool truly(bool answer)
{
    return answer && SoapySDRDevice_lastStatus() == 0;
}

static bool lists_setting(SoapySDRArgInfo *settings, size_t count, const char *key)
{
    bool listed = false;
    for (size_t i = 0; settings && i < count; i++)
        listed |= strcmp(settings[i].key, key) == 0;
    if (settings)
        SoapySDRArgInfoList_clear(settings, count);
    return listed;
}

static bool write_setting(aw_setup *setup, const char *key, const char *value)
{
    size_t count = 0;
    SoapySDRArgInfo *settings = SoapySDRDevice_getChannelSettingInfo(setup->device, RX, &count);
    if (lists_setting(settings, count, key))
        return SoapySDRDevice_writeChannelSetting(setup->device, RX, key, value) == 0 ||
               aw_setup_blame_driver(setup, "apply --device-settings");
    settings = SoapySDRDevice_getSettingInfo(setup->device, &count);
    if (!lists_setting(settings, count, key))
        aw_fail(aw_notices_add(setup->notices),
                "the driver lists no setting '%.60s' and may ignore it; check --device-settings",
                key);
    return SoapySDRDevice_writeSetting(setup->device, key, value) == 0 ||
           aw_setup_blame_driver(setup, "apply --device-settings");
}

static bool apply_pairs(aw_setup *setup, const char *text,
                        bool (*apply)(aw_setup *, const char *key, const char *value))
{
    SoapySDRKwargs pairs = aw_soapy_pairs(text);
    bool ok = true;
    for (size_t i = 0; ok && i < pairs.size; i++)
        ok = apply(setup, pairs.keys[i], pairs.vals[i]);
    SoapySDRKwargs_clear(&pairs);
    return ok;
}

static bool try_rate(aw_setup *setup, double asked_hz)
{
    if (SoapySDRDevice_setSampleRate(setup->device, RX, asked_hz) != 0)
        return aw_setup_blame_driver(setup, "set the sample rate");
    const double given_hz = SoapySDRDevice_getSampleRate(setup->device, RX);
    if (SoapySDRDevice_lastStatus() != 0)
        warn_of_driver(setup, "read the sample rate back, so it is taken on trust");
    const bool differs = given_hz > 0 && fabs(given_hz / asked_hz - 1) > same_rate_ratio;
    setup->sample_rate_hz = differs ? given_hz : asked_hz;
    return true;
}

static bool refuse_rate(aw_setup *setup, double sample_rate_hz)
{
    const double needed_hz = aw_least_rate_hz(setup->config);
    return aw_fail(refusal(setup),
                   "the radio is too %s: it gives %.6g MS/s, and this channel needs %.6g; use "
                   "another radio, --channel-width or --offset",
                   sample_rate_hz < needed_hz ? "narrow" : "wide", 1e-6 * sample_rate_hz,
                   1e-6 * needed_hz);
}

/* The lowest rate costs least. If the radio rounds it down too far, or rejects it, ask for more. */
static bool set_rate(aw_setup *setup)
{
    static const double raises[] = {1, 1.1, 1.25, 1.536, 2};
    const double needed_hz = aw_least_rate_hz(setup->config);
    const bool chosen = !isnan(setup->config->sample_rate_hz);
    const double wanted_hz = chosen ? setup->config->sample_rate_hz : needed_hz;
    bool ok = false;
    for (size_t i = 0; i < sizeof raises / sizeof *raises; i++) {
        const aw_offer offer =
            aw_soapy_offer(setup->device, SoapySDRDevice_getSampleRateRange, wanted_hz * raises[i]);
        /* Some radios run at rates that they do not list, so the user's own is tried as it is. */
        const bool as_given = chosen && i == 0;
        if (!as_given && offer.known && offer.maximum < needed_hz &&
            aw_rate_problem(setup->config, offer.maximum))
            return refuse_rate(setup, offer.maximum);
        ok = try_rate(setup, as_given ? wanted_hz : offer.choice);
        if (!ok || aw_rate_problem(setup->config, setup->sample_rate_hz))
            continue;
        if (chosen && setup->sample_rate_hz != wanted_hz)
            aw_fail(aw_notices_add(setup->notices),
                    "the radio cannot give %.9g MS/s, so it runs at %.9g MS/s", 1e-6 * wanted_hz,
                    1e-6 * setup->sample_rate_hz);
        return true;
    }
    return ok && refuse_rate(setup, setup->sample_rate_hz);
}

/* Left alone, a HackRF would choose a filter that cuts off the outer tones. */
static bool set_bandwidth(aw_setup *setup)
{
    const aw_source_config *config = setup->config;
    const double needed_hz = aw_least_rate_hz(config);
    const aw_offer offer =
        aw_soapy_offer(setup->device, SoapySDRDevice_getBandwidthRange, needed_hz);
    const bool chosen = config->bandwidth_hz > 0;
    /* A Pluto lists none wider than 10 MHz, but takes them. */
    const double asked_hz = chosen ? config->bandwidth_hz : fmax(offer.choice, needed_hz);
    if (SoapySDRDevice_setBandwidth(setup->device, RX, asked_hz) != 0) {
        if (chosen)
            return aw_setup_blame_driver(setup, "set the bandwidth");
        (void)SoapySDRDevice_setBandwidth(setup->device, RX, offer.choice);
    }
    const double given_hz = SoapySDRDevice_getBandwidth(setup->device, RX);
    const double spare_hz = (1 - occupied_share) * 1e6 * config->channel_width_mhz;
    if (given_hz > 0 && given_hz < needed_hz - spare_hz)
        aw_fail(aw_notices_add(setup->notices),
                "the radio's filter is %.4g MHz wide, which cuts into the channel; set --bandwidth "
                "to %.4gM or more if it can",
                1e-6 * given_hz, 1e-6 * needed_hz);
    return true;
}

static bool set_antenna(aw_setup *setup)
{
    const char *wanted = setup->config->antenna;
    if (!wanted)
        return true;
    const aw_names names = aw_soapy_names(setup->device, SoapySDRDevice_listAntennas, wanted);
    if (*names.all.text && !*names.match)
        return aw_fail(refusal(setup),
                       "the radio has no antenna '%.60s'; give --antenna one of %.300s", wanted,
                       names.all.text);
    return SoapySDRDevice_setAntenna(setup->device, RX, *names.match ? names.match : wanted) == 0 ||
           aw_setup_blame_driver(setup, "choose the antenna");
}

static bool check_gain(aw_setup *setup, const char *what, double gain_db, SoapySDRRange range)
{
    if (!(range.maximum > range.minimum) || (gain_db >= range.minimum && gain_db <= range.maximum))
        return true;
    return aw_fail(refusal(setup), "%s cannot be %g dB on this radio; give %g to %g", what, gain_db,
                   range.minimum, range.maximum);
}

static bool set_stage_gain(aw_setup *setup, const char *stage, const char *value)
{
    const aw_names names = aw_soapy_names(setup->device, SoapySDRDevice_listGains, stage);
    if (SoapySDRDevice_lastStatus() != 0)
        return aw_setup_blame_driver(setup, "list the gain stages");
    if (!*names.match)
        return aw_fail(refusal(setup),
                       "the radio has no gain stage '%.60s' (it has %.300s); change --stage-gains",
                       stage, *names.all.text ? names.all.text : "none");
    double gain_db = 0;
    if (!aw_text_number(value, &gain_db))
        return aw_fail(refusal(setup), "the gain of %s is not a number; write it like %s=20",
                       names.match, names.match);
    return check_gain(setup, names.match, gain_db,
                      SoapySDRDevice_getGainElementRange(setup->device, RX, names.match)) &&
           (SoapySDRDevice_setGainElement(setup->device, RX, names.match, gain_db) == 0 ||
            aw_setup_blame_driver(setup, "apply --stage-gains"));
}

/* Automatic gain would move within a frame, and look like the amplifier's doing. */
static bool set_gain(aw_setup *setup)
{
    SoapySDRDevice *device = setup->device;
    if (truly(SoapySDRDevice_hasGainMode(device, RX)) &&
        SoapySDRDevice_setGainMode(device, RX, false) != 0)
        warn_of_driver(setup, "turn automatic gain off");
    const SoapySDRRange range = SoapySDRDevice_getGainRange(device, RX);
    double gain_db = setup->config->gain_db;
    if (!isnan(gain_db) && !check_gain(setup, "--gain", gain_db, range))
        return false;
    /* Several radios start at no gain at all, and would hear nothing. */
    if (isnan(gain_db) && !setup->config->stage_gains && range.maximum > range.minimum)
        gain_db = rint(range.minimum + 0.4 * (range.maximum - range.minimum));
    if (!isnan(gain_db) && SoapySDRDevice_setGain(device, RX, gain_db) != 0)
        return aw_setup_blame_driver(setup, "set the gain");
    return apply_pairs(setup, setup->config->stage_gains, set_stage_gain);
}

static bool set_corrections(aw_setup *setup)
{
    SoapySDRDevice *device = setup->device;
    /* A help, but no need: the front end removes DC too. */
    if (truly(SoapySDRDevice_hasDCOffsetMode(device, RX)))
        (void)SoapySDRDevice_setDCOffsetMode(device, RX, true);
    setup->uncorrected_ppm = setup->config->ppm;
    if (setup->config->ppm == 0 || !truly(SoapySDRDevice_hasFrequencyCorrection(device, RX)))
        return true;
    setup->uncorrected_ppm = 0;
    return SoapySDRDevice_setFrequencyCorrection(device, RX, setup->config->ppm) == 0 ||
           aw_setup_blame_driver(setup, "apply --ppm");
}

static bool check_reach(aw_setup *setup, double frequency_hz)
{
    const double centre_hz = frequency_hz - setup->config->offset_hz;
    const aw_offer offer =
        aw_soapy_offer(setup->device, SoapySDRDevice_getFrequencyRange, centre_hz);
    if (!offer.known || (centre_hz >= offer.minimum && centre_hz <= offer.maximum))
        return true;
    return aw_fail(refusal(setup),
                   "the radio cannot tune to %.6g MHz; choose a channel from %.6g to %.6g MHz",
                   1e-6 * centre_hz, 1e-6 * offer.minimum, 1e-6 * offer.maximum);
}

bool aw_setup_apply(aw_setup *setup, const aw_channel_list *channels)
{
    /* Settings come first, since they can change what else is on offer. */
    if (!apply_pairs(setup, setup->config->device_settings, write_setting) || !set_rate(setup))
        return false;
    for (size_t i = 0; i < channels->count; i++) {
        if (!check_reach(setup, channels->frequencies_hz[i]))
            return false;
    }
    /* The range of gains can depend on the band, so they follow the tuning. */
    return set_antenna(setup) && set_corrections(setup) &&
           aw_setup_tune(setup, channels->frequencies_hz[0]) && set_bandwidth(setup) &&
           set_gain(setup);
}

bool aw_setup_tune(aw_setup *setup, double frequency_hz)
{
    const double asked_hz =
        (frequency_hz - setup->config->offset_hz) / (1 + 1e-6 * setup->uncorrected_ppm);
    if (SoapySDRDevice_setFrequency(setup->device, RX, asked_hz, NULL) != 0)
        return aw_setup_blame_driver(setup, "tune");
    const double given_hz = SoapySDRDevice_getFrequency(setup->device, RX);
    if (given_hz > 0 && fabs(given_hz - asked_hz) > tuning_tolerance_hz)
        aw_fail(aw_notices_add(setup->notices),
                "the radio tuned to %.9g MHz, not %.9g MHz; check that it covers this channel",
                1e-6 * given_hz, 1e-6 * asked_hz);
    return true;
}
