/* Splits text into numbers and the ends of lines. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* With this much text at hand, or all that there is, no number is cut in two. */
enum { AW_MAX_NUMBER_BYTES = 512 };

typedef enum {
    AW_TOKEN_NUMBER,
    AW_TOKEN_GAP, /* blanks, commas, semicolons, quotes or brackets */
    AW_TOKEN_LINE_END,
    AW_TOKEN_COMMENT, /* only its mark */
    AW_TOKEN_OTHER,
} aw_token_kind;

typedef struct {
    aw_token_kind kind;
    size_t length;
    double re, im;
    bool is_complex; /* written as 1+2i, 1 - 2j or 2i */
} aw_token;

/* Reads the token at `text`, which lies before `end`. With `decimal_comma`, a comma between digits
 * is a decimal mark too. */
aw_token aw_token_read(const char *text, const char *end, bool decimal_comma);

/* Where the line ends: at a CR, a LF, or `end`. */
const char *aw_line_end(const char *text, const char *end);

typedef struct {
    char text[41];
} aw_word;

/* The start of what is no number, as printable ASCII for a message. */
aw_word aw_word_at(const char *text, const char *end);
