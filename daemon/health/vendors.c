#include "daemon/health/vendors.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/health/transmitter.h"

enum { NAME_BYTES = 44, MOST_VENDORS = 1 << 17, LOCALLY_ADMINISTERED = 2 };

typedef struct {
    uint32_t block;
    char name[NAME_BYTES];
} vendor;

static int compare_blocks(const void *a, const void *b)
{
    return (int)((const vendor *)a)->block - (int)((const vendor *)b)->block;
}

/* A line reads: MA-L,E8DE27,"Name, perhaps quoted",Postal address */
static bool read_vendor(const char *line, vendor *found)
{
    char *name = NULL;
    if (strncmp(line, "MA-L,", 5) != 0)
        return false;
    found->block = (uint32_t)strtoul(line + 5, &name, 16) & 0xFFFFFF;
    if (*name++ != ',')
        return false;
    const bool quoted = *name == '"';
    name += quoted;
    name += strspn(name, " \t");
    size_t length = strcspn(name, quoted ? "\"\t\r\n" : ",\t\r\n");
    length = length < NAME_BYTES ? length : NAME_BYTES - 1;
    char text[4 * NAME_BYTES];
    do /* until nothing needs escaping, as a character that was cut in two would */
        aw_escape_bytes((const uint8_t *)name, length, text);
    while (strlen(text) > length--);
    memcpy(found->name, text, strlen(text) + 1);
    return text[0] != '\0';
}

aw_list aw_vendors_load(const char *path)
{
    aw_list vendors = {0};
    FILE *file = fopen(path, "re");
    if (!file)
        return vendors;
    char line[1024];
    vendor found = {0};
    while (fgets(line, sizeof line, file))
        if (read_vendor(line, &found))
            aw_list_add(&vendors, &found, sizeof found, MOST_VENDORS);
    (void)fclose(file);
    if (vendors.count > 0)
        qsort(vendors.items, vendors.count, sizeof found, compare_blocks);
    return vendors;
}

const char *aw_vendor_of(const aw_list *vendors, const aw_address *address)
{
    const uint8_t *bytes = address->bytes;
    if (vendors->count == 0 || bytes[0] & LOCALLY_ADMINISTERED)
        return NULL;
    const vendor wanted = {.block = (uint32_t)(bytes[0] << 16 | bytes[1] << 8 | bytes[2])};
    const vendor *found =
        bsearch(&wanted, vendors->items, vendors->count, sizeof wanted, compare_blocks);
    return found ? found->name : NULL;
}
