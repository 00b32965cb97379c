#include "radio/soapy/setup/rate.h"

#include "radio/backend.h"

/* A rate this close to the one asked for is that rate: a crystal is further off. */
static const double same_rate_ratio = 1e-6;

static aw_offer listed_rates(const SoapySDRDevice *device, double wanted_hz)
{
    return aw_soapy_offer(device, SoapySDRDevice_getSampleRateRange, wanted_hz);
}

/* A HackRF or an RTL-SDR reads back whatever it was told. What gives it away is that its list still
 * ends below that. */
static bool is_within_list(const SoapySDRDevice *device, double rate_hz)
{
    const aw_offer offer = listed_rates(device, rate_hz);
    return !offer.known || rate_hz <= offer.maximum * (1 + same_rate_ratio);
}

aw_offer aw_rate_explore(SoapySDRDevice *device)
{
    static const double rates_hz[] = {20e6, 40e6, 61.44e6, 80e6, 160e6};
    aw_offer offer = listed_rates(device, 0);
    for (size_t i = 0; offer.known && i < sizeof rates_hz / sizeof *rates_hz; i++) {
        if (rates_hz[i] <= offer.maximum)
            continue;
        if (SoapySDRDevice_setSampleRate(device, AW_RX, rates_hz[i]) != 0)
            break;
        const double given_hz = SoapySDRDevice_getSampleRate(device, AW_RX);
        if (!(given_hz > offer.maximum) || !is_within_list(device, given_hz))
            break;
        offer.maximum = given_hz;
    }
    return offer;
}

static bool ask_for(aw_setup *setup, double asked_hz)
{
    if (SoapySDRDevice_setSampleRate(setup->device, AW_RX, asked_hz) != 0)
        return aw_setup_blame_driver(setup, "set the sample rate");
    const double given_hz = SoapySDRDevice_getSampleRate(setup->device, AW_RX);
    if (SoapySDRDevice_lastStatus() != 0)
        aw_setup_warn_of_driver(setup, "read the sample rate back, so it is taken on trust");
    const bool differs = given_hz > 0 && fabs(given_hz / asked_hz - 1) > same_rate_ratio;
    setup->sample_rate_hz = differs ? given_hz : asked_hz;
    return true;
}

static bool holds_channel(const aw_setup *setup)
{
    return !aw_rate_problem(setup->config, setup->sample_rate_hz);
}

/* If the radio rounds the rate down too far, or rejects it, go by its list, and then ask for more.
 * `answered` says whether the driver took the last that was tried. */
static bool search_list(aw_setup *setup, double wanted_hz, bool *answered)
{
    static const double raises[] = {1, 1.1, 1.25, 1.536, 2};
    for (size_t i = 0; i < sizeof raises / sizeof *raises; i++) {
        *answered = ask_for(setup, listed_rates(setup->device, wanted_hz * raises[i]).choice);
        if (*answered && holds_channel(setup))
            return true;
    }
    return false;
}

static bool refuse(aw_setup *setup)
{
    const double needed_hz = aw_least_rate_hz(setup->config);
    const bool narrow = setup->sample_rate_hz < needed_hz;
    const double highest_hz = narrow ? aw_rate_explore(setup->device).maximum : NAN;
    return aw_fail(aw_setup_refusal(setup),
                   "the radio is too %s: it gives %.6g MS/s, and this channel needs %.6g; use "
                   "another radio, --channel-width or --offset",
                   narrow ? "narrow" : "wide",
                   1e-6 * (highest_hz < needed_hz ? highest_hz : setup->sample_rate_hz),
                   1e-6 * needed_hz);
}

bool aw_rate_apply(aw_setup *setup)
{
    const bool chosen = !isnan(setup->config->sample_rate_hz);
    const double wanted_hz =
        chosen ? setup->config->sample_rate_hz : aw_least_rate_hz(setup->config);
    /* Some radios run beyond their list, so the user's own rate is not held against it. */
    const bool taken = ask_for(setup, wanted_hz) && holds_channel(setup) &&
                       (chosen || is_within_list(setup->device, setup->sample_rate_hz));
    bool answered = false;
    if (!taken && !search_list(setup, wanted_hz, &answered))
        return answered && refuse(setup);
    if (chosen && setup->sample_rate_hz != wanted_hz)
        aw_fail(aw_notices_add(setup->notices),
                "the radio cannot give %.9g MS/s, so it runs at %.9g MS/s", 1e-6 * wanted_hz,
                1e-6 * setup->sample_rate_hz);
    return true;
}
