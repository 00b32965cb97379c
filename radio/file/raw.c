/* Files and pipes that hold samples and nothing else. */
#include "radio/file/formats.h"
#include "radio/file/names.h"
#include "radio/unpack.h"

/* A pipe's head could not be waited for, so it is looked at when it comes. */
static ssize_t read_pipe(void *state, void *buffer, size_t capacity, aw_error *error)
{
    aw_file *file = state;
    if (file->input.position == 0) {
        const ssize_t held = aw_buffer_fill(&file->input, 1, error);
        if (held <= 0)
            return held;
        const aw_file_format *seen = aw_file_format_by_content(file);
        if (seen && !seen->only_a_guess)
            aw_fail(aw_notices_add(&file->warnings),
                    "%s looks like %s, but is read as raw samples; give it no --format, and no "
                    "name that says one",
                    file->name, seen->name);
    }
    return aw_buffer_read(&file->input, buffer, capacity, error);
}

static void close_pipe(void *state)
{
    aw_file *file = state;
    aw_buffer_close(&file->input);
}

bool aw_raw_open(aw_file *file, aw_error *error)
{
    const aw_source_config *config = file->config;
    aw_sample_format format;
    (void)aw_name_sample_format(config->spec, &format);
    if (config->format && !aw_sample_format_option(config->format, &format, error))
        return false;
    if (file->input.source.seek)
        return aw_file_unpack(file, format, UINT64_MAX, error);
    const aw_bytes pipe = {.state = file, .read = read_pipe, .close = close_pipe, .length = -1};
    return aw_unpack_open(pipe, format, file->name, &file->samples, error);
}
