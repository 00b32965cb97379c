#include "daemon/options/config_value.h"

#include <ctype.h>
#include <string.h>

static const char blanks[] = " \t";

static bool ends_value(char letter)
{
    return letter == '\0' || letter == '#' || letter == ';';
}

/* Of the words up to the next one that starts with '#' or ';'. The first word may. */
static size_t words_length(const char *text)
{
    size_t length = 0, next = 0;
    do {
        length = next + strcspn(text + next, blanks);
        next = length + strspn(text + length, blanks);
    } while (!ends_value(text[next]));
    return length;
}

/* "#1", "#2b" or "#B2", or "#B" at the end of a name; not "#old", nor "#02:00:00:00:00:01=Roof". */
static bool is_number_sign(const char *word)
{
    if (word[strcspn(word, " \t,=")] == '=')
        return false;
    if (!isupper((unsigned char)word[1]))
        return isdigit((unsigned char)word[1]);
    return isdigit((unsigned char)word[2]) || word[2] == ',' || words_length(word) == 2;
}

static bool has_extension(const char *text, size_t length)
{
    size_t start = length;
    while (start > 0 && isalnum((unsigned char)text[start - 1]))
        start--;
    return start > 0 && start < length && text[start - 1] == '.' &&
           isalpha((unsigned char)text[start]);
}

/* Whether what follows the first `length` bytes is one space, and a '#' stuck to a word. */
static bool may_go_on(const char *written, size_t length)
{
    return strncmp(written + length, " #", 2) == 0 && isalnum((unsigned char)written[length + 2]) &&
           written[length - 1] != ',';
}

/* As "AP #1", "take #2.cs16" and "/site #2/state" do. */
static bool goes_on(const aw_option *option, const char *written, size_t length)
{
    const char *word = written + length + 1;
    if (!may_go_on(written, length) || !is_number_sign(word))
        return false;
    if (!aw_option_is_path(option))
        return aw_option_holds_names(option);
    const bool is_whole = memchr(written, ':', length) || has_extension(written, length);
    const bool is_folder = memchr(written, '/', length) && word[strcspn(word, " \t/")] == '/';
    return !is_whole && (is_folder || has_extension(word, words_length(word)));
}

static aw_config_value unquote(const char *written)
{
    const char *closing = strchr(written + 1, *written);
    if (!closing || !ends_value(closing[1 + strspn(closing + 1, blanks)]))
        return (aw_config_value){0};
    return (aw_config_value){.start = written + 1, .length = (size_t)(closing - written - 1)};
}

aw_config_value aw_config_value_find(const aw_option *option, const char *written)
{
    if (*written == '"' || *written == '\'')
        return unquote(written);
    if (ends_value(*written))
        return (aw_config_value){.start = written};
    size_t length = words_length(written);
    while (goes_on(option, written, length))
        length += 1 + words_length(written + length + 1);
    const char *comment = written + length + 1;
    const bool doubtful =
        may_go_on(written, length) &&
        (aw_option_holds_names(option) || (aw_option_is_path(option) && is_number_sign(comment)));
    return (aw_config_value){written, length, doubtful ? comment : NULL};
}
