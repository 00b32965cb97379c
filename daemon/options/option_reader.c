#include "daemon/options/option_reader.h"

#include <stdio.h>
#include <stdlib.h>

#include "daemon/options/home_folder.h"
#include "radio/text.h"

typedef struct aw_open_list {
    struct aw_open_list *next;
    const char **field;
    FILE *stream; /* which writes to `text` */
    char *text;
    size_t length;
    bool needs_comma;
} open_list;

static open_list *list_for(aw_option_reader *reader, const char **field)
{
    for (open_list *list = reader->lists; list; list = list->next)
        if (list->field == field)
            return list;
    open_list *list = calloc(1, sizeof *list);
    if (list)
        list->stream = open_memstream(&list->text, &list->length);
    if (!list || !list->stream) {
        free(list);
        return NULL;
    }
    list->field = field;
    list->next = reader->lists;
    reader->lists = list;
    return list;
}

static bool add_to_list(aw_option_reader *reader, const char **field, const char *items)
{
    open_list *list = list_for(reader, field);
    if (!list || fprintf(list->stream, "%s%s", list->needs_comma ? "," : "", items) < 0)
        return false;
    list->needs_comma = !aw_text_has_suffix(items, ",");
    return true;
}

const char *aw_option_keep_path(aw_text_pool **pool, const char *path)
{
    char *expanded = aw_expand_home(path);
    const char *kept = expanded ? aw_text_pool_keep(pool, expanded) : NULL;
    free(expanded);
    return kept;
}

bool aw_option_read(aw_option_reader *reader, aw_binding binding, const char *text, aw_error *error)
{
    if (binding.option->kind != AW_OPTION_TEXT || *text == '\0')
        return aw_option_set(binding, text, error);
    if (aw_option_is_list(binding.option))
        return add_to_list(reader, binding.field, text) || aw_fail(error, "does not fit in memory");
    const char *kept = aw_option_is_path(binding.option) ? aw_option_keep_path(reader->pool, text)
                                                         : aw_text_pool_keep(reader->pool, text);
    return kept ? aw_option_set(binding, kept, error) : aw_fail(error, "does not fit in memory");
}

bool aw_option_reader_finish(aw_option_reader *reader)
{
    bool kept = true;
    while (reader->lists) {
        open_list *list = reader->lists;
        reader->lists = list->next;
        *list->field =
            fclose(list->stream) == 0 ? aw_text_pool_keep(reader->pool, list->text) : NULL;
        kept &= *list->field != NULL;
        free(list->text);
        free(list);
    }
    return kept;
}
