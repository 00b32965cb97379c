#include "daemon/options/text_pool.h"

#include <stdlib.h>
#include <string.h>

struct aw_text_pool {
    aw_text_pool *next;
    char text[];
};

const char *aw_text_pool_keep(aw_text_pool **pool, const char *text)
{
    for (const aw_text_pool *entry = *pool; entry; entry = entry->next)
        if (strcmp(entry->text, text) == 0)
            return entry->text;
    const size_t size = strlen(text) + 1;
    aw_text_pool *entry = malloc(sizeof *entry + size);
    if (!entry)
        return NULL;
    memcpy(entry->text, text, size);
    entry->next = *pool;
    *pool = entry;
    return entry->text;
}

void aw_text_pool_free(aw_text_pool *pool)
{
    while (pool) {
        aw_text_pool *next = pool->next;
        free(pool);
        pool = next;
    }
}
