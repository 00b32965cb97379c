/* Works out from the head of a text file where its samples start, and how they are written. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "dsp/error.h"
#include "radio/file/tuning.h"

enum { AW_CSV_HEAD_BYTES = 1 << 20, AW_MAX_COLUMNS = 17 };

typedef struct {
    size_t start; /* of the first row, in bytes */
    size_t first_line;
    bool decimal_comma;
    bool is_complex; /* each number is a sample */
    /* Zero if samples run on along the lines. With a single real column, they run down it. */
    size_t column_count;
    size_t channel_count;
    size_t i_column, q_column; /* of the first channel */
    double full_scale;
    aw_tuning tuning;
} aw_csv_layout;

/* `text` has a zero after its `size` bytes. `whole` says that the file ends there too. */
bool aw_csv_find_layout(const char *text, size_t size, bool whole, const char *name,
                        aw_csv_layout *layout, aw_error *error);
