/* Keeps a second daemon away from what the first one owns. */
#pragma once

#include "dsp/error.h"

/* Locks the file `path` + `suffix`, making it if need be, until the descriptor that is returned is
 * closed or the process ends. Returns -1 with an error that names `path` and the `option` that
 * chose it. The file is never removed, which would let two daemons lock one name. */
int aw_lock(const char *path, const char *suffix, const char *option, aw_error *error);
