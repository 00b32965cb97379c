#include "daemon/configuration.h"

#include <stdlib.h>
#include <strings.h>

#include "daemon/claims.h"
#include "daemon/log.h"
#include "daemon/overwrite.h"
#include "daemon/preflight.h"
#include "radio/text.h"

static const aw_option start_options[] = {
    {"config", "FILE", "read the options above from an INI file", .kind = AW_OPTION_TEXT,
     .offset = offsetof(aw_configuration, path)},
    {"check-config", NULL, "check the settings and exit", .kind = AW_OPTION_FLAG,
     .offset = offsetof(aw_configuration, check_only)},
};

static aw_arguments apply_command_line(aw_configuration *configuration, aw_settings *settings)
{
    aw_option_group groups[AW_SETTINGS_PART_COUNT + 1];
    aw_settings_groups(settings, groups);
    groups[AW_SETTINGS_PART_COUNT] = AW_OPTION_GROUP("Configuration", start_options, configuration);
    const aw_command_line line = {
        .name = "ampwatchd",
        .description = "Receives Wi-Fi with a software-defined radio, measures each transmitter's\n"
                       "power amplifier, and publishes the frames over ZeroMQ.",
        .groups = groups,
        .group_count = AW_COUNT(groups),
    };
    return aw_command_line_parse(&line, configuration->argc, configuration->argv, NULL);
}

aw_arguments aw_configuration_start(aw_configuration *configuration, int argc, char *const *argv)
{
    *configuration = (aw_configuration){.argc = argc, .argv = argv};
    aw_settings unused = aw_settings_default();
    return apply_command_line(configuration, &unused);
}

void aw_configuration_end(aw_configuration *configuration)
{
    aw_text_pool_free(configuration->pool);
    configuration->pool = NULL;
}

static bool apply_file(aw_configuration *configuration, aw_settings *settings, aw_error *error)
{
    char *text = aw_text_load(configuration->path, error);
    aw_option_group groups[AW_SETTINGS_PART_COUNT];
    aw_settings_groups(settings, groups);
    const bool parsed = text && aw_config_parse(text, configuration->path, groups, AW_COUNT(groups),
                                                &configuration->pool, error);
    free(text);
    return parsed;
}

/* These three say the same thing, so any on the command line overrides all in the file. */
static void override_tuning(aw_source_config *source, const aw_source_config *given)
{
    if (isnan(given->frequency_hz) && !given->channel && !given->scan)
        return;
    source->frequency_hz = given->frequency_hz;
    source->channel = given->channel;
    source->scan = given->scan;
}

static bool check(const aw_settings *settings, aw_error *error)
{
    const char *endpoint = aw_claims_endpoint(settings);
    if (!endpoint && !settings->pdu && settings->wait_subscriber)
        return aw_fail(error, "nobody can subscribe with --publish none; leave out that or "
                              "--wait-subscriber");
    aw_access access;
    return aw_source_check(&settings->source, error) &&
           aw_pipeline_config_check(&settings->pipeline, error) &&
           aw_sensor_check(settings->sensor, error) &&
           aw_health_settings_check(&settings->health, error) &&
           aw_outlets_check(settings, error) &&
           aw_access_load(&access, settings->curve_key, settings->curve_allow, error) &&
           (!endpoint || aw_endpoint_check(endpoint, "--publish",
                                           settings->allow_remote || access.encrypted, error));
}

static bool names_input(const aw_settings *settings)
{
    return settings->source.spec != aw_settings_default().source.spec;
}

/* A file that was emptied, or read while it was being saved, must not end real reception. */
static bool check_reload(const char *path, const aw_settings *current, const aw_settings *wanted,
                         aw_error *error)
{
    if (!names_input(wanted) && strcasecmp(current->source.spec, wanted->source.spec) != 0)
        return aw_fail(error, "%s names no input any longer; put that back, or write input = sim",
                       path);
    /* The old input is still being read when the new outputs are opened, and may be kept. */
    return aw_overwrite_check_daemon(path, current, wanted, error);
}

static bool load(aw_configuration *configuration, const aw_settings *current, aw_settings *settings,
                 aw_error *error)
{
    aw_settings given = *settings = aw_settings_default();
    if (configuration->path && !apply_file(configuration, settings, error))
        return false;
    apply_command_line(configuration, settings);
    apply_command_line(configuration, &given);
    override_tuning(&settings->source, &given.source);
    settings->health.headers_only = settings->content.headers_only;
    if (!aw_overwrite_check_daemon(configuration->path, settings, settings, error) ||
        (current && !check_reload(configuration->path, current, settings, error)) ||
        !check(settings, error) ||
        (configuration->check_only && !aw_preflight_check(settings, error)))
        return false;
    if (configuration->path && !names_input(settings))
        aw_log(AW_LOG_WARNING,
               "%s names no input, so the air is simulated; for a radio, add "
               "input = soapy:",
               configuration->path);
    return true;
}

bool aw_configuration_load(aw_configuration *configuration, aw_settings *settings, aw_error *error)
{
    return load(configuration, NULL, settings, error);
}

bool aw_configuration_reload(aw_configuration *configuration, const aw_settings *current,
                             aw_settings *settings, aw_error *error)
{
    return load(configuration, current, settings, error);
}
