/* ampwatch keygen: makes a pair of CURVE keys. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "daemon/options/command_line.h"
#include "daemon/util/log.h"
#include "ipc/zmq/keys.h"
#include "tools/command/commands.h"
#include "tools/command/terminal.h"

/* Leaves nothing behind if it fails, and errno has the cause. */
static bool save(const char *path, const aw_key_pair *pair, bool with_secret)
{
    const int descriptor =
        open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, with_secret ? 0600 : 0644);
    FILE *out = descriptor < 0 ? NULL : fdopen(descriptor, "w");
    if (out) {
        aw_key_pair_print(out, pair, with_secret);
        if (fclose(out) == 0)
            return true;
    }
    if (descriptor >= 0)
        unlink(path);
    return false;
}

static bool save_both(const char *name, const aw_key_pair *pair, aw_error *error)
{
    char public_path[PATH_MAX + 16], secret_path[PATH_MAX + 16];
    (void)snprintf(public_path, sizeof public_path, "%s.key", name);
    (void)snprintf(secret_path, sizeof secret_path, "%s.key_secret", name);
    const bool has_secret = save(secret_path, pair, true);
    if (has_secret && save(public_path, pair, false)) {
        aw_log(AW_LOG_INFO, "wrote %s to share, and %s to keep", public_path, secret_path);
        return true;
    }
    aw_fail(error, "cannot write %.300s: %s; choose another name",
            has_secret ? public_path : secret_path, strerror(errno));
    if (has_secret)
        unlink(secret_path);
    return false;
}

int aw_keygen_command(int argc, char **argv)
{
    const aw_command_line line = {
        .name = "ampwatch keygen",
        .operands = "[NAME]",
        .description = "Writes a new public key to NAME.key, and the secret one to NAME.key_secret."
                       "\nIt overwrites nothing. Without NAME, it prints both keys.",
        .max_operands = 1,
    };
    const char *name = NULL;
    const aw_arguments arguments = aw_command_line_parse(&line, argc, argv, &name);
    if (!arguments.proceed)
        return arguments.exit_status;

    aw_key_pair pair;
    aw_error error;
    if (!aw_key_pair_make(&pair, &error) || (name && !save_both(name, &pair, &error))) {
        aw_log(AW_LOG_ERROR, "%s", error.text);
        return AW_EXIT_FAILED;
    }
    if (!name)
        aw_key_pair_print(stdout, &pair, true);
    return aw_finish_output(AW_EXIT_DONE);
}
