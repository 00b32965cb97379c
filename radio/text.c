#include "radio/text.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *name; /* as iconv knows it */
    size_t unit_bytes;
    size_t mark_bytes;
    uint8_t mark[4];
} encoding;

/* UTF-32LE comes first because its mark starts like that of UTF-16LE. */
static const encoding marked_encodings[] = {
    {"UTF-32LE", 4, 4, {0xFF, 0xFE, 0, 0}}, {"UTF-32BE", 4, 4, {0, 0, 0xFE, 0xFF}},
    {"UTF-16LE", 2, 2, {0xFF, 0xFE}},       {"UTF-16BE", 2, 2, {0xFE, 0xFF}},
    {"UTF-8", 1, 3, {0xEF, 0xBB, 0xBF}},
};

static encoding detect_encoding(const uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < sizeof marked_encodings / sizeof *marked_encodings; i++) {
        const encoding *marked = &marked_encodings[i];
        if (length >= marked->mark_bytes && memcmp(bytes, marked->mark, marked->mark_bytes) == 0)
            return *marked;
    }
    /* Configuration and metadata start with an ASCII character, which gives UTF-16 away. */
    if (length >= 2 && (bytes[0] == 0) != (bytes[1] == 0))
        return (encoding){.name = bytes[0] ? "UTF-16LE" : "UTF-16BE", .unit_bytes = 2};
    return (encoding){.name = "UTF-8", .unit_bytes = 1};
}

enum { REPLACEMENT_BYTES = sizeof AW_TEXT_REPLACEMENT - 1 };

/* glibc lets code points beyond Unicode through from UTF-8; their first byte tells them. */
static void mask_beyond_unicode(char *text, size_t length)
{
    bool inside = false;
    for (size_t i = 0; i < length; i++) {
        const uint8_t byte = (uint8_t)text[i];
        if (byte < 0x80 || byte >= 0xC0)
            inside = byte > 0xF4 || (byte == 0xF4 && (uint8_t)text[i + 1] >= 0x90);
        if (inside)
            text[i] = '?';
    }
}

/* `text` has room for a replacement of every byte. Returns its length. */
static size_t convert(iconv_t converter, size_t unit_bytes, const uint8_t *bytes, size_t length,
                      char *text)
{
    char *in = (char *)bytes;
    char *out = text;
    size_t room = REPLACEMENT_BYTES * length;
    while (length > 0 && iconv(converter, &in, &length, &out, &room) == (size_t)-1) {
        const size_t skipped = length < unit_bytes ? length : unit_bytes;
        in += skipped;
        length -= skipped;
        out = mempcpy(out, AW_TEXT_REPLACEMENT, REPLACEMENT_BYTES);
        room -= REPLACEMENT_BYTES;
    }
    *out = '\0';
    mask_beyond_unicode(text, (size_t)(out - text));
    return (size_t)(out - text);
}

static void unify_line_endings(char *text)
{
    char *out = text;
    for (const char *in = text; *in; in++) {
        if (*in != '\r')
            *out++ = *in;
        else if (in[1] != '\n')
            *out++ = '\n';
    }
    *out = '\0';
}

char *aw_text_decode(const void *bytes, size_t length, const char *name, aw_error *error)
{
    const encoding found = detect_encoding(bytes, length);
    iconv_t converter = iconv_open("UTF-8", found.name);
    if ((intptr_t)converter == -1) {
        aw_fail(error, "%s: this system cannot read %s; save the file as UTF-8", name, found.name);
        return NULL;
    }
    char *text = malloc(REPLACEMENT_BYTES * length + 1);
    size_t converted = 0;
    if (text)
        converted = convert(converter, found.unit_bytes, (const uint8_t *)bytes + found.mark_bytes,
                            length - found.mark_bytes, text);
    (void)iconv_close(converter);
    if (!text) {
        aw_fail(error, "%s: out of memory", name);
        return NULL;
    }
    if (strlen(text) != converted) {
        aw_fail(error, "%s: this is not a text file, since it holds zero bytes; check the path",
                name);
        free(text);
        return NULL;
    }
    unify_line_endings(text);
    return text;
}

/* Copies until the end, or until just past the limit. Returns false and sets errno on failure. */
static bool copy_bounded(FILE *from, FILE *to)
{
    char block[16384];
    size_t total = 0;
    while (total <= AW_TEXT_MAX_BYTES && !feof(from)) {
        const size_t count = fread(block, 1, sizeof block, from);
        if (ferror(from) || fwrite(block, 1, count, to) != count)
            return false;
        total += count;
    }
    return fflush(to) == 0;
}

char *aw_text_load(const char *path, aw_error *error)
{
    char *bytes = NULL;
    size_t length = 0;
    char *text = NULL;
    FILE *file = fopen(path, "rbe");
    FILE *memory = file ? open_memstream(&bytes, &length) : NULL;
    if (!memory || !copy_bounded(file, memory))
        aw_fail(error, "cannot read %s: %s; check the path and its permissions", path,
                strerror(errno));
    else if (length > AW_TEXT_MAX_BYTES)
        aw_fail(error, "%s: larger than the limit of %d MiB for a text file; check the path", path,
                AW_TEXT_MAX_BYTES >> 20);
    else
        text = aw_text_decode(bytes, length, path, error);
    if (memory)
        (void)fclose(memory);
    if (file)
        (void)fclose(file);
    free(bytes);
    return text;
}

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, " \t");
}

static const char *skip_unit(const char *text)
{
    static const char *const units[] = {"hz", "sps", "s/s", "dbfs", "db", "ppm"};
    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        if (strncasecmp(text, units[i], strlen(units[i])) == 0)
            return text + strlen(units[i]);
    }
    return text;
}

/* Returns what follows the number and any blanks, or NULL if `text` starts with none. */
static const char *read_decimal(const char *text, double *number)
{
    text = skip_blanks(text);
    char *end = NULL;
    *number = strtod(text, &end);
    const size_t length = (size_t)(end - text);
    /* strtod also reads hexadecimal, "inf" and "nan". */
    return length > 0 && strspn(text, "0123456789+-.eE") >= length ? skip_blanks(end) : NULL;
}

/* Going through decimal again undoes the product's rounding: 4.1G is 4100000000. */
static double scaled(double number, double factor)
{
    char digits[32];
    (void)snprintf(digits, sizeof digits, "%.15g", number * factor);
    return strtod(digits, NULL);
}

/* The place of `letter` among `multipliers`, from 1, or zero. */
static int power_of(char letter, const char *multipliers)
{
    const char *found = letter ? strchr(multipliers, tolower((unsigned char)letter)) : NULL;
    return found ? (int)(found - multipliers) + 1 : 0;
}

static bool accept(double number, const char *rest, double *value)
{
    if (*skip_blanks(rest) != '\0' || !isfinite(number))
        return false;
    *value = number;
    return true;
}

bool aw_text_number(const char *text, double *value)
{
    double number = 0;
    const char *rest = read_decimal(text, &number);
    if (!rest)
        return false;
    const int power = power_of(*rest, "kmg");
    return accept(power ? scaled(number, pow(1000, power)) : number, skip_unit(rest + (power > 0)),
                  value);
}

int aw_text_choice(const char *alternatives, const char *word, size_t word_length)
{
    for (int place = 0;; place++) {
        const size_t length = strcspn(alternatives, "|");
        if (length == word_length && strncasecmp(alternatives, word, length) == 0)
            return place;
        if (alternatives[length] == '\0')
            return -1;
        alternatives += length + 1;
    }
}

static size_t count_letters(const char *text)
{
    size_t count = 0;
    while (isalpha((unsigned char)text[count]) || (unsigned char)text[count] >= 0x80)
        count++;
    return count;
}

bool aw_text_size(const char *text, double *bytes)
{
    double number = 0;
    const char *rest = read_decimal(text, &number);
    if (!rest)
        return false;
    const int power = power_of(*rest, "kmgt");
    const bool binary = power > 0 && tolower((unsigned char)rest[1]) == 'i';
    rest += (power > 0) + binary;
    const size_t length = count_letters(rest);
    return aw_text_choice("|b|byte|bytes", rest, length) >= 0 &&
           accept(scaled(number, pow(binary ? 1024 : 1000, power)), rest + length, bytes);
}

/* Zero if the word is no unit of time. */
static double seconds_in(const char *word, size_t length)
{
    static const struct {
        const char *names;
        double seconds;
    } units[] = {
        {"ns", 1e-9},
        {"us|µs", 1e-6},
        {"ms|msec", 1e-3},
        {"s|sec|secs|second|seconds", 1},
        {"m|min|mins|minute|minutes", 60},
        {"h|hr|hrs|hour|hours", 3600},
        {"d|day|days", 86400},
        {"w|week|weeks", 7 * 86400},
    };
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        if (aw_text_choice(units[i].names, word, length) >= 0)
            return units[i].seconds;
    return 0;
}

bool aw_text_duration(const char *text, double *seconds)
{
    double total = 0, last_unit = INFINITY;
    do {
        double number = 0;
        const char *word = read_decimal(text, &number);
        const size_t length = word ? count_letters(word) : 0;
        const double unit = word ? seconds_in(word, length) : 0;
        if (unit == 0 || unit >= last_unit || number < 0)
            return false;
        total += scaled(number, unit);
        last_unit = unit;
        text = skip_blanks(word + length);
    } while (*text);
    return accept(total, text, seconds);
}

enum { LONGEST_NAME = 48 };

static int fold(char letter)
{
    return letter == '_' || letter == ' ' ? '-' : tolower((unsigned char)letter);
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Levenshtein's, kept one row at a time. */
static size_t edit_distance(const char *name, const char *typed)
{
    const size_t length = strnlen(name, LONGEST_NAME);
    size_t row[LONGEST_NAME + 1];
    for (size_t i = 0; i <= length; i++)
        row[i] = i;
    for (; *typed; typed++) {
        size_t diagonal = row[0]++;
        for (size_t i = 1; i <= length; i++) {
            const size_t replaced = diagonal + (fold(name[i - 1]) != fold(*typed));
            diagonal = row[i];
            row[i] = least(replaced, least(row[i], row[i - 1]) + 1);
        }
    }
    return row[length];
}

/* "freq" is nearer to "frequency", and "sample_rate" to "rate", than
 * counting letters would make them. */
size_t aw_text_distance(const char *name, const char *typed)
{
    const size_t edits = edit_distance(name, typed);
    const bool contained = strcasestr(name, typed) || strcasestr(typed, name);
    return contained && edits > 2 ? 2 * LONGEST_NAME + edits : edits * LONGEST_NAME;
}

bool aw_text_has_suffix(const char *text, const char *suffix)
{
    const size_t length = strlen(text);
    return length >= strlen(suffix) && strcasecmp(text + length - strlen(suffix), suffix) == 0;
}

void aw_text_make_printable(char *text)
{
    for (uint8_t *byte = (uint8_t *)text; *byte; byte++) {
        if (byte[0] == 0xC2 && byte[1] >= 0x80 && byte[1] < 0xA0) /* U+0080 to U+009F */
            byte[0] = byte[1] = '?';
        else if (*byte < ' ' || *byte == 0x7F)
            *byte = '?';
    }
}
