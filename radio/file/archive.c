#include "radio/file/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "radio/file/compressed.h"
#include "radio/text.h"

/* libarchive keeps a member's whole header, with its map of holes, in memory. */
enum { BLOCK_BYTES = 64 << 10, MAX_HEADER_BYTES = 2 << 20, TAR_SIGNATURE_AT = 257 };

typedef struct {
    const aw_file *file;
    struct archive *archive;
    struct archive_entry *entry;
    size_t member_count;
    aw_error fault;     /* a limit that was passed, or damage; empty if it merely ended */
    aw_bytes unpacked;  /* if it is compressed */
    uint64_t allowance; /* of unpacked bytes */
    uint8_t scratch[BLOCK_BYTES];
} walk;

static const char *cause(const walk *self)
{
    const char *text = self->archive ? archive_error_string(self->archive) : NULL;
    if (*self->fault.text)
        return self->fault.text;
    return text ? text : "it is damaged";
}

static la_ssize_t feed(struct archive *archive, void *state, const void **block)
{
    walk *self = state;
    *block = self->scratch;
    ssize_t count = AW_BYTES_FAILED;
    if (self->allowance >= BLOCK_BYTES)
        count = self->unpacked.read(self->unpacked.state, self->scratch, BLOCK_BYTES, &self->fault);
    else
        aw_fail(&self->fault, "a member's header is over the limit of %d MiB",
                MAX_HEADER_BYTES >> 20);
    if (count < 0) {
        archive_set_error(archive, EIO, "%s", self->fault.text);
        return ARCHIVE_FATAL;
    }
    self->allowance -= (uint64_t)count;
    return count;
}

static void stop(walk *self)
{
    (void)archive_read_free(self->archive);
    if (self->unpacked.close)
        self->unpacked.close(self->unpacked.state);
    self->archive = NULL;
    self->unpacked = (aw_bytes){0};
}

/* The cause of a failure is left in the walk. */
static bool start(walk *self, const aw_file *file)
{
    stop(self);
    self->file = file;
    self->member_count = 0;
    self->allowance = MAX_HEADER_BYTES;
    *self->fault.text = '\0';
    aw_buffer input = {0};
    const bool opened =
        aw_buffer_open(&input, file->path, &self->fault) &&
        aw_buffer_await(&input, AW_HEAD_BYTES, &self->fault) &&
        (!aw_is_compressed(&input) || aw_compressed_open(&input, &self->unpacked, &self->fault));
    aw_buffer_close(&input);
    self->archive = opened ? archive_read_new() : NULL;
    if (!self->archive)
        return false;
    (void)archive_read_support_format_tar(self->archive);
    if (self->unpacked.read)
        return archive_read_open(self->archive, self, NULL, feed, NULL) == ARCHIVE_OK;
    (void)archive_read_support_format_zip(self->archive);
    return archive_read_open_filename(self->archive, file->path, BLOCK_BYTES) == ARCHIVE_OK;
}

static bool is_zip(const walk *self)
{
    return (archive_format(self->archive) & ARCHIVE_FORMAT_BASE_MASK) == ARCHIVE_FORMAT_ZIP;
}

/* Zip's other methods take as much memory as their headers ask for. */
static bool check_method(walk *self)
{
    const char *method = archive_format_name(self->archive);
    return !is_zip(self) || strstr(method, "(deflation)") || strstr(method, "(uncompressed)") ||
           strstr(method, "(bzip)") ||
           aw_fail(&self->fault, "it is packed as %s, and not with deflate or bzip2", method);
}

/* Moves to the next file and returns its name, or NULL at the end or at a fault. */
static const char *next_file(walk *self)
{
    while (self->member_count < AW_MAX_ARCHIVE_MEMBERS) {
        self->allowance = UINT64_MAX;
        if (self->member_count++ > 0 && archive_read_data_skip(self->archive) == ARCHIVE_FATAL)
            return NULL;
        self->allowance = MAX_HEADER_BYTES;
        const int status = archive_read_next_header(self->archive, &self->entry);
        self->allowance = UINT64_MAX;
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN)
            return NULL;
        const char *name = archive_entry_pathname(self->entry);
        if (name && archive_entry_filetype(self->entry) == AE_IFREG)
            return check_method(self) ? name : NULL;
    }
    aw_fail(&self->fault, "it has more than the limit of %d members", AW_MAX_ARCHIVE_MEMBERS);
    return NULL;
}

static const char *next_with_suffix(walk *self, const char *suffix)
{
    for (const char *name = next_file(self); name; name = next_file(self)) {
        /* macOS adds a "._" twin of each file, which holds its attributes. */
        if (aw_text_has_suffix(name, suffix) && strncmp(basename(name), "._", 2) != 0)
            return name;
    }
    return NULL;
}

static bool load_member(walk *self, const aw_archive_query *query, aw_archived_file *found,
                        aw_error *error)
{
    const char *name = self->file->name;
    const bool compressed = self->unpacked.read || is_zip(self);
    const size_t limit = compressed ? query->max_compressed_bytes : query->max_bytes;
    const la_int64_t size = archive_entry_size(self->entry);
    if (size < 0 || (uint64_t)size > limit)
        return aw_fail(error, "%s: its metadata is larger than the limit of %zu MiB; %s", name,
                       limit >> 20, limit < query->max_bytes ? "unpack it first" : "shorten it");
    found->size = (size_t)size;
    found->bytes = malloc(found->size + 1);
    if (!found->bytes)
        return aw_fail(error, "%s: out of memory", name);
    if (archive_read_data(self->archive, found->bytes, found->size) != size)
        return aw_fail(error, "cannot read the metadata in %s: %s; copy the archive again", name,
                       cause(self));
    /* Looking further into a compressed tar archive would mean unpacking all of it. */
    found->has_others = !self->unpacked.read && next_with_suffix(self, query->suffix);
    return true;
}

bool aw_archive_load(const aw_file *file, const aw_archive_query *query, aw_archived_file *found,
                     aw_error *error)
{
    *found = (aw_archived_file){0};
    walk self = {0};
    bool ok = start(&self, file);
    const char *name = ok ? next_with_suffix(&self, query->suffix) : NULL;
    if (name) {
        (void)snprintf(found->name, sizeof found->name, "%s", name);
        ok = load_member(&self, query, found, error);
    } else if (!ok || *self.fault.text) {
        ok = aw_fail(error, "cannot open %s as %s: %s; check that the file is whole, or unpack it",
                     file->name, query->kind, cause(&self));
    }
    stop(&self);
    return ok;
}

bool aw_archive_holds(const aw_file *file, const char *suffix)
{
    const aw_buffer *head = &file->input;
    if (!file->path || head->size < TAR_SIGNATURE_AT + 5 ||
        memcmp(head->data + TAR_SIGNATURE_AT, "ustar", 5) != 0)
        return false;
    walk self = {0};
    const bool holds = start(&self, file) && next_with_suffix(&self, suffix);
    stop(&self);
    return holds;
}

typedef struct {
    walk walk;
    const uint8_t *block; /* what is left of the last block read, and where it belongs */
    size_t block_bytes;
    la_int64_t block_offset;
    la_int64_t position;
    char name[];
} member;

/* archive_read_data() would drop the last bytes before a cut, so this takes blocks itself. */
static ssize_t read_member(void *state, void *buffer, size_t capacity, aw_error *error)
{
    (void)error;
    member *self = state;
    while (self->block_bytes == 0 && self->block_offset <= self->position) {
        const void *block = NULL;
        const int status = archive_read_data_block(self->walk.archive, &block, &self->block_bytes,
                                                   &self->block_offset);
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

/* There is no way back but to start again. */
static bool seek_member(void *state, uint64_t position, aw_error *error)
{
    member *self = state;
    const aw_file *file = self->walk.file;
    self->block_bytes = 0;
    self->block_offset = self->position = 0;
    const char *name = start(&self->walk, file) ? next_file(&self->walk) : NULL;
    while (name && strcasecmp(name, self->name) != 0)
        name = next_file(&self->walk);
    if (!name && *self->walk.fault.text)
        return aw_fail(error, "cannot read %s: %s; unpack it", file->name, cause(&self->walk));
    if (!name)
        return aw_fail(error, "%s holds metadata but no %s; copy the archive again", file->name,
                       self->name);
    return position == 0 || aw_fail(error, "%s can only be read from its start", file->name);
}

static void close_member(void *state)
{
    member *self = state;
    stop(&self->walk);
    free(self);
}

bool aw_archive_member(const aw_file *file, const char *name, aw_bytes *bytes, aw_error *error)
{
    member *self = calloc(1, sizeof *self + strlen(name) + 1);
    if (!self)
        return aw_fail(error, "%s: out of memory", file->name);
    self->walk.file = file;
    memcpy(self->name, name, strlen(name) + 1);
    if (!seek_member(self, 0, error)) {
        close_member(self);
        return false;
    }
    struct archive_entry *entry = self->walk.entry;
    *bytes = (aw_bytes){
        .state = self,
        .read = read_member,
        .seek = seek_member,
        .close = close_member,
        .length = archive_entry_size_is_set(entry) ? archive_entry_size(entry) : -1,
    };
    return true;
}
