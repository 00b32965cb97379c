#include "daemon/service/requests.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/service/reconfigure.h"
#include "daemon/service/records.h"
#include "radio/channel.h"

/* Each returns false, with the reason, or else has answered or has left the answer to the change.
 */
typedef bool handler(aw_service *service, const aw_request *request, const json_t *value,
                     aw_error *error);

static aw_control *control_of(const aw_service *service)
{
    return service->resources.control;
}

static bool tell_status(aw_service *service, const aw_request *request, const json_t *value,
                        aw_error *error)
{
    (void)value;
    if (!service->ready)
        return aw_fail(error, "the input is still being opened; ask again shortly");
    /* A copy, so that subscribers see no gap and a held record stays whole. */
    aw_recorder recorder = service->recorder;
    const aw_record record = aw_records_status(service, &recorder);
    aw_control_confirm(control_of(service), &request->client, record.json, record.json_length);
    return true;
}

static bool is_free(const aw_service *service, aw_error *error)
{
    if (service->stopping || service->phase == AW_PHASE_ENDING)
        return aw_fail(error, "the daemon is stopping; ask again once it has been started");
    return !service->change.pending ||
           aw_fail(error, "another change is under way; ask again shortly");
}

/* NULL stands for those of the configuration. */
static bool change_to(aw_service *service, const aw_request *request, const aw_settings *settings,
                      aw_error *error)
{
    if (!is_free(service, error) || (settings && !aw_source_check(&settings->source, error)))
        return false;
    service->control.client = request->client;
    service->control.owes_answer = true;
    if (settings)
        aw_reconfigure_apply(service, settings);
    else
        aw_reconfigure_reload(service);
    return true;
}

static bool reload(aw_service *service, const aw_request *request, const json_t *value,
                   aw_error *error)
{
    (void)value;
    return change_to(service, request, NULL, error);
}

static bool has_radio(const aw_service *service)
{
    return strncasecmp(service->settings.source.spec, "soapy", strlen("soapy")) == 0;
}

static bool take_number(aw_settings *settings, const char *name, const json_t *value,
                        aw_error *error)
{
    aw_option_group groups[AW_SETTINGS_PART_COUNT];
    aw_settings_groups(settings, groups);
    char text[32];
    (void)snprintf(text, sizeof text, "%.15g", json_number_value(value));
    aw_error phrase;
    return aw_option_set(aw_option_find(groups, AW_COUNT(groups), name), text, &phrase) ||
           aw_fail(error, "the %s %.400s", name, phrase.text);
}

static bool retune(aw_service *service, const aw_request *request, const json_t *value,
                   aw_error *error)
{
    if (!has_radio(service) && !service->monitor.source.simulated)
        return aw_fail(error, "the input is no radio, so it cannot be retuned; change its source");
    aw_settings settings = service->settings;
    aw_source_config *source = &settings.source;
    source->channel = source->scan = NULL;
    const bool understood =
        json_is_string(value)
            ? aw_channel_frequency(json_string_value(value), source->channel_width_mhz,
                                   &source->frequency_hz, error)
            : take_number(&settings, "frequency", value, error);
    return understood && change_to(service, request, &settings, error);
}

static bool set_gain(aw_service *service, const aw_request *request, const json_t *value,
                     aw_error *error)
{
    if (!has_radio(service))
        return aw_fail(error, "the input is no radio, so it has no gain; change it at its source");
    aw_settings settings = service->settings;
    settings.source.stage_gains = NULL; /* they would override it */
    return take_number(&settings, "gain", value, error) &&
           change_to(service, request, &settings, error);
}

static bool reset_baseline(aw_service *service, const aw_request *request, const json_t *value,
                           aw_error *error)
{
    if (!aw_health_monitor_reset(service->health, json_string_value(value), error))
        return false;
    aw_control_confirm(control_of(service), &request->client, NULL, 0);
    return true;
}

/* Every form that a request can take. */
static const struct {
    const char *command;
    const char *key; /* of its one value, or NULL */
    bool numeric;
    handler *handle;
} forms[] = {
    {"status", NULL, false, tell_status}, {"reload", NULL, false, reload},
    {"retune", "channel", false, retune}, {"retune", "frequency_hz", true, retune},
    {"gain", "gain_db", true, set_gain},  {"reset-baseline", "transmitter", false, reset_baseline},
};

static bool dispatch(aw_service *service, const aw_request *request, aw_error *error)
{
    const char *command = json_string_value(json_object_get(request->fields, "command"));
    for (size_t i = 0; command && i < AW_COUNT(forms); i++) {
        const char *key = forms[i].key;
        const json_t *value = key ? json_object_get(request->fields, key) : NULL;
        const bool fits = forms[i].numeric ? json_is_number(value) : json_is_string(value);
        if (strcmp(command, forms[i].command) == 0 && (!key || fits) &&
            json_object_size(request->fields) == (key ? 2 : 1))
            return forms[i].handle(service, request, value, error);
    }
    return aw_fail(error,
                   "the request has no known form; send a \"command\": status, reload, retune "
                   "with a channel as text or frequency_hz, gain with gain_db, or "
                   "reset-baseline with a transmitter");
}

void aw_requests_serve(aw_service *service)
{
    enum { MOST_IN_ONE_CALL = 64 }; /* the next tick takes the rest */
    aw_request request;
    for (int i = 0; i < MOST_IN_ONE_CALL && control_of(service) &&
                    aw_control_receive(control_of(service), &request);
         i++) {
        if (!request.fields || !dispatch(service, &request, &request.problem))
            aw_control_refuse(control_of(service), &request.client, &request.problem);
        json_decref(request.fields);
    }
}
