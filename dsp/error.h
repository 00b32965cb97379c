/* One line that names the thing that failed, the cause and the remedy. */
#pragma once

#include <stdbool.h>

typedef struct {
    char text[512];
} aw_error;

/* Writes the line and returns false, so that a caller can `return aw_fail(error, …)`. */
bool aw_fail(aw_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
