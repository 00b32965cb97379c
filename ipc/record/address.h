/* MAC addresses as text. */
#pragma once

#include "dsp/wifi/format/mac.h"

enum { AW_ADDRESS_TEXT_BYTES = 18 };

/* Writes "02:00:00:00:00:01" and returns `text`. */
const char *aw_address_format(const aw_address *address, char text[AW_ADDRESS_TEXT_BYTES]);

/* Reads the one to six bytes that `text` starts with, in either letter case, written like
 * e8:de:27, e8-de-27, e8de.27 or e8de27. Returns how many there were, and sets `end` to what
 * follows them. */
size_t aw_address_parse_prefix(const char *text, aw_address *address, const char **end);

/* Whether `text` is a whole address and nothing more. */
bool aw_address_parse(const char *text, aw_address *address);
