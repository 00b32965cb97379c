#include "radio/file/csv/layout.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "radio/file/array.h"
#include "radio/file/csv/number.h"
#include "radio/text.h"

/* So many rows alike are samples, and no part of a header. */
enum { CONVINCING_ROWS = 4, MAX_HEADER_LINE_BYTES = 512 };

typedef struct {
    const char *start;
    const char *end;
    bool decimal_comma;
} text_span;

typedef struct {
    const char *start;
    const char *next; /* where the next line starts */
    const char *word; /* the first thing that is no number, or NULL */
    size_t count;     /* of numbers; zero if it has a word */
    bool is_complex;
    bool has_fractions;
    double first;
    double peak;
} line;

static void note_number(line *found, const aw_token *token)
{
    if (found->count++ == 0)
        found->first = token->is_complex ? NAN : token->re;
    found->is_complex |= token->is_complex;
    found->has_fractions |= token->re != rint(token->re) || token->im != rint(token->im);
    found->peak = fmax(found->peak, fmax(fabs(token->re), fabs(token->im)));
}

static line read_line(const text_span *text, const char *at)
{
    line found = {.start = at};
    const char *end = aw_line_end(at, text->end);
    while (at < end) {
        const aw_token token = aw_token_read(at, end, text->decimal_comma);
        found.word = token.kind == AW_TOKEN_OTHER ? at : NULL;
        if (token.kind == AW_TOKEN_NUMBER)
            note_number(&found, &token);
        at = found.word || token.kind == AW_TOKEN_COMMENT ? end : at + token.length;
    }
    found.count = found.word ? 0 : found.count;
    found.next = end < text->end ? end + aw_token_read(end, text->end, false).length : end;
    return found;
}

/* Returns a line of the first convincing run of rows, or else of the run that ends the text. Its
 * count is zero if there is neither. */
static line find_run(const text_span *text)
{
    line last = {0};
    size_t alike = 0;
    for (const char *at = text->start; at < text->end && alike < CONVINCING_ROWS;) {
        const line found = read_line(text, at);
        at = found.next;
        if (found.count > AW_MAX_COLUMNS)
            return found;
        if (found.count == 0 && !found.word)
            continue;
        alike = found.count > 0 && found.count == last.count ? alike + 1 : found.count > 0;
        last = found;
    }
    return last;
}

/* Takes "Fs = 20e6", "XDelta,5e-8" or "Clock[Hz];2,0E+007", and several of them on a line. */
static void read_settings(const char *start, const char *end, aw_tuning *tuning)
{
    char text[MAX_HEADER_LINE_BYTES];
    (void)snprintf(text, sizeof text, "%.*s", (int)(end - start), start);
    for (char *at = text; *at; at++) {
        const bool follows_digit = at > text && isdigit((unsigned char)at[-1]);
        if (*at == ',' && follows_digit && isdigit((unsigned char)at[1]))
            *at = '.';
        else if (*at == '"')
            *at = ' ';
    }
    const char *key = "";
    char *rest = NULL;
    for (char *field = strtok_r(text, ",;\t:=", &rest); field;
         field = strtok_r(NULL, ",;\t:=", &rest)) {
        double value = 0;
        if (aw_text_number(field, &value))
            aw_tuning_note(tuning, key, value);
        key = field;
    }
}

/* Finds the columns called I and Q, if the line names every column and only one of each. */
static bool read_column_names(const line *names, aw_csv_layout *layout)
{
    char text[MAX_HEADER_LINE_BYTES];
    const char *end = aw_line_end(names->start, names->next);
    (void)snprintf(text, sizeof text, "%.*s", (int)(end - names->start), names->start);
    char *rest = text + strspn(text, "#% ");
    const char *dividers = strpbrk(rest, ",;\t") ? ",;\t" : " ";
    size_t column = 0, found[2] = {0}, columns[2] = {0};
    for (const char *field = strsep(&rest, dividers); field; field = strsep(&rest, dividers)) {
        const char part = aw_array_part_named(field);
        if (part) {
            found[part == 'Q']++;
            columns[part == 'Q'] = column;
        }
        column += *field != '\0' || column == 0; /* pandas gives its index no name */
    }
    if (column != layout->column_count || found[0] != 1 || found[1] != 1)
        return false;
    layout->i_column = columns[0];
    layout->q_column = columns[1];
    return true;
}

/* Reads as far as the first line that is like the run's, so that a damaged row among the first few
 * is not taken for a title. Returns the last line that has anything on it. */
static line read_header(const text_span *text, const line *run, aw_csv_layout *layout)
{
    line above = {.start = text->start, .next = text->start};
    line found = read_line(text, text->start);
    for (layout->first_line = 1; found.count != run->count; layout->first_line++) {
        const char *end = aw_line_end(found.start, found.next);
        read_settings(found.start, end, &layout->tuning);
        if (strspn(found.start, " \t,;") < (size_t)(end - found.start))
            above = found;
        found = read_line(text, found.next);
    }
    layout->start = (size_t)(found.start - text->start);
    return above;
}

typedef struct {
    size_t count;
    bool is_complex;
    bool has_fractions;
    bool first_column_rises;
    double first, last; /* in the first column */
    double peak;
} row_summary;

static row_summary summarise_rows(const text_span *text, const char *at)
{
    row_summary rows = {.first_column_rises = true};
    while (at < text->end) {
        const line row = read_line(text, at);
        at = row.next;
        if (row.count == 0)
            continue;
        if (rows.count++ == 0)
            rows.first = row.first;
        else
            rows.first_column_rises &= row.first >= rows.last;
        rows.last = row.first;
        rows.is_complex |= row.is_complex;
        rows.has_fractions |= row.has_fractions;
        rows.peak = fmax(rows.peak, row.peak);
    }
    rows.first_column_rises &= rows.last > rows.first;
    return rows;
}

/* Whole numbers are a converter's steps. bladeRF-cli's converter has 12 bits, and its files are
 * known by having no header, and a comma and a blank between numbers. */
static double choose_full_scale(const text_span *text, const aw_csv_layout *layout,
                                const row_summary *rows)
{
    if (rows->has_fractions || rows->peak <= 1)
        return 1;
    const size_t first_length = strspn(text->start, "-0123456789");
    const bool from_bladerf = layout->column_count > 0 && first_length > 0 &&
                              strncmp(text->start + first_length, ", ", 2) == 0;
    if (from_bladerf && rows->peak <= 2048)
        return 2048;
    return rows->peak <= 32768 ? 32768 : 0x1p31;
}

/* Times are rounded when they are printed, so a rate that is nearly round is taken to be so. */
static void take_rate_from_times(const row_summary *rows, aw_tuning *tuning)
{
    const double rate_hz = (double)(rows->count - 1) / (rows->last - rows->first);
    const double round_hz = 1e4 * rint(1e-4 * rate_hz);
    if (rate_hz >= 1e6)
        aw_tuning_note(tuning, "rate", fabs(rate_hz / round_hz - 1) < 1e-4 ? round_hz : rate_hz);
}

static bool assign_columns(const line *names, const row_summary *rows, const char *name,
                           aw_csv_layout *layout, aw_error *error)
{
    const size_t width = layout->is_complex ? 1 : 2;
    if (layout->column_count <= 1)
        return true;
    const bool indexed = layout->column_count > width && rows->first_column_rises;
    if (indexed)
        take_rate_from_times(rows, &layout->tuning);
    if (!layout->is_complex && read_column_names(names, layout))
        return true;
    layout->i_column = indexed && (layout->column_count - 1) % width == 0;
    layout->q_column = layout->i_column + width - 1;
    layout->channel_count = (layout->column_count - layout->i_column) / width;
    return (layout->column_count - layout->i_column) % width == 0 ||
           aw_fail(error,
                   "%s has %zu columns, and nothing says which are I and Q; call them so in a "
                   "line above, or save only those two",
                   name, layout->column_count);
}

/* Leaves out the line that the head cuts through, or if that is most of it, its last number. */
static const char *end_of_whole_part(const char *text, size_t size)
{
    for (size_t at = size; at > size - size / 8; at--) {
        if (text[at - 1] == '\n' || text[at - 1] == '\r')
            return text + at;
    }
    const char *end = text + size;
    while (end > text && !strchr(",;\t)\r\n", end[-1]) &&
           !(end[-1] == ' ' && isalnum((unsigned char)*end)))
        end--;
    /* A sign may be left, if it stood apart. */
    while (end > text && strchr(" +-", end[-1]))
        end--;
    return end;
}

/* Commas are decimal marks if that leaves I and Q on a line, and spoils no later row. */
static bool has_decimal_commas(text_span text)
{
    text.decimal_comma = true;
    const line run = find_run(&text);
    if (run.count == 0 || (run.count == 1 && !run.is_complex))
        return false;
    text_span plain = text;
    plain.decimal_comma = false;
    for (const char *at = text.start; at < text.end;) {
        const line found = read_line(&text, at);
        if (found.word && at > run.start && read_line(&plain, at).count > 0)
            return false;
        at = found.next;
    }
    return true;
}

bool aw_csv_find_layout(const char *text, size_t size, bool whole, const char *name,
                        aw_csv_layout *layout, aw_error *error)
{
    text_span span = {text, whole ? text + size : end_of_whole_part(text, size), false};
    span.decimal_comma = has_decimal_commas(span);
    const line run = find_run(&span);
    if (run.word)
        return aw_fail(error,
                       "%s has no rows of numbers alone: its last has '%s'; save I and Q as two "
                       "columns and nothing else, or pass --format if it holds raw samples",
                       name, aw_word_at(run.word, span.end).text);
    if (run.count == 0)
        return aw_fail(error, "%s has no rows of numbers in its first MiB; check the path", name);
    *layout = (aw_csv_layout){.decimal_comma = span.decimal_comma,
                              .column_count = run.count > AW_MAX_COLUMNS ? 0 : run.count,
                              .channel_count = 1,
                              .tuning = AW_NO_TUNING};
    const line names = read_header(&span, &run, layout);
    const row_summary rows = summarise_rows(&span, text + layout->start);
    if (rows.count == 1 && whole)
        layout->column_count = 0;
    layout->is_complex = rows.is_complex;
    layout->full_scale = choose_full_scale(&span, layout, &rows);
    return assign_columns(&names, &rows, name, layout, error);
}
