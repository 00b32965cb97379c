/* What gqrx, SDR++, HDSDR and their like put in the names of their recordings. */
#pragma once

#include "radio/file/tuning.h"
#include "radio/samples.h"

aw_tuning aw_name_tuning(const char *path);

/* How raw samples are stored, by the extension or by the recorder's habit. */
bool aw_name_sample_format(const char *path, aw_sample_format *format);
