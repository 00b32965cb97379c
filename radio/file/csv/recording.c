/* Samples written as text, read as they come, however long a line is. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "radio/file/csv/layout.h"
#include "radio/file/csv/narrow.h"
#include "radio/file/csv/number.h"
#include "radio/file/reader.h"

/* Two real rows longer than this may well be all of I and then all of Q. */
enum { LONGEST_WRAPPED_LINE = 256 };

typedef struct {
    uint64_t line;
    uint64_t column; /* numbers so far on this line */
    bool in_comment;
    bool after_long_line;
    bool has_i; /* where samples run on, I waits here for its Q */
    double i, q;
} place;

typedef struct {
    aw_file *file;
    aw_csv_layout layout;
    uint64_t start;
    place at;
    aw_cf *next; /* where the next sample goes */
} recording;

static void deliver(recording *self, double i, double q)
{
    const double scale = 1 / self->layout.full_scale;
    *self->next++ = aw_complex((float)(i * scale), (float)(q * scale));
}

static bool runs_on(const recording *self)
{
    return self->layout.column_count == 0 ||
           (self->layout.column_count == 1 && !self->layout.is_complex);
}

static bool take_number(recording *self, const aw_token *number, aw_error *error)
{
    const aw_csv_layout *layout = &self->layout;
    place *at = &self->at;
    if (number->is_complex && !layout->is_complex)
        return aw_fail(error,
                       "%s, line %" PRIu64 ": a complex number follows a MiB of real ones; write "
                       "all of them like 0+0i",
                       self->file->name, at->line);
    if (at->after_long_line)
        return aw_fail(error,
                       "%s, line %" PRIu64 ": a second long row could be Q, another channel or "
                       "more samples; save I and Q as two columns",
                       self->file->name, at->line);
    if (!runs_on(self)) {
        if (at->column == layout->i_column)
            at->i = number->re;
        if (at->column == layout->q_column)
            at->q = layout->is_complex ? number->im : number->re;
    } else if (layout->is_complex) {
        deliver(self, number->re, number->im);
    } else {
        if (at->has_i)
            deliver(self, at->i, number->re);
        at->has_i = !at->has_i;
        at->i = number->re;
    }
    at->column++;
    return true;
}

static bool end_line(recording *self, aw_error *error)
{
    const size_t expected = self->layout.column_count;
    place *at = &self->at;
    if (expected > 0 && at->column > 0 && at->column != expected)
        return aw_fail(error,
                       "%s, line %" PRIu64 " has %" PRIu64 " number%s, where those above have %zu; "
                       "mend it or remove it",
                       self->file->name, at->line, at->column, at->column == 1 ? "" : "s",
                       expected);
    if (at->column > 0 && !runs_on(self))
        deliver(self, at->i, at->q);
    at->after_long_line |= at->column > LONGEST_WRAPPED_LINE && !self->layout.is_complex;
    at->line++;
    at->column = 0;
    return true;
}

/* Takes one token, which gives one sample at most. */
static bool step(recording *self, aw_error *error)
{
    aw_buffer *input = &self->file->input;
    const char *text = (const char *)input->data, *end = text + input->size;
    if (self->at.in_comment) {
        const char *line_end = aw_line_end(text, end);
        self->at.in_comment = line_end == end;
        aw_buffer_drop(input, (size_t)(line_end - text));
        return true;
    }
    const aw_token token = aw_token_read(text, end, self->layout.decimal_comma);
    if (token.kind == AW_TOKEN_OTHER) {
        /* A number that the file's end cuts in two, as in "1e-". */
        if (!input->ended || aw_line_end(text, end) < end || input->size > 64)
            return aw_fail(error,
                           "%s, line %" PRIu64 ": '%s' is not a number; mend it or remove it",
                           self->file->name, self->at.line, aw_word_at(text, end).text);
        self->file->truncated = true;
        self->at.column = 0;
        aw_buffer_drop(input, input->size);
        return true;
    }
    if ((token.kind == AW_TOKEN_NUMBER && !take_number(self, &token, error)) ||
        (token.kind == AW_TOKEN_LINE_END && !end_line(self, error)))
        return false;
    self->at.in_comment = token.kind == AW_TOKEN_COMMENT;
    aw_buffer_drop(input, token.length);
    return true;
}

/* The last line need not end in a line break. */
static bool finish(recording *self, aw_error *error)
{
    place *at = &self->at;
    if (at->has_i || (at->column > 0 && at->column < self->layout.column_count)) {
        self->file->truncated = true;
        at->column = 0;
    }
    return at->column == 0 || end_line(self, error);
}

/* A faulty token is not taken, so after the samples before it, the next read meets it again. */
static aw_read read_text(void *state, aw_cf *samples, size_t capacity, aw_error *notice)
{
    recording *self = state;
    aw_buffer *input = &self->file->input;
    const ssize_t held = aw_buffer_fill(input, AW_MAX_NUMBER_BYTES, notice);
    if (held < 0)
        return held == AW_BYTES_LATER ? (aw_read){.status = AW_READ_SAMPLES} : AW_FAILED_READ;
    self->next = samples;
    const size_t least = input->ended ? 1 : AW_MAX_NUMBER_BYTES;
    bool ok = held > 0 || finish(self, notice);
    while (ok && self->next < samples + capacity && input->size >= least)
        ok = step(self, notice);
    const size_t count = (size_t)(self->next - samples);
    if (count == 0 && !ok)
        return AW_FAILED_READ;
    return (aw_read){.status = count == 0 && held == 0 ? AW_READ_END : AW_READ_SAMPLES,
                     .count = count};
}

static bool rewind_text(void *state, aw_error *error)
{
    recording *self = state;
    self->at = (place){.line = self->layout.first_line};
    return aw_buffer_seek(&self->file->input, self->start, error);
}

/* Text with a digit in it, and none of the control characters that raw samples are full of. */
bool aw_csv_recognise(const aw_file *file)
{
    const aw_buffer *input = &file->input;
    const aw_text_units units = aw_text_units_of(input);
    const size_t count = MIN(AW_HEAD_BYTES, (input->size - units.mark_bytes) / units.unit_bytes);
    char text[AW_HEAD_BYTES];
    aw_narrow(units, input->data + units.mark_bytes, count, text);
    size_t digits = 0, foreign = 0;
    for (size_t i = 0; i < count; i++) {
        if (text[i] == '\0' || (text[i] < ' ' && !strchr("\t\r\n\x1A", text[i])))
            return false;
        digits += text[i] >= '0' && text[i] <= '9';
        foreign += text[i] == '?';
    }
    return digits > foreign;
}

static bool find_layout(recording *self, aw_error *error)
{
    aw_file *file = self->file;
    aw_buffer *input = &file->input;
    if (!aw_narrow_input(input, error) || !aw_buffer_await(input, AW_CSV_HEAD_BYTES, error))
        return false;
    const size_t size = MIN(input->size, AW_CSV_HEAD_BYTES);
    char *head = calloc(1, size + 1);
    if (!head)
        return aw_fail(error, "%s: out of memory", file->name);
    memcpy(head, input->data, size);
    const bool found = aw_csv_find_layout(head, size, input->ended && size == input->size,
                                          file->name, &self->layout, error);
    free(head);
    return found;
}

bool aw_csv_open(aw_file *file, aw_error *error)
{
    recording *self = calloc(1, sizeof *self);
    if (!self)
        return aw_fail(error, "%s: out of memory", file->name);
    self->file = file;
    file->samples = (aw_backend){.state = self, .read = read_text, .close = free};
    aw_csv_layout *layout = &self->layout;
    size_t channel = 0;
    if (!find_layout(self, error) ||
        !aw_file_choose_channel(file, layout->channel_count, &channel, error))
        return false;
    layout->i_column += channel * (layout->is_complex ? 1 : 2);
    layout->q_column += channel * (layout->is_complex ? 1 : 2);
    file->channel_taken = true;
    file->tuning = layout->tuning;
    file->samples.rewind = file->input.source.seek ? rewind_text : NULL;
    aw_buffer_drop(&file->input, layout->start);
    self->start = file->input.position;
    self->at.line = layout->first_line;
    return true;
}
