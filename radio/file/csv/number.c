#include "radio/file/csv/number.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_DIGITS = 96, MAX_BLANKS = 16 };

typedef struct {
    const char *at;
    const char *end;
    bool decimal_comma;
} scanner;

static int peek(const scanner *self, size_t ahead)
{
    return (size_t)(self->end - self->at) > ahead ? (unsigned char)self->at[ahead] : '\n';
}

static bool is_any(int letter, const char *letters)
{
    return letter != 0 && strchr(letters, letter);
}

static bool take_word(scanner *self, const char *word)
{
    const size_t length = strlen(word);
    if (tolower(peek(self, 0)) != tolower((unsigned char)*word) ||
        (size_t)(self->end - self->at) < length || strncasecmp(self->at, word, length) != 0)
        return false;
    self->at += length;
    return true;
}

/* The last two are UTF-8's no-break space, and the mark that ends a file from DOS. */
static bool take_gap(scanner *self)
{
    if (!is_any(peek(self, 0), " \t,;\"'()[]{}|\x1A"))
        return take_word(self, "\xC2\xA0");
    self->at++;
    return true;
}

static void skip_blanks(scanner *self)
{
    for (int i = 0; i < MAX_BLANKS && peek(self, 0) == ' '; i++)
        self->at++;
}

/* Returns 1, -1, or zero if there is no sign. */
static int take_sign(scanner *self)
{
    if (take_word(self, "-") || take_word(self, "\xE2\x88\x92"))
        return -1;
    return take_word(self, "+") ? 1 : 0;
}

static size_t skip_digits(const scanner *self, size_t from)
{
    while (from < MAX_DIGITS && isdigit(peek(self, from)))
        from++;
    return from;
}

static bool take_magnitude(scanner *self, double *value)
{
    const size_t mark = skip_digits(self, 0);
    const bool has_comma =
        self->decimal_comma && mark > 0 && peek(self, mark) == ',' && isdigit(peek(self, mark + 1));
    size_t length = has_comma || peek(self, mark) == '.' ? skip_digits(self, mark + 1) : mark;
    if (mark == 0 && length <= 1) {
        *value = NAN; /* which the pipeline takes for zero */
        return take_word(self, "nan") || take_word(self, "inf");
    }
    const size_t exponent = length + 1 + is_any(peek(self, length + 1), "+-");
    if (is_any(peek(self, length), "eE") && isdigit(peek(self, exponent)))
        length = skip_digits(self, exponent);
    if (length >= MAX_DIGITS)
        return false;
    char digits[MAX_DIGITS];
    memcpy(digits, self->at, length);
    digits[length] = '\0';
    if (has_comma)
        digits[mark] = '.';
    *value = strtod(digits, NULL);
    self->at += length;
    return true;
}

static bool take_real(scanner *self, double *value)
{
    const int sign = take_sign(self);
    if (!take_magnitude(self, value))
        return false;
    *value = sign < 0 ? -*value : *value;
    return true;
}

static bool take_imaginary_unit(scanner *self)
{
    const size_t star = peek(self, 0) == '*';
    if (!is_any(peek(self, star), "ijIJ"))
        return false;
    self->at += star + 1;
    take_word(self, "m"); /* Julia's 2im */
    return true;
}

/* As in "+2i", " - 2j", "+j2", and the "+-2i" that a format of "%f+%fi" gives. */
static bool take_imaginary_part(scanner *self, double *value)
{
    scanner trial = *self;
    skip_blanks(&trial);
    const int sign = take_sign(&trial);
    skip_blanks(&trial);
    const bool unit_first = tolower(peek(&trial, 1)) != 'n' && take_imaginary_unit(&trial);
    double part = 0;
    if (sign == 0 || !take_real(&trial, &part) || !(unit_first || take_imaginary_unit(&trial)))
        return false;
    *value = sign * part;
    *self = trial;
    return true;
}

/* Where commas may be decimal marks, one with a number right after it divides nothing. */
static bool ends_here(scanner self)
{
    if (self.decimal_comma && peek(&self, 0) == ',' && is_any(peek(&self, 1), "0123456789+-."))
        return false;
    return is_any(peek(&self, 0), "\r\n#%") || take_gap(&self);
}

static bool take_number(scanner *self, aw_token *token)
{
    if (!take_real(self, &token->re))
        return false;
    token->is_complex = take_imaginary_unit(self);
    if (token->is_complex) {
        token->im = token->re;
        token->re = 0;
    } else {
        token->is_complex = take_imaginary_part(self, &token->im);
    }
    return ends_here(*self);
}

/* A spreadsheet's accounting format writes -0.5 as (0.5). */
static bool take_bracketed_negative(scanner *self, aw_token *token)
{
    scanner trial = *self;
    double magnitude = 0;
    if (!take_word(&trial, "(") || !take_magnitude(&trial, &magnitude) || !take_word(&trial, ")"))
        return false;
    token->re = -magnitude;
    *self = trial;
    return true;
}

aw_token aw_token_read(const char *text, const char *end, bool decimal_comma)
{
    scanner self = {text, end, decimal_comma};
    aw_token token = {.kind = AW_TOKEN_NUMBER};
    if (take_bracketed_negative(&self, &token))
        token.kind = AW_TOKEN_NUMBER;
    else if (take_gap(&self))
        token.kind = AW_TOKEN_GAP;
    else if (take_word(&self, "\r\n") || take_word(&self, "\r") || take_word(&self, "\n"))
        token.kind = AW_TOKEN_LINE_END;
    else if (take_word(&self, "#") || take_word(&self, "%") || take_word(&self, "//"))
        token.kind = AW_TOKEN_COMMENT;
    else if (!take_number(&self, &token))
        token.kind = AW_TOKEN_OTHER;
    token.length = (size_t)(self.at - text);
    return token;
}

const char *aw_line_end(const char *text, const char *end)
{
    while (text < end && *text != '\n' && *text != '\r')
        text++;
    return text;
}

aw_word aw_word_at(const char *text, const char *end)
{
    aw_word word = {""};
    for (size_t i = 0; i < sizeof word.text - 1 && text + i < end; i++) {
        const int letter = (unsigned char)text[i];
        if (i > 0 && is_any(letter, " \t,;\r\n"))
            break;
        word.text[i] = (char)(isprint(letter) ? letter : '?');
    }
    return word;
}
