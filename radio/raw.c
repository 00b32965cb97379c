/* Files and pipes that hold samples and nothing else. */
#include "radio/unpack.h"

bool aw_raw_format(const char *path, const char *option, aw_sample_format *format, aw_error *error)
{
    if (option)
        return aw_sample_format_option(option, format, error);
    return aw_sample_format_of_path(path, format) ||
           aw_fail(error,
                   "%s: nothing says how its samples are stored; pass --format with cf32, "
                   "cs16, cs8 or cu8",
                   aw_bytes_name(path));
}

bool aw_raw_open(const char *target, const aw_source_config *config, aw_backend *backend,
                 aw_error *error)
{
    aw_bytes bytes;
    if (!aw_bytes_open(target, &bytes, error))
        return false;
    aw_sample_format format;
    if (!aw_raw_format(target, config->format, &format, error)) {
        bytes.close(bytes.state);
        return false;
    }
    return aw_unpack_open(bytes, format, aw_bytes_name(target), backend, error);
}
