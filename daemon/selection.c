#include "daemon/selection.h"

#include <string.h>

#include "ipc/address.h"

static const char dividers[] = ", \t";

static bool take_word(const char *word, size_t length, const char *name, bool *chosen)
{
    const bool matches = length == strlen(name) && strncasecmp(word, name, length) == 0;
    *chosen |= matches;
    return matches;
}

static bool take_sender(const char *word, size_t length, aw_selection *selection)
{
    if (selection->count == AW_MAX_SELECTED_ADDRESSES)
        return false;
    const char *end = word;
    const size_t index = selection->count++;
    selection->senders[index].length =
        aw_address_parse_prefix(word, &selection->senders[index].address, &end);
    return end == word + length;
}

bool aw_selection_parse(const char *list, aw_selection *selection, aw_error *error)
{
    *selection = (aw_selection){0};
    for (const char *word = list; *(word += strspn(word, dividers));) {
        const size_t length = strcspn(word, dividers);
        if (!take_word(word, length, "failed", &selection->failed) &&
            !take_word(word, length, "alerts", &selection->alerts) &&
            !take_sender(word, length, selection))
            return aw_fail(error,
                           "--snapshot-of cannot take '%.*s'; list failed, alerts, and up to %d "
                           "addresses such as 02:00:00:00:00:01",
                           (int)(length < 80 ? length : 80), word, AW_MAX_SELECTED_ADDRESSES);
        word += length;
    }
    return true;
}

const char *aw_selection_reason(const aw_selection *selection, const aw_packet *packet)
{
    for (size_t i = 0; packet->has_transmitter && i < selection->count; i++)
        if (memcmp(&packet->transmitter, &selection->senders[i].address,
                   selection->senders[i].length) == 0)
            return "address";
    return selection->failed && !packet->mpdus.intact ? "failed" : NULL;
}
