#include "radio/soapy/survey.h"

#include <stdio.h>
#include <string.h>

#include "radio/soapy/library.h"
#include "radio/soapy/remedy.h"
#include "radio/soapy/setup/rate.h"

/* Of the keys that a driver reports, these are enough to tell its radios apart. */
static const char *const naming_keys[] = {"driver", "remote", "remote:driver", "serial", "uri"};

/* A USB address does not outlast replugging, so it is given only where a radio needs one. */
static aw_error input_for(const SoapySDRKwargs *found, bool has_twin)
{
    aw_error input = {"soapy:"};
    for (size_t i = 0; i < sizeof naming_keys / sizeof *naming_keys; i++) {
        const char *value = SoapySDRKwargs_get(found, naming_keys[i]);
        const size_t used = strlen(input.text);
        const bool needless =
            !has_twin && strcmp(naming_keys[i], "uri") == 0 && aw_soapy_has_usb_address(found);
        if (value && *value && !needless)
            (void)snprintf(input.text + used, sizeof input.text - used, "%s%s=%s", i ? "," : "",
                           naming_keys[i], value);
    }
    return input;
}

static void survey_radio(SoapySDRKwargs *found, bool has_twin, aw_radio_visitor *visit,
                         void *context)
{
    aw_radio_failure failure = {0};
    SoapySDRDevice *device = aw_soapy_make(found, &failure.cause);
    const aw_error input = input_for(found, has_twin);
    const char *label = SoapySDRKwargs_get(found, "label");
    const char *driver = SoapySDRKwargs_get(found, "driver");
    aw_radio_summary radio = {.input = input.text, .driver = driver ? driver : ""};
    radio.label = label ? label : radio.driver;
    if (!device) {
        aw_remedy_find(&failure, found, false);
        radio.problem = failure.cause.text;
        radio.remedy = failure.remedy.text;
        visit(context, &radio);
        return;
    }
    const aw_names antennas = aw_soapy_names(device, SoapySDRDevice_listAntennas, "");
    const aw_names stages = aw_soapy_names(device, SoapySDRDevice_listGains, "");
    const SoapySDRRange gain = SoapySDRDevice_getGainRange(device, SOAPY_SDR_RX, 0);
    radio.antennas = antennas.all.text;
    radio.gain_stages = stages.all.text;
    radio.gain_db = (aw_offer){gain.maximum > gain.minimum, gain.minimum, gain.maximum, 0};
    radio.sample_rate_hz = aw_rate_explore(device);
    radio.frequency_hz = aw_soapy_offer(device, SoapySDRDevice_getFrequencyRange, 0);
    (void)SoapySDRDevice_unmake(device);
    visit(context, &radio);
}

static size_t count_with_driver(const SoapySDRKwargs *found, size_t count, const char *driver)
{
    size_t matches = 0;
    for (size_t i = 0; i < count; i++)
        matches += strcmp(aw_soapy_radio_driver(&found[i]), driver) == 0;
    return matches;
}

static void explain_absence(const SoapySDRKwargs *arguments, aw_error *error)
{
    if (!aw_soapy_check_driver(SoapySDRKwargs_get(arguments, "driver"), error))
        return;
    aw_radio_failure failure = {0};
    aw_remedy_find(&failure, arguments, false);
    aw_fail(error, "%.200s%s%.200s%s", failure.logged.text, *failure.logged.text ? "; " : "",
            failure.remedy.text,
            *aw_soapy_radio_driver(arguments)
                ? ""
                : ", and see that its soapysdr-module-* package is installed");
}

bool aw_survey_radios(const char *filter, aw_radio_visitor *visit, void *context, aw_error *error)
{
    aw_soapy_capture_log();
    SoapySDRKwargs arguments = aw_soapy_device_arguments(filter);
    size_t count = 0;
    SoapySDRKwargs *found = SoapySDRDevice_enumerate(&arguments, &count);
    for (size_t i = 0; i < count; i++) {
        const bool has_twin = count_with_driver(found, count, aw_soapy_radio_driver(&found[i])) > 1;
        aw_soapy_add_missing(&found[i], &arguments);
        survey_radio(&found[i], has_twin, visit, context);
    }
    SoapySDRKwargsList_clear(found, count);
    if (count == 0)
        explain_absence(&arguments, error);
    SoapySDRKwargs_clear(&arguments);
    return count > 0;
}
