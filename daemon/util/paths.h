/* Questions about paths whose files need not exist yet. */
#pragma once

#include <limits.h>
#include <stdbool.h>

/* Writes the folder that holds `path`, and returns its name within that folder. */
const char *aw_path_split(const char *path, char folder[PATH_MAX]);

/* Whether both lead to one file or folder, or would once it was made. Either may be NULL. */
bool aw_paths_match(const char *a, const char *b);
