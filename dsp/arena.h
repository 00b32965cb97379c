/* Owns everything that one object allocates at start-up, so that its parts need no destructors. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct aw_arena aw_arena;

aw_arena *aw_arena_create(void);
void aw_arena_destroy(aw_arena *arena);

/* Zeroed memory on a 64-byte boundary, or NULL. Pages that are never written cost nothing. */
void *aw_arena_allocate(aw_arena *arena, size_t count, size_t size);

#define AW_NEW(arena, type, count) ((type *)aw_arena_allocate(arena, count, sizeof(type)))

/* Has `release(resource)` called when the arena goes. A NULL resource counts as a failure. */
void aw_arena_adopt(aw_arena *arena, void *resource, void (*release)(void *));

/* Whether everything asked of the arena so far succeeded: one check serves many requests. */
bool aw_arena_ok(const aw_arena *arena);

/* Ends a constructor: returns the object if all went well, or else destroys the arena. */
void *aw_arena_finish(aw_arena *arena, void *object);
