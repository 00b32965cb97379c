/* Unpacks gzip and xz as they are read, in bounded memory. */
#pragma once

#include "radio/file/buffer.h"

/* Enough for xz -9. */
enum { AW_MAX_XZ_MEMORY_BYTES = 80 << 20 };

/* By the head of the input. */
bool aw_is_compressed(const aw_buffer *input);

/* Takes over `input`, which is a compressed file, and leaves it all zeros if it succeeds. The bytes
 * end early if the file is cut short. */
bool aw_compressed_open(aw_buffer *input, aw_bytes *bytes, aw_error *error);
