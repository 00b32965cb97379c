/* Which frames get a snapshot. */
#pragma once

#include "dsp/error.h"
#include "dsp/wifi/receive/packet.h"

enum { AW_MAX_SELECTED_ADDRESSES = 64 };

/* All zeros selects nothing. */
typedef struct {
    bool failed;
    bool alerts;
    size_t count;
    struct {
        aw_address address;
        size_t length; /* of the prefix that counts */
    } senders[AW_MAX_SELECTED_ADDRESSES];
} aw_snapshot_filter;

/* `list` has addresses or their prefixes, "failed" and "alerts", divided by commas or spaces. */
bool aw_snapshot_filter_parse(const char *list, aw_snapshot_filter *filter, aw_error *error);

/* "address", "failed" or NULL. Alerts are not known from a packet. */
const char *aw_snapshot_filter_reason(const aw_snapshot_filter *filter, const aw_packet *packet);
