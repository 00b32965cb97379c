#include "ipc/record/address.h"

#include <ctype.h>
#include <stdlib.h>

#include "ipc/record/json.h"

const char *aw_address_format(const aw_address *address, char text[AW_ADDRESS_TEXT_BYTES])
{
    for (size_t i = 0; i < AW_ADDRESS_BYTES; i++)
        *aw_hex(text + 3 * i, &address->bytes[i], 1) = ':';
    text[AW_ADDRESS_TEXT_BYTES - 1] = '\0';
    return text;
}

size_t aw_address_parse_prefix(const char *text, aw_address *address, const char **end)
{
    *address = (aw_address){0};
    *end = text;
    size_t count = 0, in_group = 0;
    while (count < AW_ADDRESS_BYTES && isxdigit((uint8_t)text[0]) && isxdigit((uint8_t)text[1])) {
        address->bytes[count++] = (uint8_t)strtoul((char[]){text[0], text[1], '\0'}, NULL, 16);
        *end = text += 2;
        in_group++;
        /* A dot follows four digits only, or an IP address would pass for a prefix. */
        if (*text == ':' || *text == '-' || (*text == '.' && in_group == 2)) {
            text++;
            in_group = 0;
        }
    }
    return count;
}

bool aw_address_parse(const char *text, aw_address *address)
{
    const char *end = NULL;
    return aw_address_parse_prefix(text, address, &end) == AW_ADDRESS_BYTES && *end == '\0';
}
