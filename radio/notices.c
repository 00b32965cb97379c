#include "radio/notices.h"

#include <string.h>

aw_error *aw_notices_add(aw_notices *notices)
{
    if (notices->count < AW_MAX_NOTICES)
        notices->count++;
    return &notices->lines[notices->count - 1];
}

bool aw_notices_take(aw_notices *notices, aw_error *line)
{
    if (notices->count == 0)
        return false;
    *line = notices->lines[0];
    notices->count--;
    memmove(notices->lines, notices->lines + 1, notices->count * sizeof *line);
    return true;
}

bool aw_notices_has(const aw_notices *notices, const aw_error *line)
{
    for (size_t i = 0; i < notices->count; i++) {
        if (strcmp(notices->lines[i].text, line->text) == 0)
            return true;
    }
    return false;
}
