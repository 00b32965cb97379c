/* Every file format that is known, read or not. */
#pragma once

#include "radio/file/reader.h"

typedef struct {
    const char *name;       /* completes "FILE is …" */
    const char *option;     /* what --format calls it, or NULL */
    const char *extensions; /* each followed by a blank */

    /* Its content is told by a signature, or else by a function. */
    const char *signature;
    size_t signature_bytes;
    size_t signature_offset;
    aw_file_recogniser *recognise;
    bool only_a_guess; /* so that a file's name counts for more */

    /* For recordings of several files. */
    bool (*claims)(const aw_source_config *config);
    bool (*has_file)(const char *input, const char *path);

    aw_file_opener *open; /* NULL if it is refused, with this remedy: */
    const char *remedy;
    bool needs_seeking;
    bool has_variables;
    bool takes_sample_format; /* --format cs16 is about the samples within it, not about the file */
} aw_file_format;

extern const aw_file_format aw_raw_format;

/* Each returns NULL if there is none. */
const aw_file_format *aw_file_format_by_option(const char *option);
const aw_file_format *aw_file_format_by_claim(const aw_source_config *config);
const aw_file_format *aw_file_format_by_extension(const char *path);
const aw_file_format *aw_file_format_by_content(const aw_file *file);

/* Whether any format takes `path` for a part of the recording that `input` names. */
bool aw_formats_have_file(const char *input, const char *path);
