#include "radio/soapy/survey.h"

#include <stdio.h>
#include <string.h>

#include "radio/soapy/library.h"

/* Of the keys that a driver reports, these are enough to tell its radios apart. */
static const char *const naming_keys[] = {"driver", "remote", "remote:driver", "serial", "uri"};

static aw_error input_for(const SoapySDRKwargs *found)
{
    aw_error input = {"soapy:"};
    for (size_t i = 0; i < sizeof naming_keys / sizeof *naming_keys; i++) {
        const char *value = SoapySDRKwargs_get(found, naming_keys[i]);
        const size_t used = strlen(input.text);
        if (value && *value)
            (void)snprintf(input.text + used, sizeof input.text - used, "%s%s=%s", i ? "," : "",
                           naming_keys[i], value);
    }
    return input;
}

static void survey_radio(SoapySDRKwargs *found, const SoapySDRKwargs *arguments,
                         aw_radio_visitor *visit, void *context)
{
    aw_soapy_add_missing(found, arguments);
    aw_error problem;
    SoapySDRDevice *device = aw_soapy_make(found, &problem);
    const aw_error input = input_for(found);
    const char *label = SoapySDRKwargs_get(found, "label");
    const char *driver = SoapySDRKwargs_get(found, "driver");
    aw_radio_summary radio = {.input = input.text, .driver = driver ? driver : ""};
    radio.label = label ? label : radio.driver;
    if (!device) {
        radio.problem = problem.text;
        visit(context, &radio);
        return;
    }
    const aw_names antennas = aw_soapy_names(device, SoapySDRDevice_listAntennas, "");
    const aw_names stages = aw_soapy_names(device, SoapySDRDevice_listGains, "");
    const SoapySDRRange gain = SoapySDRDevice_getGainRange(device, SOAPY_SDR_RX, 0);
    radio.antennas = antennas.all.text;
    radio.gain_stages = stages.all.text;
    radio.gain_db = (aw_offer){gain.maximum > gain.minimum, gain.minimum, gain.maximum, 0};
    radio.sample_rate_hz = aw_soapy_offer(device, SoapySDRDevice_getSampleRateRange, 0);
    radio.frequency_hz = aw_soapy_offer(device, SoapySDRDevice_getFrequencyRange, 0);
    (void)SoapySDRDevice_unmake(device);
    visit(context, &radio);
}

bool aw_survey_radios(const char *filter, aw_radio_visitor *visit, void *context, aw_error *error)
{
    aw_soapy_capture_log();
    SoapySDRKwargs arguments = aw_soapy_device_arguments(filter);
    size_t count = 0;
    SoapySDRKwargs *found = SoapySDRDevice_enumerate(&arguments, &count);
    for (size_t i = 0; i < count; i++)
        survey_radio(&found[i], &arguments, visit, context);
    SoapySDRKwargsList_clear(found, count);
    const bool ok =
        count > 0 || aw_soapy_check_driver(SoapySDRKwargs_get(&arguments, "driver"), error);
    SoapySDRKwargs_clear(&arguments);
    return ok;
}
