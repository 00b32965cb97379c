/* The XML of an iq-tar file. The archive is built around it, since chance seldom keeps a checksum.
 */
#include <archive.h>
#include <archive_entry.h>

#include "tests/fuzz/play.h"

static void add_member(struct archive *archive, const char *name, const void *bytes, size_t size)
{
    struct archive_entry *entry = archive_entry_new();
    archive_entry_set_pathname(entry, name);
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_entry_set_size(entry, (la_int64_t)size);
    REQUIRE(archive_write_header(archive, entry) == ARCHIVE_OK);
    REQUIRE(archive_write_data(archive, bytes, size) == (la_ssize_t)size);
    archive_entry_free(entry);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static uint8_t tar[1 << 16];
    if (size > sizeof tar / 4)
        return 0;
    size_t used = 0;
    struct archive *archive = archive_write_new();
    REQUIRE(archive_write_set_format_ustar(archive) == ARCHIVE_OK &&
            archive_write_open_memory(archive, tar, sizeof tar, &used) == ARCHIVE_OK);
    add_member(archive, "a.xml", data, size);
    add_member(archive, "a.complex", data, size);
    REQUIRE(archive_write_free(archive) == ARCHIVE_OK);
    play("a.iq.tar", tar, used + size % 210); /* which passes on the choice of options */
    return 0;
}
