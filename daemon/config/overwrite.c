#include "daemon/config/overwrite.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/history/store.h"
#include "daemon/util/paths.h"
#include "ipc/control/control.h"
#include "ipc/pcap/file.h"
#include "ipc/snapshot/snapshot.h"

/* Looks for one of the database's files that passes the test. */
static bool find_database_file(const char *state_dir, aw_path_test *test, const void *context,
                               char path[PATH_MAX])
{
    for (size_t i = 0; state_dir && i < AW_STORE_FILE_COUNT; i++) {
        (void)snprintf(path, PATH_MAX, "%s/%s", state_dir, aw_store_files[i]);
        if (test(context, path))
            return true;
    }
    return false;
}

static bool matches(const void *wanted, const char *path)
{
    return aw_paths_match(wanted, path);
}

/* Each of the next three returns what the file at `path` is to the program, or NULL. */

static const char *role_in_source(const aw_source_config *source, const char *path)
{
    const char *spec = source->spec;
    if (strncasecmp(spec, "zmq:", strlen("zmq:")) == 0)
        return aw_paths_match(aw_endpoint_path(spec + strlen("zmq:")), path) ? "the input's socket"
                                                                             : NULL;
    /* A recording that is missing would be made by the output, and then read. */
    const bool is_awaited =
        strchr(spec, '.') && access(spec, F_OK) != 0 && aw_paths_match(spec, path);
    return is_awaited || aw_source_reads_file(source, path) ? "the recording itself" : NULL;
}

static const char *role_in_upstreams(const aw_upstreams *upstreams, const char *path)
{
    for (size_t i = 0; i < upstreams->count; i++) {
        char endpoint[AW_ENDPOINT_BYTES];
        if (aw_paths_match(aw_upstream_split(upstreams->publishers[i], endpoint), path))
            return "a publisher's key";
        if (aw_paths_match(aw_endpoint_path(endpoint), path))
            return "a publisher's socket";
    }
    return aw_paths_match(upstreams->key_path, path) ? "the secret key" : NULL;
}

static const char *role_of(const aw_input_paths *inputs, const char *path)
{
    struct stat status;
    char unused[PATH_MAX];
    if (!path || (stat(path, &status) == 0 && S_ISCHR(status.st_mode)))
        return NULL;
    if (aw_paths_match(inputs->config_path, path))
        return "the configuration file";
    if (aw_paths_match(inputs->key_path, path))
        return "the secret key";
    if (aw_paths_match(inputs->allowed_path, path))
        return "the list of allowed keys";
    if (find_database_file(inputs->state_dir, matches, path, unused))
        return "the health history";
    const char *role = inputs->upstreams ? role_in_upstreams(inputs->upstreams, path) : NULL;
    return role || !inputs->source ? role : role_in_source(inputs->source, path);
}

static bool is_input(const void *inputs, const char *path)
{
    return role_of(inputs, path) != NULL;
}

static bool check_path(const aw_input_paths *inputs, const char *path, const char *option,
                       aw_error *error)
{
    const char *role = role_of(inputs, path);
    return !role ||
           aw_fail(error, "%.300s is %s, which no output may overwrite; give %s another name", path,
                   role, option);
}

static const char *role_of_descriptor(const aw_input_paths *inputs, int descriptor)
{
    struct stat status;
    char path[32];
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    const bool is_stored =
        fstat(descriptor, &status) == 0 && (S_ISREG(status.st_mode) || S_ISBLK(status.st_mode));
    return is_stored ? role_of(inputs, path) : NULL;
}

static void turn_log_to_terminal(void)
{
    int log = open("/dev/tty", O_WRONLY | O_CLOEXEC);
    if (log < 0)
        log = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (log >= 0) {
        dup2(log, STDERR_FILENO);
        close(log);
    }
}

static bool check_redirections(const aw_input_paths *inputs, aw_error *error)
{
    const char *output = role_of_descriptor(inputs, STDOUT_FILENO);
    const char *log = role_of_descriptor(inputs, STDERR_FILENO);
    if (log)
        turn_log_to_terminal();
    return (!output && !log) ||
           aw_fail(error, "standard %s leads to %s; redirect it to another file",
                   output ? "output" : "error", output ? output : log);
}

/* Nothing tells which file is at the far end of a pipe, so any but a capture may be. */
static bool could_feed_pipe(const aw_source_config *source, const char *path)
{
    struct stat in, out;
    const int failed =
        strcmp(source->spec, "-") == 0 ? fstat(STDIN_FILENO, &in) : stat(source->spec, &in);
    return !failed && S_ISFIFO(in.st_mode) && stat(path, &out) == 0 && S_ISREG(out.st_mode) &&
           out.st_size > 0 && !aw_pcap_file_is_capture(path);
}

static bool refuse_removal(const aw_input_paths *inputs, const char *path, const char *remedy,
                           aw_error *error)
{
    return aw_fail(error, "%.300s is %s, and could be removed to make room; give %s", path,
                   role_of(inputs, path), remedy);
}

static bool check_capture(const aw_input_paths *inputs, const aw_pcap_config *pcap, aw_error *error)
{
    char path[PATH_MAX];
    if (!pcap || !pcap->path || aw_pcap_is_stdout(pcap))
        return true;
    if (!check_path(inputs, pcap->path, "--pcap", error))
        return false;
    if (inputs->source && could_feed_pipe(inputs->source, pcap->path))
        return aw_fail(error,
                       "%.300s is no capture, and may be the recording that is piped in; remove "
                       "it, or give --pcap another name",
                       pcap->path);
    return !aw_pcap_find_removable(pcap, is_input, inputs, path) ||
           refuse_removal(inputs, path, "--pcap another name", error);
}

static bool check_folders(const aw_input_paths *inputs, const aw_output_paths *outputs,
                          aw_error *error)
{
    char path[PATH_MAX];
    if (outputs->snapshot_dir &&
        aw_snapshot_writer_find(outputs->snapshot_dir, is_input, inputs, path))
        return refuse_removal(inputs, path, "--snapshot-dir another folder", error);
    aw_input_paths others = *inputs;
    others.state_dir = NULL;
    return !find_database_file(outputs->state_dir, is_input, &others, path) ||
           check_path(&others, path, "--state-dir", error);
}

bool aw_overwrite_check(const aw_input_paths *inputs, const aw_output_paths *outputs,
                        aw_error *error)
{
    return check_redirections(inputs, error) && check_capture(inputs, outputs->pcap, error) &&
           check_folders(inputs, outputs, error) &&
           check_path(inputs, aw_endpoint_path(outputs->publish), "--publish", error) &&
           check_path(inputs, aw_endpoint_path(outputs->pdu), "--pdu", error) &&
           check_path(inputs, outputs->control, "--control", error);
}

bool aw_overwrite_check_daemon(const char *config_path, const aw_settings *reading,
                               const aw_settings *writing, aw_error *error)
{
    const aw_input_paths inputs = {.source = &reading->source,
                                   .config_path = config_path,
                                   .key_path = reading->curve_key,
                                   .allowed_path = reading->curve_allow,
                                   .state_dir = reading->state_dir};
    char in_state[PATH_MAX];
    const char *control = aw_settings_control_path(writing, in_state);
    const aw_output_paths outputs = {
        .pcap = &writing->pcap,
        .snapshot_dir = writing->snapshot_dir,
        .state_dir = writing->state_dir,
        .publish = writing->publish,
        .pdu = writing->pdu,
        .control = control ? aw_control_path(control, &(aw_error){""}) : NULL,
    };
    return aw_overwrite_check(&inputs, &outputs, error);
}
