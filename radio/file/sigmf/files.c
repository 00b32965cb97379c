#include "radio/file/sigmf/files.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "radio/file/archive.h"
#include "radio/text.h"

static const char meta_suffix[] = ".sigmf-meta";
static const char data_suffix[] = ".sigmf-data";

enum { SUFFIX_LENGTH = sizeof meta_suffix - 1, MAX_COMPRESSED_METADATA_BYTES = 16 << 20 };

typedef struct {
    char text[PATH_MAX + SUFFIX_LENGTH];
} file_name;

static bool exists(const char *path)
{
    return access(path, F_OK) == 0;
}

static bool is_part(const char *path)
{
    return aw_text_has_suffix(path, meta_suffix) || aw_text_has_suffix(path, data_suffix);
}

static bool is_archive(const char *path)
{
    return aw_text_has_suffix(path, ".sigmf.gz") || aw_text_has_suffix(path, ".sigmf.xz") ||
           aw_text_has_suffix(path, ".sigmf.zip") || aw_text_has_suffix(path, ".sigmf");
}

static file_name with_suffix(const char *path, const char *suffix)
{
    file_name name;
    const size_t stem_length = strnlen(path, PATH_MAX - 1) - (is_part(path) ? SUFFIX_LENGTH : 0);
    (void)snprintf(name.text, sizeof name.text, "%.*s%s", (int)stem_length, path, suffix);
    return name;
}

/* The part with this suffix: in lower case, in the case of the name given, or in upper case. */
static file_name find_part(const char *path, const char *suffix)
{
    if (aw_text_has_suffix(path, suffix)) {
        file_name same;
        (void)snprintf(same.text, sizeof same.text, "%s", path);
        return same;
    }
    const file_name usual = with_suffix(path, suffix);
    const size_t stem_length = strlen(usual.text) - SUFFIX_LENGTH;
    file_name alike = usual, upper = usual;
    for (size_t i = stem_length; usual.text[i]; i++) {
        upper.text[i] = (char)toupper((unsigned char)usual.text[i]);
        if (is_part(path) && isupper((unsigned char)path[i]))
            alike.text[i] = upper.text[i];
    }
    if (exists(usual.text))
        return usual;
    if (exists(alike.text))
        return alike;
    return exists(upper.text) ? upper : usual;
}

static file_name beside(const char *path, const char *bare_name)
{
    file_name name;
    (void)snprintf(name.text, sizeof name.text, "%.*s%s", (int)(basename(path) - path), path,
                   bare_name);
    return name;
}

/* The path of either part, of an archive, or the stem that both parts share. */
static bool names_a_recording(const char *path)
{
    return is_part(path) || is_archive(path) ||
           (strcmp(path, "-") != 0 && !exists(path) && exists(find_part(path, meta_suffix).text));
}

/* A data file whose metadata is missing. */
static bool is_orphan(const char *path)
{
    return aw_text_has_suffix(path, data_suffix) && !exists(find_part(path, meta_suffix).text);
}

bool aw_sigmf_claims(const aw_source_config *config)
{
    return names_a_recording(config->spec) && !(config->format && is_orphan(config->spec));
}

bool aw_sigmf_recognise(const aw_file *file)
{
    return aw_archive_holds(file, meta_suffix);
}

static bool load_archive(aw_file *file, aw_sigmf_metadata *metadata, aw_bytes *data,
                         aw_error *error)
{
    static const aw_archive_query query = {"a SigMF archive", meta_suffix, AW_TEXT_MAX_BYTES,
                                           MAX_COMPRESSED_METADATA_BYTES};
    if (aw_bytes_is_stream(file->path))
        return aw_fail(error, "%s is a SigMF archive, which cannot be read from a pipe; save it",
                       file->name);
    aw_archived_file meta;
    const bool loaded = aw_archive_load(file, &query, &meta, error) &&
                        (*meta.name || aw_fail(error,
                                               "%s holds no .sigmf-meta file, or is cut short "
                                               "before it; unpack its data and pass --format and "
                                               "--rate",
                                               file->name));
    char *text = loaded ? aw_text_decode(meta.bytes, meta.size, file->name, error) : NULL;
    free(meta.bytes);
    const bool parsed = text && aw_sigmf_parse(text, file->name, metadata, error);
    free(text);
    if (!parsed)
        return false;
    if (meta.has_others)
        aw_fail(aw_notices_add(&file->warnings),
                "%s holds several recordings, and only %.200s is read; unpack "
                "it to read the others",
                file->name, meta.name);
    const file_name name = *metadata->dataset ? beside(meta.name, metadata->dataset)
                                              : with_suffix(meta.name, data_suffix);
    return aw_archive_member(file, name.text, data, error);
}

static bool load_pair(const char *path, aw_sigmf_metadata *metadata, aw_bytes *data,
                      aw_error *error)
{
    if (exists(path) && is_orphan(path))
        return aw_fail(error,
                       "%s has no %s file beside it; put it there, or pass --format and "
                       "--rate",
                       path, meta_suffix);
    const file_name meta = find_part(path, meta_suffix);
    char *text = aw_text_load(meta.text, error);
    const bool parsed = text && aw_sigmf_parse(text, meta.text, metadata, error);
    free(text);
    if (!parsed)
        return false;
    const file_name name =
        *metadata->dataset ? beside(meta.text, metadata->dataset) : find_part(path, data_suffix);
    /* A dataset called "-" is a file like any other. */
    return aw_bytes_open(strcmp(name.text, "-") == 0 ? "./-" : name.text, data, error);
}

bool aw_sigmf_load(aw_file *file, aw_sigmf_metadata *metadata, aw_bytes *data, aw_error *error)
{
    *metadata = (aw_sigmf_metadata){0};
    return is_archive(file->path) || !names_a_recording(file->path)
               ? load_archive(file, metadata, data, error)
               : load_pair(file->path, metadata, data, error);
}

bool aw_sigmf_has_file(const char *input, const char *path)
{
    if (!names_a_recording(input) || is_archive(input))
        return false;
    const file_name meta = find_part(input, meta_suffix);
    if (aw_bytes_is_file(meta.text, path) ||
        aw_bytes_is_file(find_part(input, data_suffix).text, path))
        return true;
    aw_error ignored;
    aw_sigmf_metadata metadata = {0};
    char *text = aw_bytes_is_stream(meta.text) ? NULL : aw_text_load(meta.text, &ignored);
    if (text)
        (void)aw_sigmf_parse(text, meta.text, &metadata, &ignored);
    free(text);
    const bool found =
        *metadata.dataset && aw_bytes_is_file(beside(meta.text, metadata.dataset).text, path);
    aw_sigmf_clear(&metadata);
    return found;
}
