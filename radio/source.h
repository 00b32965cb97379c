/* Every origin of samples behind one interface: a radio, a file, a stream or simulated air. */
#pragma once

#include "radio/source_config.h"

typedef struct aw_source aw_source;

/* Checks all that can be checked without touching the input. */
bool aw_source_check(const aw_source_config *config, aw_error *error);

/* Whether the input's files exist and can be read, or its radio's driver is installed. It takes
 * nothing from a pipe, and opens no radio. */
bool aw_source_check_present(const aw_source_config *config, aw_error *error);

/* Whether `path` is, under any name, a file that this input reads or that belongs to its recording,
 * so that writing to it would destroy the input. */
bool aw_source_reads_file(const aw_source_config *config, const char *path);

/* Returns NULL, with the reason, if the configuration or the input is unusable. A radio that is
 * absent is no error: reads wait for it. */
aw_source *aw_source_open(const aw_source_config *config, aw_error *error);
void aw_source_close(aw_source *source);

const aw_source_info *aw_source_describe(const aw_source *source);

/* Whether a read is busy opening a radio, which can rightly take a minute or two while firmware
 * loads. Any thread may ask. */
bool aw_source_is_opening(const aw_source *source);

/* Reads up to `capacity` samples, scaled so that the converter's full scale is 1. */
aw_read aw_source_read(aw_source *source, aw_cf *samples, size_t capacity, aw_error *notice);
