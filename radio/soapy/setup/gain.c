#include "radio/soapy/setup/gain.h"

#include <string.h>
#include <strings.h>

#include "radio/soapy/abilities.h"
#include "radio/text.h"

static const double gain_tolerance_db = 3;

/* Above this, SoapyHackRF asks more of the VGA than it has, and leaves it as it was. */
static const double hackrf_highest_split_db = 111;

static bool check_gain(aw_setup *setup, const char *what, double gain_db, SoapySDRRange range)
{
    if (!(range.maximum > range.minimum) || (gain_db >= range.minimum && gain_db <= range.maximum))
        return true;
    return aw_fail(aw_setup_refusal(setup), "%s cannot be %g dB on this radio; give %g to %g", what,
                   gain_db, range.minimum, range.maximum);
}

static bool set_stage_gain(aw_setup *setup, const char *stage, const char *value)
{
    const aw_names names = aw_soapy_names(setup->device, SoapySDRDevice_listGains, stage);
    if (SoapySDRDevice_lastStatus() != 0)
        return aw_setup_blame_driver(setup, "list the gain stages");
    if (!*names.match)
        return aw_fail(aw_setup_refusal(setup),
                       "the radio has no gain stage '%.60s' (it has %.300s); change --stage-gains",
                       stage, *names.all.text ? names.all.text : "none");
    double gain_db = 0;
    if (!aw_text_number(value, &gain_db))
        return aw_fail(aw_setup_refusal(setup),
                       "the gain of %s is not a number; write it like %s=20", names.match,
                       names.match);
    return check_gain(setup, names.match, gain_db,
                      SoapySDRDevice_getGainElementRange(setup->device, AW_RX, names.match)) &&
           (SoapySDRDevice_setGainElement(setup->device, AW_RX, names.match, gain_db) == 0 ||
            aw_setup_blame_driver(setup, "apply --stage-gains"));
}

static bool set_hackrf_stages(aw_setup *setup, double gain_db)
{
    return SoapySDRDevice_setGain(setup->device, AW_RX, hackrf_highest_split_db) == 0 &&
           SoapySDRDevice_setGainElement(setup->device, AW_RX, "LNA", 40) == 0 &&
           SoapySDRDevice_setGainElement(setup->device, AW_RX, "VGA", gain_db - 40 - 14) == 0;
}

static bool set_overall_gain(aw_setup *setup, double gain_db)
{
    SoapySDRDevice *device = setup->device;
    const bool by_stages =
        gain_db > hackrf_highest_split_db &&
        strcmp(aw_soapy_names(device, SoapySDRDevice_listGains, "").all.text, "LNA, AMP, VGA") == 0;
    if (by_stages ? !set_hackrf_stages(setup, gain_db)
                  : SoapySDRDevice_setGain(device, AW_RX, gain_db) != 0)
        return aw_setup_blame_driver(setup, "set the gain");
    /* A Pluto ignores a gain that its band does not have. A driver that cannot tell answers zero.
     */
    const double given_db = SoapySDRDevice_getGain(device, AW_RX);
    const bool differs = !isnan(setup->config->gain_db) && given_db != 0 &&
                         fabs(given_db - gain_db) > gain_tolerance_db;
    if (differs)
        aw_fail(aw_notices_add(setup->notices),
                "the radio's gain is %g dB, not %g; try another --gain", given_db, gain_db);
    if (!setup->config->stage_gains)
        setup->gain_db = differs ? given_db : gain_db;
    return true;
}

/* Automatic gain would move within a frame, and look like the amplifier's doing. */
bool aw_gain_apply(aw_setup *setup)
{
    SoapySDRDevice *device = setup->device;
    if (aw_soapy_truly(SoapySDRDevice_hasGainMode(device, AW_RX)) &&
        SoapySDRDevice_setGainMode(device, AW_RX, false) != 0)
        aw_setup_warn_of_driver(setup, "turn automatic gain off");
    const SoapySDRRange range = SoapySDRDevice_getGainRange(device, AW_RX);
    double gain_db = setup->config->gain_db;
    if (!isnan(gain_db) && !check_gain(setup, "--gain", gain_db, range))
        return false;
    /* Several radios start at no gain at all, and would hear nothing. */
    if (isnan(gain_db) && !setup->config->stage_gains && range.maximum > range.minimum)
        gain_db = rint(range.minimum + 0.4 * (range.maximum - range.minimum));
    setup->gain_db = NAN;
    if (!isnan(gain_db) && !set_overall_gain(setup, gain_db))
        return false;
    return aw_setup_apply_pairs(setup, setup->config->stage_gains, set_stage_gain);
}

static bool set_amplifier_gain(aw_setup *setup, const char *stage, const char *value)
{
    return strcasecmp(stage, "AMP") != 0 || set_stage_gain(setup, stage, value);
}

bool aw_gain_apply_while_streaming(aw_setup *setup)
{
    return aw_setup_apply_pairs(setup, setup->config->stage_gains, set_amplifier_gain);
}
