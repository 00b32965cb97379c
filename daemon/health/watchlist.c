#include "daemon/health/watchlist.h"

#include <string.h>

#include "daemon/health/transmitter.h"
#include "ipc/record/address.h"

typedef enum { NAMES, WATCH, IGNORE } list_kind;

static bool read_name(aw_watchlist_entry *entry, const char *text, size_t length)
{
    char escaped[4 * AW_MAX_NAME_BYTES + 1];
    if (length == 0 || length > AW_MAX_NAME_BYTES)
        return false;
    memcpy(entry->name, text, length);
    aw_escape_bytes((const uint8_t *)text, length, escaped);
    return strcmp(escaped, entry->name) == 0;
}

static bool read_entry(aw_watchlist_entry *entry, list_kind kind, const char *text, const char *end)
{
    *entry = (aw_watchlist_entry){.ignored = kind == IGNORE};
    if (kind == IGNORE && end - text == 3 && strncasecmp(text, "all", 3) == 0)
        return true;
    const char *rest = NULL;
    entry->length = aw_address_parse_prefix(text, &entry->prefix, &rest);
    if (entry->length < (kind == IGNORE ? 1 : AW_ADDRESS_BYTES))
        return false;
    if (kind != NAMES)
        return rest == end;
    rest += strspn(rest, " \t");
    if (*rest != '=')
        return false;
    rest += 1 + strspn(rest + 1, " \t");
    return rest < end && read_name(entry, rest, (size_t)(end - rest));
}

bool aw_watchlist_add(aw_watchlist *watchlist, const aw_watchlist_entry *entry)
{
    return aw_list_add(&watchlist->entries, entry, sizeof *entry, SIZE_MAX);
}

static bool read_list(aw_watchlist *watchlist, list_kind kind, const char *text, aw_error *error)
{
    static const char *const options[] = {"names", "watch", "ignore"};
    static const char *const forms[] = {
        "02:00:00:00:00:01=Roof, with a name of at most 64 bytes of printable UTF-8",
        "a whole address, such as 02:00:00:00:00:01",
        "an address, its first bytes, such as e8:de:27, or all",
    };
    while (text && *(text += strspn(text, ", \t"))) {
        const char *end = text + strcspn(text, kind == NAMES ? "," : ", \t");
        while (end[-1] == ' ' || end[-1] == '\t')
            end--;
        aw_watchlist_entry entry;
        if (!read_entry(&entry, kind, text, end))
            return aw_fail(error, "--%s cannot hold '%.*s'; write %s", options[kind],
                           aw_min((int)(end - text), 100), text, forms[kind]);
        if (!aw_watchlist_add(watchlist, &entry))
            return aw_fail(error, "out of memory for --%s; shorten it", options[kind]);
        text = end;
    }
    return true;
}

bool aw_watchlist_read(aw_watchlist *watchlist, const aw_health_config *settings, aw_error *error)
{
    *watchlist = (aw_watchlist){0};
    if (read_list(watchlist, NAMES, settings->names, error) &&
        read_list(watchlist, WATCH, settings->watch, error) &&
        read_list(watchlist, IGNORE, settings->ignore, error))
        return true;
    aw_watchlist_free(watchlist);
    return false;
}

void aw_watchlist_free(aw_watchlist *watchlist)
{
    aw_list_free(&watchlist->entries);
}

aw_standing aw_watchlist_standing(const aw_watchlist *watchlist, const aw_address *address)
{
    aw_standing standing = {0};
    for (size_t i = 0; i < watchlist->entries.count; i++) {
        const aw_watchlist_entry *entry = (const aw_watchlist_entry *)watchlist->entries.items + i;
        if (memcmp(entry->prefix.bytes, address->bytes, entry->length) != 0)
            continue;
        standing.ignored |= entry->ignored;
        standing.watched |= !entry->ignored;
        if (entry->name[0])
            standing.name = entry->name;
    }
    standing.ignored &= !standing.watched;
    return standing;
}

bool aw_watchlist_check(const aw_health_config *settings, aw_error *error)
{
    aw_watchlist watchlist;
    if (!aw_watchlist_read(&watchlist, settings, error))
        return false;
    aw_watchlist_free(&watchlist);
    return true;
}
