/* Text and numbers as people and their editors write them. */
#pragma once

#include <stddef.h>

#include "dsp/error.h"

enum { AW_TEXT_MAX_BYTES = 64 << 20 };

/* U+FFFD, which stands in for bytes of an unknown code page. A reader can pass over it in a
 * comment, and should refuse it in a value. */
#define AW_TEXT_REPLACEMENT "\xEF\xBF\xBD"

/* Turns UTF-8, UTF-16 or UTF-32, with or without a byte-order mark and with any kind of line
 * ending, into a valid UTF-8 string whose lines end in '\n'. `name` is for the error.
 * The caller frees the result. Returns NULL if the bytes are not text. */
char *aw_text_decode(const void *bytes, size_t length, const char *name, aw_error *error);

/* The same for a whole file, or pipe, of at most AW_TEXT_MAX_BYTES. */
char *aw_text_load(const char *path, aw_error *error);

/* Reads a finite decimal number such as "-3", "20e6", "5.18G", "5180 MHz" or "20 MS/s". The
 * multipliers k, M and G and the units are read in either case. Anything more makes it fail. */
bool aw_text_number(const char *text, double *value);

/* Reads "4096", "100M", "100 MB" or "1.5GiB", in either case. k to T are powers of 1000, and Ki to
 * Ti of 1024. */
bool aw_text_size(const char *text, double *bytes);

/* Reads "250ms", "5 s", "10m", "1h30min" or "2 days", in either case. A unit is needed. */
bool aw_text_duration(const char *text, double *seconds);

/* The place of a word among alternatives divided by '|', in either letter case, or -1. */
int aw_text_choice(const char *alternatives, const char *word, size_t word_length);

/* How unlike a known name some typed text is, for finding what a slip was meant to be. Zero only
 * for the same name, but letter case does not matter, and '-', '_' and ' ' are alike. */
size_t aw_text_distance(const char *name, const char *typed);

/* Whether `text` ends in `suffix`, in either letter case. */
bool aw_text_has_suffix(const char *text, const char *suffix);

/* Replaces control characters with '?', so that text from outside is safe on a terminal. */
void aw_text_make_printable(char *text);
