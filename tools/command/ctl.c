/* ampwatch ctl: talks to a running daemon's control socket. */
#include <jansson.h>
#include <limits.h>
#include <string.h>

#include "daemon/config/settings.h"
#include "daemon/options/command_line.h"
#include "daemon/util/log.h"
#include "ipc/control/control.h"
#include "radio/text.h"
#include "tools/command/commands.h"
#include "tools/command/terminal.h"

#define SERVICE_SOCKET "/run/ampwatch/" AW_CONTROL_NAME

typedef struct {
    const char *control;
    const char *state_dir;
    bool json;
    double timeout_s;
} ctl_settings;

#define FIELD(type, member) .kind = AW_OPTION_##type, .offset = offsetof(ctl_settings, member)

static const aw_option options[] = {
    {"control", "PATH", "the daemon's socket (default: " SERVICE_SOCKET ")", FIELD(TEXT, control)},
    {"state-dir", "DIR", "the daemon's folder, if the socket is there", FIELD(TEXT, state_dir)},
    {"json", NULL, "print the status as a record", FIELD(FLAG, json)},
    {"timeout", "SECONDS", "how long to wait for the answer (default: 30)",
     FIELD(NUMBER, timeout_s), .minimum = 0.01, .maximum = 86400},
};

/* Returns NULL if the words make no request. */
static json_t *make_request(const char *command, const char *value)
{
    double number = NAN;
    const bool numeric = value && aw_text_number(value, &number);
    if (!value && (strcmp(command, "status") == 0 || strcmp(command, "reload") == 0))
        return json_pack("{ss}", "command", command);
    if (strcmp(command, "retune") == 0 && numeric && number >= 1e6)
        return json_pack("{sssf}", "command", command, "frequency_hz", number);
    if (strcmp(command, "retune") == 0)
        return json_pack("{ssss}", "command", command, "channel", value);
    if (strcmp(command, "gain") == 0 && numeric)
        return json_pack("{sssf}", "command", command, "gain_db", number);
    if (strcmp(command, "reset-baseline") == 0)
        return json_pack("{ssss}", "command", command, "transmitter", value);
    return NULL;
}

static void print_value(const char *group, const char *key, const json_t *value)
{
    char *text = json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(12));
    char line[256];
    (void)snprintf(line, sizeof line, "%s%s%s: %s", group, *group ? "." : "", key,
                   json_is_string(value) || !text ? json_string_value(value) : text);
    aw_text_make_printable(line);
    printf("%s\n", line);
    free(text);
}

static void print_group(const char *name, json_t *group)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(group, key, value) print_value(name, key, value);
}

static void print_status(json_t *status, bool as_json)
{
    if (as_json) {
        json_dumpf(status, stdout, JSON_COMPACT | JSON_REAL_PRECISION(15));
        printf("\n");
        return;
    }
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(status, key, value)
    {
        if (json_is_object(value))
            print_group(key, value);
        else
            print_value("", key, value);
    }
}

static int ask(const ctl_settings *settings, const json_t *request)
{
    char in_state[PATH_MAX] = SERVICE_SOCKET;
    if (settings->state_dir)
        (void)snprintf(in_state, sizeof in_state, "%s/" AW_CONTROL_NAME, settings->state_dir);
    aw_error error;
    const char *path = aw_control_path(settings->control ? settings->control : in_state, &error);
    json_t *reply = path ? aw_control_ask(path, request, settings->timeout_s, &error) : NULL;
    if (!reply) {
        aw_log(AW_LOG_ERROR, "%s", error.text);
        return path ? AW_EXIT_FAILED : AW_EXIT_USAGE;
    }
    json_t *status = json_object_get(reply, "status");
    if (status)
        print_status(status, settings->json);
    json_decref(reply);
    return aw_finish_output(AW_EXIT_DONE);
}

int aw_ctl_command(int argc, char **argv)
{
    ctl_settings settings = {.timeout_s = 30};
    const aw_command_line line = {
        .name = "ampwatch ctl",
        .operands = "REQUEST [VALUE]",
        .description = "Asks a running daemon for its status, or changes it. The requests:\n\n"
                       "  status                    counts, levels and load\n"
                       "  retune CHANNEL|HZ         listen elsewhere, until the next reload\n"
                       "  gain DB                   set the radio's gain, until the next reload\n"
                       "  reload                    read the configuration again\n"
                       "  reset-baseline ADDRESS    learn a transmitter anew, after a repair",
        .min_operands = 1,
        .max_operands = 2,
        .groups = &AW_OPTION_GROUP("Options", options, &settings),
        .group_count = 1,
    };
    const char *words[2] = {NULL, NULL};
    const aw_arguments arguments = aw_command_line_parse(&line, argc, argv, words);
    if (!arguments.proceed)
        return arguments.exit_status;

    json_t *request = make_request(words[0], words[1]);
    if (!request) {
        aw_log(AW_LOG_ERROR,
               "'%s%s%s' is no request; write status, retune CHANNEL|HZ, gain DB, reload or "
               "reset-baseline ADDRESS",
               words[0], words[1] ? " " : "", words[1] ? words[1] : "");
        return AW_EXIT_USAGE;
    }
    const int status = ask(&settings, request);
    json_decref(request);
    return status;
}
