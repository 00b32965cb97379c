#include "daemon/util/ring.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static size_t size_of(const aw_ring *ring)
{
    return (size_t)ring->capacity * ring->item_bytes;
}

static bool map_twice(aw_ring *ring, int file)
{
    const size_t bytes = size_of(ring);
    char *memory = mmap(NULL, 2 * bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        return false;
    ring->memory = memory;
    for (size_t half = 0; half < 2; half++)
        if (mmap(memory + half * bytes, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file,
                 0) == MAP_FAILED)
            return false;
    return true;
}

bool aw_ring_create(aw_ring *ring, size_t capacity, size_t item_bytes, aw_error *error)
{
    const size_t page_items = (size_t)sysconf(_SC_PAGESIZE) / item_bytes;
    const size_t pages = (capacity + page_items - 1) / page_items;
    *ring = (aw_ring){.item_bytes = item_bytes, .capacity = (int64_t)(pages * page_items)};

    const int file = memfd_create("ampwatch-ring", MFD_CLOEXEC);
    const bool mapped =
        file >= 0 && ftruncate(file, (off_t)size_of(ring)) == 0 && map_twice(ring, file);
    if (!mapped) {
        aw_fail(error,
                "cannot map a buffer of %zu KiB: %s; free memory or raise the process's "
                "limits",
                size_of(ring) >> 10, strerror(errno));
        aw_ring_destroy(ring);
    }
    if (file >= 0)
        close(file);
    return mapped;
}

void aw_ring_destroy(aw_ring *ring)
{
    if (ring->memory)
        munmap(ring->memory, 2 * size_of(ring));
    ring->memory = NULL;
}

void aw_ring_touch(aw_ring *ring)
{
    memset(ring->memory, 0, size_of(ring));
}
