#include "ipc/snapshot/filter.h"

#include <string.h>

#include "ipc/record/address.h"

static const char dividers[] = ", \t";

static bool take_word(const char *word, size_t length, const char *name, bool *chosen)
{
    const bool matches = length == strlen(name) && strncasecmp(word, name, length) == 0;
    *chosen |= matches;
    return matches;
}

static bool take_sender(const char *word, size_t length, aw_snapshot_filter *filter)
{
    if (filter->count == AW_MAX_SELECTED_ADDRESSES)
        return false;
    const char *end = word;
    const size_t index = filter->count++;
    filter->senders[index].length =
        aw_address_parse_prefix(word, &filter->senders[index].address, &end);
    return end == word + length;
}

bool aw_snapshot_filter_parse(const char *list, aw_snapshot_filter *filter, aw_error *error)
{
    *filter = (aw_snapshot_filter){0};
    for (const char *word = list; *(word += strspn(word, dividers));) {
        const size_t length = strcspn(word, dividers);
        if (!take_word(word, length, "failed", &filter->failed) &&
            !take_word(word, length, "alerts", &filter->alerts) &&
            !take_sender(word, length, filter))
            return aw_fail(error,
                           "--snapshot-of cannot take '%.*s'; list failed, alerts, and up to %d "
                           "addresses such as 02:00:00:00:00:01",
                           (int)(length < 80 ? length : 80), word, AW_MAX_SELECTED_ADDRESSES);
        word += length;
    }
    return true;
}

const char *aw_snapshot_filter_reason(const aw_snapshot_filter *filter, const aw_packet *packet)
{
    for (size_t i = 0; packet->has_transmitter && i < filter->count; i++)
        if (memcmp(&packet->transmitter, &filter->senders[i].address, filter->senders[i].length) ==
            0)
            return "address";
    return filter->failed && !packet->mpdus.intact ? "failed" : NULL;
}
