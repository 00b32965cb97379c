/* ampwatchd's settings: the defaults, under the configuration file, under the command line. */
#pragma once

#include "daemon/config/settings.h"
#include "daemon/options/command_line.h"
#include "daemon/options/config_file.h"

typedef struct {
    int argc;
    char *const *argv;
    const char *path; /* of the file, or NULL */
    bool check_only;
    aw_text_pool *pool; /* holds the text of all settings loaded so far */
} aw_settings_loader;

/* Reads the command line, which must outlive the loader. */
aw_arguments aw_settings_loader_start(aw_settings_loader *loader, int argc, char *const *argv);
void aw_settings_loader_end(aw_settings_loader *loader);

/* Reads the file afresh and checks all that can be checked without opening anything else.
 * With --check-config, it also checks that what the settings name is there. */
bool aw_settings_loader_load(aw_settings_loader *loader, aw_settings *settings, aw_error *error);

/* The same for settings that are to replace `current`. */
bool aw_settings_loader_reload(aw_settings_loader *loader, const aw_settings *current,
                               aw_settings *settings, aw_error *error);
