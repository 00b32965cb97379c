#include "radio/file/sigmf/metadata.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "radio/file/sigmf/json_walk.h"
#include "radio/file/tuning.h"
#include "radio/text.h"

/* Whole numbers up to here are exact as doubles. */
static const double max_count = 0x1p53;

static const char *const core_keys[] = {
    "core:datatype", "core:sample_rate",   "core:author",       "core:collection",
    "core:dataset",  "core:data_doi",      "core:description",  "core:hw",
    "core:license",  "core:metadata_only", "core:meta_doi",     "core:num_channels",
    "core:offset",   "core:recorder",      "core:sha512",       "core:trailing_bytes",
    "core:version",  "core:geolocation",   "core:extensions",   "core:sample_start",
    "core:datetime", "core:frequency",     "core:global_index", "core:header_bytes",
};

typedef struct {
    const char *text;
    const char *name;
    aw_sigmf_metadata *metadata;
    aw_error *error;
    uint64_t offset; /* the index that the dataset's first sample goes by */
    uint64_t
        next_index; /* what core:global_index would be at the last capture, had none been lost */
    size_t capture_room;
    bool has_global;
    bool quiet; /* a fault needs no message, whose line would take a search */
} parser;

/* A key's value whatever its letter case, or NULL if it is missing or null. */
static json_t *member(json_t *object, const char *wanted)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(object, key, value)
    {
        if (strcasecmp(key, wanted) == 0 && !json_is_null(value))
            return value;
    }
    return NULL;
}

/* Jansson keeps no positions, so this is the line where the key first appears. */
static size_t line_of(const parser *self, const char *key)
{
    char quoted[128];
    (void)snprintf(quoted, sizeof quoted, "\"%s\"", key);
    const char *found = strcasestr(self->text, quoted);
    size_t line = 1;
    for (const char *letter = self->text; found && letter < found; letter++)
        line += *letter == '\n';
    return line;
}

static bool refuse(const parser *self, const char *key, const char *why)
{
    return !self->quiet &&
           aw_fail(self->error, "%s, line %zu: %s %s", self->name, line_of(self, key), key, why);
}

static bool is_core_key(const char *key)
{
    for (size_t i = 0; i < sizeof core_keys / sizeof *core_keys; i++) {
        if (strcasecmp(core_keys[i], key) == 0)
            return true;
    }
    return false;
}

/* Other namespaces belong to extensions, which may hold anything. */
static void warn_of_unknown_key(const parser *self, json_t *object)
{
    aw_error *warning = &self->metadata->warning;
    for (void *at = json_object_iter(object); at && !*warning->text;
         at = json_object_iter_next(object, at)) {
        const char *key = json_object_iter_key(at);
        if ((strchr(key, ':') && strncasecmp(key, "core:", 5) != 0) || is_core_key(key))
            continue;
        const char *nearest = core_keys[0];
        for (size_t i = 1; i < sizeof core_keys / sizeof *core_keys; i++) {
            if (aw_text_distance(core_keys[i], key) < aw_text_distance(nearest, key))
                nearest = core_keys[i];
        }
        aw_fail(warning, "%s, line %zu: unknown key '%.60s' was ignored; the nearest is %s",
                self->name, line_of(self, key), key, nearest);
    }
}

/* Leaves `number` as it is if the key is missing. */
static bool read_number(const parser *self, json_t *object, const char *key, double *number)
{
    const json_t *value = member(object, key);
    if (json_is_number(value))
        *number = json_number_value(value);
    else if (value && !(json_is_string(value) && aw_text_number(json_string_value(value), number)))
        return refuse(self, key, "is not a number; write it like 20000000, 20e6 or \"20M\"");
    return true;
}

static bool read_count(const parser *self, json_t *object, const char *key, uint64_t *count)
{
    double number = NAN;
    if (!read_number(self, object, key, &number))
        return false;
    if (isnan(number))
        return true;
    if (number < 0 || number > max_count || number != rint(number))
        return refuse(self, key, "must be a whole number from 0 to 2^53");
    *count = (uint64_t)number;
    return true;
}

static const char *read_text(json_t *object, const char *key)
{
    const json_t *value = member(object, key);
    return value && !json_is_string(value) ? "" : json_string_value(value);
}

static bool read_datatype(const parser *self, json_t *global)
{
    const char *datatype = read_text(global, "core:datatype");
    if (!datatype)
        return true;
    char word[16] = "";
    (void)sscanf(datatype, "%15s", word);
    if (tolower((unsigned char)word[0]) == 'r')
        return refuse(self, "core:datatype", "is a real type; record complex (I and Q) samples");
    self->metadata->has_format = aw_sample_format_parse(word, &self->metadata->format);
    return true;
}

static bool read_dataset(const parser *self, json_t *global)
{
    const char *dataset = read_text(global, "core:dataset");
    if (!dataset)
        return true;
    if (!*dataset || strchr(dataset, '/') || strlen(dataset) >= sizeof self->metadata->dataset)
        return refuse(self, "core:dataset", "must be the bare name of a file in the same folder");
    memcpy(self->metadata->dataset, dataset, strlen(dataset) + 1);
    return true;
}

static bool read_global(parser *self, json_t *global)
{
    aw_sigmf_metadata *metadata = self->metadata;
    warn_of_unknown_key(self, global);
    if (!read_datatype(self, global) || !read_dataset(self, global) ||
        !read_number(self, global, "core:sample_rate", &metadata->sample_rate_hz) ||
        !read_count(self, global, "core:num_channels", &metadata->channel_count) ||
        !read_count(self, global, "core:offset", &self->offset) ||
        !read_count(self, global, "core:trailing_bytes", &metadata->trailing_bytes))
        return false;
    if (json_is_true(member(global, "core:metadata_only")))
        return refuse(self, "core:metadata_only", "says that there are no samples to read");
    return true;
}

/* RFC 3339, as in 2026-12-20T10:15:02.123456Z. Returns zero for anything else. */
static int64_t parse_time_ns(const char *text)
{
    struct tm civil = {0};
    const char *rest = strptime(text, "%Y-%m-%d", &civil);
    rest = rest && *rest ? strptime(rest + 1, "%H:%M:%S", &civil) : NULL;
    if (!rest || civil.tm_year < 70 || civil.tm_year > 300)
        return 0;
    int64_t fraction_ns = 0;
    if (*rest == '.') {
        for (int64_t worth = 100000000; isdigit((unsigned char)*++rest); worth /= 10)
            fraction_ns += (*rest - '0') * worth;
    }
    struct tm zone = {0};
    if (*rest && strcasecmp(rest, "Z") != 0 && !strptime(rest, "%z", &zone))
        return 0;
    return ((int64_t)timegm(&civil) - zone.tm_gmtoff) * 1000000000 + fraction_ns;
}

/* Writers differ on whether indices count core:offset in, but one below it cannot. */
static bool read_start(parser *self, json_t *object, uint64_t *start)
{
    *start = self->offset;
    if (!read_count(self, object, "core:sample_start", start))
        return false;
    if (*start < self->offset)
        self->offset = 0;
    *start -= self->offset;
    return true;
}

/* Returns NULL if there is no memory for it. */
static aw_sigmf_capture *add_capture(parser *self)
{
    aw_sigmf_metadata *metadata = self->metadata;
    if (metadata->capture_count == self->capture_room) {
        self->capture_room = 2 * self->capture_room + 2;
        void *grown =
            reallocarray(metadata->captures, self->capture_room, sizeof(aw_sigmf_capture));
        if (!grown) {
            aw_fail(self->error, "%s: out of memory", self->name);
            return NULL;
        }
        metadata->captures = grown;
    }
    aw_sigmf_capture *capture = &metadata->captures[metadata->capture_count++];
    *capture = (aw_sigmf_capture){.frequency_hz = NAN};
    return capture;
}

static void note_reach(const parser *self, uint64_t samples)
{
    if (samples > self->metadata->described_samples)
        self->metadata->described_samples = samples;
}

static bool read_capture(parser *self, json_t *object)
{
    aw_sigmf_capture *capture = add_capture(self);
    if (!capture)
        return false;
    aw_sigmf_capture *previous = capture - 1;
    warn_of_unknown_key(self, object);
    if (!read_start(self, object, &capture->start) ||
        !read_count(self, object, "core:header_bytes", &capture->header_bytes) ||
        !read_number(self, object, "core:frequency", &capture->frequency_hz))
        return false;
    if (isnan(aw_tuning_centre(capture->frequency_hz)))
        capture->frequency_hz = previous->frequency_hz;
    if (capture->start < previous->start)
        return refuse(self, "core:sample_start", "goes backwards; sort the captures by it");
    note_reach(self, capture->start);
    const uint64_t expected = self->next_index + (capture->start - previous->start);
    self->next_index = expected;
    if (!read_count(self, object, "core:global_index", &self->next_index))
        return false;
    if (previous != self->metadata->captures) {
        capture->lost_samples = self->next_index > expected ? self->next_index - expected : 0;
        return true;
    }
    previous->frequency_hz = capture->frequency_hz;
    const char *time = read_text(object, "core:datetime");
    if (time && capture->start == 0)
        self->metadata->start_time_ns = parse_time_ns(time);
    return true;
}

/* Annotations serve only to show that a dataset was cut short, so faulty ones are passed over. */
static bool read_annotation(parser *self, json_t *object)
{
    uint64_t start = 0, count = 0;
    self->quiet = true;
    if (read_start(self, object, &start) && read_count(self, object, "core:sample_count", &count))
        note_reach(self, start + count);
    self->quiet = false;
    return true;
}

static bool read_global_object(parser *self, json_t *global)
{
    self->has_global = json_is_object(global);
    return !self->has_global || read_global(self, global);
}

static bool refuse_captures(parser *self, json_t *value)
{
    return json_is_null(value) || refuse(self, "captures", "must be a list, in square brackets");
}

typedef bool value_reader(parser *self, json_t *value);

/* A member of the document, with the readers for an entry of a list and for anything else. */
typedef struct {
    const char *key;
    value_reader *read_entry;
    value_reader *read_whole;
    bool is_last; /* to be read, so the rest of the document is checked with it */
} section;

static void take_value(parser *self, aw_json_walk *walk, value_reader *read)
{
    json_t *value = aw_json_take_value(walk);
    if (value && read && !read(self, value))
        walk->failed = true;
    json_decref(value);
}

/* Reads one section, and passes over the others. */
static bool read_section(parser *self, const section *wanted)
{
    static const section other = {0};
    aw_json_walk walk = {.text = self->text,
                         .end = self->text + strlen(self->text),
                         .at = self->text,
                         .name = self->name,
                         .error = self->error};
    if (!aw_json_accept(&walk, '{')) {
        take_value(self, &walk, NULL);
        return !walk.failed;
    }
    for (size_t i = 0; aw_json_has_member(&walk, '}', i); i++) {
        json_t *key = aw_json_take_key(&walk);
        const bool found = key && strcasecmp(json_string_value(key), wanted->key) == 0;
        const section *readers = found ? wanted : &other;
        json_decref(key);
        if (!aw_json_accept(&walk, '['))
            take_value(self, &walk, readers->read_whole);
        else
            for (size_t n = 0; aw_json_has_member(&walk, ']', n); n++)
                take_value(self, &walk, readers->read_entry);
        if (found && !wanted->is_last)
            return !walk.failed;
    }
    aw_json_finish(&walk);
    return !walk.failed;
}

/* Text in an old code page is harmless in a description, and the keys read here are ASCII. Each
 * section needs those before it, whatever their order in the file. */
bool aw_sigmf_parse(const char *text, const char *name, aw_sigmf_metadata *metadata,
                    aw_error *error)
{
    static const section global = {"global", NULL, read_global_object, false};
    static const section captures = {"captures", read_capture, refuse_captures, false};
    static const section annotations = {"annotations", read_annotation, NULL, true};
    *metadata = (aw_sigmf_metadata){.sample_rate_hz = NAN, .channel_count = 1};
    parser self = {.text = text, .name = name, .metadata = metadata, .error = error};
    if (!read_section(&self, &global))
        return false;
    if (!self.has_global)
        return aw_fail(error, "%s is not SigMF metadata: it has no \"global\" object", name);
    /* An unlisted capture comes first, since the listed ones need not start at zero. */
    return add_capture(&self) && read_section(&self, &captures) &&
           read_section(&self, &annotations);
}

void aw_sigmf_clear(aw_sigmf_metadata *metadata)
{
    free(metadata->captures);
    *metadata = (aw_sigmf_metadata){0};
}
