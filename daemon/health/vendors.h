/* Who made a device, by the IEEE's list of address blocks. */
#pragma once

#include "daemon/util/list.h"
#include "dsp/wifi/format/mac.h"

/* From Debian's ieee-data. */
#define AW_VENDOR_FILE "/usr/share/ieee-data/oui.csv"

/* The list is empty if the file is absent. */
aw_list aw_vendors_load(const char *path);

/* NULL for an address that is not listed, or that the device made up. */
const char *aw_vendor_of(const aw_list *vendors, const aw_address *address);
