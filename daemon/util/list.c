#include "daemon/util/list.h"

#include <stdlib.h>
#include <string.h>

bool aw_list_add(aw_list *list, const void *item, size_t size, size_t limit)
{
    if (list->count >= limit)
        return false;
    if (list->count == list->capacity) {
        const size_t capacity = 2 * list->capacity + 4;
        void *items = reallocarray(list->items, capacity, size);
        if (!items)
            return false;
        list->items = items;
        list->capacity = capacity;
    }
    memcpy((char *)list->items + list->count++ * size, item, size);
    return true;
}

void aw_list_free(aw_list *list)
{
    free(list->items);
    *list = (aw_list){0};
}
