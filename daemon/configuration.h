/* ampwatchd's settings: the defaults, under the configuration file, under the command line. */
#pragma once

#include "daemon/command_line.h"
#include "daemon/config_file.h"
#include "daemon/settings.h"

typedef struct {
    int argc;
    char *const *argv;
    const char *path; /* of the file, or NULL */
    bool check_only;
    aw_text_pool *pool; /* holds the text of all settings loaded so far */
} aw_configuration;

/* Reads the command line, which must outlive the configuration. */
aw_arguments aw_configuration_start(aw_configuration *configuration, int argc, char *const *argv);
void aw_configuration_end(aw_configuration *configuration);

/* Reads the file afresh and checks all that can be checked without opening anything else.
 * With --check-config, it also checks that what the settings name is there. */
bool aw_configuration_load(aw_configuration *configuration, aw_settings *settings, aw_error *error);

/* The same for settings that are to replace `current`. */
bool aw_configuration_reload(aw_configuration *configuration, const aw_settings *current,
                             aw_settings *settings, aw_error *error);
