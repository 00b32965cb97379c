#include "radio/sigmf/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "radio/text.h"

enum { BLOCK_BYTES = 64 << 10 };

typedef struct {
    const char *path;
    struct archive *archive;
    struct archive_entry *entry;
    const uint8_t *block; /* what is left of the last block read, and where it belongs */
    size_t block_bytes;
    la_int64_t block_offset;
    la_int64_t position;
    char name[];
} member;

static const char *cause(struct archive *archive)
{
    const char *text = archive ? archive_error_string(archive) : "out of memory";
    return text ? text : "it is damaged";
}

static struct archive *open_archive(const char *path, aw_error *error)
{
    struct archive *archive = archive_read_new();
    if (archive) {
        (void)archive_read_support_format_tar(archive);
        (void)archive_read_support_format_zip(archive);
        (void)archive_read_support_filter_gzip(archive);
        (void)archive_read_support_filter_xz(archive);
        if (archive_read_open_filename(archive, path, BLOCK_BYTES) == ARCHIVE_OK)
            return archive;
    }
    aw_fail(error,
            "cannot open %s as a SigMF archive: %s; check the path, and that the file is whole",
            path, cause(archive));
    (void)archive_read_free(archive);
    return NULL;
}

/* Moves to the next file and returns its name, or NULL at the end. */
static const char *next_file(struct archive *archive, struct archive_entry **entry)
{
    for (;;) {
        const int status = archive_read_next_header(archive, entry);
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
            return NULL;
        const char *name = archive_entry_pathname(*entry);
        if (name && archive_entry_filetype(*entry) == AE_IFREG)
            return name;
    }
}

static const char *next_metadata(struct archive *archive, struct archive_entry **entry)
{
    for (const char *name = next_file(archive, entry); name; name = next_file(archive, entry)) {
        /* macOS adds a "._" twin of each file, which holds its attributes. */
        if (aw_text_has_suffix(name, ".sigmf-meta") && strncmp(basename(name), "._", 2) != 0)
            return name;
    }
    return NULL;
}

static char *read_text(struct archive *archive, la_int64_t size, const char *path, aw_error *error)
{
    char *bytes = size >= 0 && size <= AW_TEXT_MAX_BYTES ? malloc((size_t)size + 1) : NULL;
    char *text = NULL;
    if (!bytes)
        aw_fail(error, "%s: its metadata is larger than the limit of %d MiB", path,
                AW_TEXT_MAX_BYTES >> 20);
    else if (archive_read_data(archive, bytes, (size_t)size) != size)
        aw_fail(error, "cannot read the metadata in %s: %s; copy the archive again", path,
                cause(archive));
    else
        text = aw_text_decode(bytes, (size_t)size, path, error);
    free(bytes);
    return text;
}

bool aw_archive_metadata(const char *path, aw_archived_metadata *metadata, aw_error *error)
{
    *metadata = (aw_archived_metadata){0};
    struct archive *archive = open_archive(path, error);
    if (!archive)
        return false;
    struct archive_entry *entry = NULL;
    const char *name = next_metadata(archive, &entry);
    if (name) {
        (void)snprintf(metadata->name, sizeof metadata->name, "%s", name);
        metadata->text = read_text(archive, archive_entry_size(entry), path, error);
        /* Looking further into a compressed archive would mean unpacking all of it. */
        metadata->has_others = metadata->text &&
                               archive_filter_code(archive, 0) == ARCHIVE_FILTER_NONE &&
                               next_metadata(archive, &entry);
    } else {
        aw_fail(error,
                "%s holds no .sigmf-meta file, or is cut short before it; unpack its data "
                "and pass --format and --rate",
                path);
    }
    (void)archive_read_free(archive);
    return metadata->text != NULL;
}

/* archive_read_data() would drop the last bytes before a cut, so this takes blocks itself. */
static ssize_t read_member(void *state, void *buffer, size_t capacity, aw_error *error)
{
    (void)error;
    member *self = state;
    while (self->block_bytes == 0 && self->block_offset <= self->position) {
        const void *block = NULL;
        const int status =
            archive_read_data_block(self->archive, &block, &self->block_bytes, &self->block_offset);
        self->block = block;
        if (status != ARCHIVE_OK) {
            self->block_bytes = 0;
            if (status != ARCHIVE_EOF)
                self->block_offset = 0;
            if (self->block_offset <= self->position)
                return AW_BYTES_END;
        }
    }
    const bool hole = self->block_offset > self->position; /* in a sparse file */
    const uint64_t left =
        hole ? (uint64_t)(self->block_offset - self->position) : self->block_bytes;
    const size_t count = left < capacity ? (size_t)left : capacity;
    if (hole) {
        memset(buffer, 0, count);
    } else {
        memcpy(buffer, self->block, count);
        self->block += count;
        self->block_bytes -= count;
    }
    self->position += (la_int64_t)count;
    return (ssize_t)count;
}

static bool seek_member(void *state, aw_error *error)
{
    member *self = state;
    (void)archive_read_free(self->archive);
    self->block_bytes = 0;
    self->block_offset = self->position = 0;
    self->archive = open_archive(self->path, error);
    if (!self->archive)
        return false;
    const char *name = NULL;
    do
        name = next_file(self->archive, &self->entry);
    while (name && strcasecmp(name, self->name) != 0);
    return name || aw_fail(error, "%s holds metadata but no %s; copy the archive again", self->path,
                           self->name);
}

static void close_member(void *state)
{
    member *self = state;
    (void)archive_read_free(self->archive);
    free(self);
}

bool aw_archive_member(const char *path, const char *name, aw_bytes *bytes, aw_error *error)
{
    member *self = calloc(1, sizeof *self + strlen(name) + 1);
    if (!self)
        return aw_fail(error, "%s: out of memory", path);
    self->path = path;
    memcpy(self->name, name, strlen(name) + 1);
    if (!seek_member(self, error)) {
        close_member(self);
        return false;
    }
    *bytes = (aw_bytes){
        .state = self,
        .read = read_member,
        .rewind = seek_member,
        .close = close_member,
        .length = archive_entry_size_is_set(self->entry) ? archive_entry_size(self->entry) : -1,
    };
    return true;
}
