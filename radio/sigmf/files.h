/* Finds a SigMF recording's two parts from any of the names that it goes by. */
#pragma once

#include "radio/bytes.h"
#include "radio/sigmf/metadata.h"

/* Whether a path is that of either part, of an archive, or the stem that both parts share. */
bool aw_sigmf_claims(const char *path);

/* Clear the metadata, even after a failure. `path` must outlive the data. */
bool aw_sigmf_load(const char *path, aw_sigmf_metadata *metadata, aw_bytes *data, aw_error *error);

/* Whether the path is that of a data file whose metadata is missing. */
bool aw_sigmf_is_orphan(const char *path);

/* Whether `path` is the metadata or the data of the recording that `input` names. */
bool aw_sigmf_has_file(const char *input, const char *path);
