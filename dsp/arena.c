#include "dsp/arena.h"

#include <stdint.h>
#include <stdlib.h>

enum { ALIGNMENT = 64 };

typedef struct holding {
    struct holding *next;
    void *resource;
    void (*release)(void *);
} holding;

struct aw_arena {
    holding *holdings;
    bool failed;
};

aw_arena *aw_arena_create(void)
{
    return calloc(1, sizeof(aw_arena));
}

void aw_arena_destroy(aw_arena *arena)
{
    if (!arena)
        return;
    while (arena->holdings) {
        holding *held = arena->holdings;
        arena->holdings = held->next;
        held->release(held->resource);
        free(held);
    }
    free(arena);
}

static bool hold(aw_arena *arena, void *resource, void (*release)(void *))
{
    holding *held = arena && resource ? malloc(sizeof *held) : NULL;
    if (held) {
        *held = (holding){.next = arena->holdings, .resource = resource, .release = release};
        arena->holdings = held;
        return true;
    }
    if (resource)
        release(resource);
    if (arena)
        arena->failed = true;
    return false;
}

void aw_arena_adopt(aw_arena *arena, void *resource, void (*release)(void *))
{
    hold(arena, resource, release);
}

void *aw_arena_allocate(aw_arena *arena, size_t count, size_t size)
{
    /* calloc, unlike aligned_alloc and memset, leaves large blocks untouched until used. */
    char *block =
        count <= (SIZE_MAX - ALIGNMENT) / size ? calloc(count * size + ALIGNMENT, 1) : NULL;
    if (!hold(arena, block, free))
        return NULL;
    return block + (-(uintptr_t)block % ALIGNMENT);
}

bool aw_arena_ok(const aw_arena *arena)
{
    return arena && !arena->failed;
}

void *aw_arena_finish(aw_arena *arena, void *object)
{
    if (aw_arena_ok(arena))
        return object;
    aw_arena_destroy(arena);
    return NULL;
}
