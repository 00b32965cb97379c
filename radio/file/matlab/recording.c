/* MATLAB files, through the helper that protocol.h describes. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "radio/file/matlab/protocol.h"
#include "radio/file/reader.h"
#include "radio/helper_process.h"
#include "radio/unpack.h"

typedef struct {
    aw_file *file;
    pid_t process; /* or zero */
    int errors;    /* a file in memory */
    aw_buffer output;
    uint64_t pass_bytes;
    uint64_t left; /* of this pass */
} helper;

/* It is installed near the program, or lies in the same build. */
static aw_program_path find_helper(void)
{
    static const char *const places[] = {("../" AW_HELPER_FOLDER "/" AW_MATLAB_HELPER),
                                         ("../radio/file/matlab/" AW_MATLAB_HELPER),
                                         ("../../radio/file/matlab/" AW_MATLAB_HELPER), NULL};
    return aw_helper_find(places, AW_INSTALLED_HELPER_FOLDER "/" AW_MATLAB_HELPER);
}

/* Returns zero or an error number. */
static int spawn(helper *self, char *const *arguments, int output)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, self->errors, AW_MATLAB_ERROR_DESCRIPTOR);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_addclosefrom_np(&actions, AW_MATLAB_ERROR_DESCRIPTOR + 1);
    const int fault = aw_helper_process_start(&self->process, arguments[0], arguments, &actions);
    posix_spawn_file_actions_destroy(&actions);
    return fault;
}

static bool start_helper(helper *self, aw_error *error)
{
    const aw_file *file = self->file;
    const aw_source_config *config = file->config;
    const aw_program_path path = find_helper();
    char channel[16];
    (void)snprintf(channel, sizeof channel, "%d", MAX(config->interleaved_pick, 1) - 1);
    const char *const arguments[] = {
        path.text,        file->path, file->name, channel, config->loop ? "loop" : "once",
        config->variable, NULL};
    int ends[2];
    self->errors = memfd_create("matlab", MFD_CLOEXEC);
    if (self->errors < 0 || pipe2(ends, O_CLOEXEC) != 0)
        return aw_fail(error, "cannot read %s: %s", file->name, strerror(errno));
    const int fault = spawn(self, (char *const *)arguments, ends[1]);
    (void)close(ends[1]);
    aw_bytes output;
    if (!aw_bytes_adopt(ends[0], file->name, &output, error))
        return false;
    aw_buffer_start(&self->output, output, file->name);
    return fault == 0 || aw_fail(error, "cannot read %s without %.200s: %s; install ampwatch again",
                                 file->name, path.text, strerror(fault));
}

/* For when the helper's output has ended too soon. */
static bool explain(const helper *self, aw_error *error)
{
    *error = (aw_error){""};
    if (pread(self->errors, error->text, sizeof error->text - 1, 0) <= 0)
        aw_fail(error, "%s is damaged, and the MATLAB library failed on it; save it again",
                self->file->name);
    return false;
}

static ssize_t read_output(void *state, void *buffer, size_t capacity, aw_error *error)
{
    helper *self = state;
    if (self->left == 0)
        return AW_BYTES_END;
    const ssize_t count =
        aw_buffer_read(&self->output, buffer, (size_t)MIN(capacity, self->left), error);
    if (count == AW_BYTES_END) {
        explain(self, error);
        return AW_BYTES_FAILED;
    }
    self->left -= count > 0 ? (uint64_t)count : 0;
    return count;
}

/* A helper that was told to loop has already begun the next pass. */
static bool start_pass(void *state, uint64_t position, aw_error *error)
{
    helper *self = state;
    const bool at_end = self->left == 0 && position == 0;
    self->left = self->pass_bytes;
    return at_end || aw_fail(error, "%s can only be read from its start", self->file->name);
}

static void close_helper(void *state)
{
    helper *self = state;
    if (self->process > 0 && waitpid(self->process, NULL, WNOHANG) == 0) {
        (void)kill(self->process, SIGKILL);
        while (waitpid(self->process, NULL, 0) < 0 && errno == EINTR)
            continue;
    }
    if (self->errors >= 0)
        (void)close(self->errors);
    aw_buffer_close(&self->output);
    free(self);
}

/* The helper limits its own time. */
static bool read_header(helper *self, aw_matlab_header *header, aw_error *error)
{
    ssize_t held = AW_BYTES_LATER;
    while (held == AW_BYTES_LATER)
        held = aw_buffer_fill(&self->output, sizeof *header, error);
    if (held == AW_BYTES_FAILED)
        return false;
    if ((size_t)held < sizeof *header)
        return explain(self, error);
    memcpy(header, self->output.data, sizeof *header);
    aw_buffer_drop(&self->output, sizeof *header);
    header->warning.text[sizeof header->warning.text - 1] = '\0';
    return (header->type < AW_SAMPLE_TYPE_COUNT && header->sample_count <= INT_MAX) ||
           explain(self, error);
}

bool aw_matlab_open(aw_file *file, aw_error *error)
{
    helper *self = calloc(1, sizeof *self);
    if (!self)
        return aw_fail(error, "%s: out of memory", file->name);
    self->file = file;
    aw_matlab_header header = {0};
    size_t channel = 0;
    if (!start_helper(self, error) || !read_header(self, &header, error) ||
        !aw_file_choose_channel(file, header.channel_count, &channel, error)) {
        close_helper(self);
        return false;
    }
    if (*header.warning.text)
        *aw_notices_add(&file->warnings) = header.warning;
    file->tuning = header.tuning;
    file->channel_taken = true;
    const aw_sample_format format = {.type = header.type,
                                     .big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__};
    self->left = self->pass_bytes = header.sample_count * aw_sample_bytes(format);
    const aw_bytes output = {.state = self,
                             .read = read_output,
                             .seek = start_pass,
                             .close = close_helper,
                             .length = (int64_t)self->pass_bytes};
    return aw_unpack_open(output, format, file->name, &file->samples, error);
}
