/* "~" and "~user" in paths that no shell has expanded. */
#pragma once

/* Expands them at the start of `text`, and after "ipc://" and ",key=". An unknown user's is left as
 * it is. The caller frees the result, which is NULL if memory runs out. */
char *aw_expand_home(const char *text);
