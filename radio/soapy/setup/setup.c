#include "radio/soapy/setup/setup.h"

#include <stdio.h>

#include "radio/backend.h"
#include "radio/soapy/abilities.h"
#include "radio/soapy/library.h"
#include "radio/soapy/setup/gain.h"
#include "radio/soapy/setup/rate.h"
#include "radio/soapy/setup/tuning.h"

/* The share of a channel's width that 802.11a's tones fill. */
static const double occupied_share = 0.83;

static bool write_setting(aw_setup *setup, const char *key, const char *value)
{
    size_t count = 0;
    SoapySDRArgInfo *settings = SoapySDRDevice_getChannelSettingInfo(setup->device, AW_RX, &count);
    if (aw_soapy_lists_key(settings, count, key))
        return SoapySDRDevice_writeChannelSetting(setup->device, AW_RX, key, value) == 0 ||
               aw_setup_blame_driver(setup, "apply --device-settings");
    settings = SoapySDRDevice_getSettingInfo(setup->device, &count);
    if (!aw_soapy_lists_key(settings, count, key))
        aw_fail(aw_notices_add(setup->notices),
                "the driver lists no setting '%.60s' and may ignore it; check --device-settings",
                key);
    return SoapySDRDevice_writeSetting(setup->device, key, value) == 0 ||
           aw_setup_blame_driver(setup, "apply --device-settings");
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
    if (SoapySDRDevice_setBandwidth(setup->device, AW_RX, asked_hz) != 0) {
        if (chosen)
            return aw_setup_blame_driver(setup, "set the bandwidth");
        (void)SoapySDRDevice_setBandwidth(setup->device, AW_RX, offer.choice);
    }
    const double given_hz = SoapySDRDevice_getBandwidth(setup->device, AW_RX);
    const double spare_hz = (1 - occupied_share) * 1e6 * config->channel_width_mhz;
    if (given_hz > 0 && given_hz < needed_hz - spare_hz)
        aw_fail(aw_notices_add(setup->notices),
                "the radio's filter is %.4g MHz wide, which cuts into the channel; set --bandwidth "
                "to %.4gM or more if it can",
                1e-6 * given_hz, 1e-6 * needed_hz);
    return true;
}

static bool set_corrections(aw_setup *setup)
{
    SoapySDRDevice *device = setup->device;
    /* A help, but no need: the front end removes DC too. */
    if (aw_soapy_truly(SoapySDRDevice_hasDCOffsetMode(device, AW_RX)))
        (void)SoapySDRDevice_setDCOffsetMode(device, AW_RX, true);
    setup->uncorrected_ppm = setup->config->ppm;
    if (setup->config->ppm == 0 ||
        !aw_soapy_truly(SoapySDRDevice_hasFrequencyCorrection(device, AW_RX)))
        return true;
    setup->uncorrected_ppm = 0;
    return SoapySDRDevice_setFrequencyCorrection(device, AW_RX, setup->config->ppm) == 0 ||
           aw_setup_blame_driver(setup, "apply --ppm");
}

bool aw_setup_apply(aw_setup *setup, const aw_channel_list *channels)
{
    /* Settings come first, since they can change what else is on offer. The range of gains can
     * depend on the band, so they follow the tuning. */
    return aw_setup_apply_pairs(setup, setup->config->device_settings, write_setting) &&
           aw_rate_apply(setup) && set_corrections(setup) && aw_tuning_apply(setup, channels) &&
           set_bandwidth(setup) && aw_gain_apply(setup);
}

bool aw_setup_restore(aw_setup *setup)
{
    aw_notices *notices = setup->notices, repeated = {0};
    setup->notices = &repeated;
    const bool ok = aw_setup_apply_pairs(setup, setup->config->device_settings, write_setting) &&
                    aw_gain_apply(setup);
    setup->notices = notices;
    return ok;
}

aw_error aw_setup_describe(const aw_setup *setup)
{
    aw_error line;
    const aw_error port = aw_tuning_port(setup);
    char gain[48] = "";
    if (!isnan(setup->gain_db))
        (void)snprintf(gain, sizeof gain, ", with %g dB of gain", setup->gain_db);
    if (*port.text)
        aw_fail(&line, "the radio listens on its antenna port %.60s%s", port.text, gain);
    else
        aw_fail(&line, "the radio listens on an antenna port that its driver does not name%s",
                gain);
    return line;
}
