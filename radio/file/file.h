/* Recordings in files and pipes, whatever their format. aw_file_open() is in radio/backend.h. */
#pragma once

#include "radio/source_config.h"

/* Whether --format names a kind of file, rather than of samples. */
bool aw_file_is_format(const char *option);

/* Whether the input's format can be told and is one that is read. It takes nothing from a pipe. */
bool aw_file_check(const aw_source_config *config, aw_error *error);

/* Whether `path` is the input, or another part of its recording. */
bool aw_file_is_part(const char *input, const char *path);
