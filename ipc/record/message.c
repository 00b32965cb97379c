#include "ipc/record/message.h"

#include <jansson.h>

const char *aw_text_field(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}
