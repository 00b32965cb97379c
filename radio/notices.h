/* Warnings that wait for their turn, since a read carries only one. */
#pragma once

#include <stddef.h>

#include "dsp/error.h"

enum { AW_MAX_NOTICES = 8 };

/* Starts as all zeros. */
typedef struct {
    aw_error lines[AW_MAX_NOTICES];
    size_t count;
} aw_notices;

/* The line to write the next warning to. When all are taken, it replaces the newest. */
aw_error *aw_notices_add(aw_notices *notices);

/* Takes the oldest, if there is one. */
bool aw_notices_take(aw_notices *notices, aw_error *line);

bool aw_notices_has(const aw_notices *notices, const aw_error *line);
