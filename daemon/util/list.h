/* An array that grows. Starts as zeros. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    void *items;
    size_t count;
    size_t capacity;
} aw_list;

/* Copies an item to the end. Returns false if the list holds `limit` already, or memory runs out.
 */
bool aw_list_add(aw_list *list, const void *item, size_t size, size_t limit);
void aw_list_free(aw_list *list);
