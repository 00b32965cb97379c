#include "daemon/config/loader.h"

#include <stdlib.h>
#include <strings.h>

#include "daemon/config/check.h"
#include "daemon/config/overwrite.h"
#include "daemon/config/preflight.h"
#include "daemon/util/log.h"
#include "radio/text.h"

static const aw_option start_options[] = {
    {"config", "FILE", "read the options above from an INI file", .kind = AW_OPTION_TEXT,
     .offset = offsetof(aw_settings_loader, path)},
    {"check-config", NULL, "check the settings and exit", .kind = AW_OPTION_FLAG,
     .offset = offsetof(aw_settings_loader, check_only)},
};

static aw_arguments apply_command_line(aw_settings_loader *loader, aw_settings *settings)
{
    aw_option_group groups[AW_SETTINGS_PART_COUNT + 1];
    aw_settings_groups(settings, groups);
    groups[AW_SETTINGS_PART_COUNT] = AW_OPTION_GROUP("Configuration", start_options, loader);
    const aw_command_line line = {
        .name = "ampwatchd",
        .description = "Receives Wi-Fi with a software-defined radio, measures each transmitter's\n"
                       "power amplifier, and publishes the frames over ZeroMQ.",
        .groups = groups,
        .group_count = AW_COUNT(groups),
    };
    return aw_command_line_parse(&line, loader->argc, loader->argv, NULL);
}

aw_arguments aw_settings_loader_start(aw_settings_loader *loader, int argc, char *const *argv)
{
    *loader = (aw_settings_loader){.argc = argc, .argv = argv};
    aw_settings unused = aw_settings_default();
    return apply_command_line(loader, &unused);
}

void aw_settings_loader_end(aw_settings_loader *loader)
{
    aw_text_pool_free(loader->pool);
    loader->pool = NULL;
}

static bool apply_file(aw_settings_loader *loader, aw_settings *settings, aw_error *error)
{
    char *text = aw_text_load(loader->path, error);
    aw_option_group groups[AW_SETTINGS_PART_COUNT];
    aw_settings_groups(settings, groups);
    const bool parsed =
        text && aw_config_parse(text, loader->path, groups, AW_COUNT(groups), &loader->pool, error);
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

static bool load(aw_settings_loader *loader, const aw_settings *current, aw_settings *settings,
                 aw_error *error)
{
    aw_settings given = *settings = aw_settings_default();
    if (loader->path && !apply_file(loader, settings, error))
        return false;
    apply_command_line(loader, settings);
    apply_command_line(loader, &given);
    override_tuning(&settings->source, &given.source);
    settings->health.headers_only = settings->content.headers_only;
    if (!aw_overwrite_check_daemon(loader->path, settings, settings, error) ||
        (current && !check_reload(loader->path, current, settings, error)) ||
        !aw_settings_check(settings, error) ||
        (loader->check_only && !aw_preflight_check(settings, error)))
        return false;
    if (loader->path && !names_input(settings))
        aw_log(AW_LOG_WARNING,
               "%s names no input, so the air is simulated; for a radio, add "
               "input = soapy:",
               loader->path);
    return true;
}

bool aw_settings_loader_load(aw_settings_loader *loader, aw_settings *settings, aw_error *error)
{
    return load(loader, NULL, settings, error);
}

bool aw_settings_loader_reload(aw_settings_loader *loader, const aw_settings *current,
                               aw_settings *settings, aw_error *error)
{
    return load(loader, current, settings, error);
}
