/* Finds a SigMF recording's two parts from any of the names that it goes by. */
#pragma once

#include "radio/file/reader.h"
#include "radio/file/sigmf/metadata.h"

/* Clear the metadata, even after a failure. */
bool aw_sigmf_load(aw_file *file, aw_sigmf_metadata *metadata, aw_bytes *data, aw_error *error);
