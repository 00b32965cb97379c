/* Rohde & Schwarz's iq-tar: a tar archive of the samples and an XML file that describes them. */
#include <expat.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "radio/file/archive.h"
#include "radio/text.h"
#include "radio/unpack.h"

enum { MAX_XML_BYTES = 4 << 20, MAX_DEPTH = 64, TEXT_BYTES = 256 };

enum { SAMPLES, CLOCK, FORMAT, DATA_TYPE, SCALING, CHANNELS, DATA_NAME, FIELD_COUNT };

static const char *const field_names[FIELD_COUNT] = {
    "Samples", "Clock", "Format", "DataType", "ScalingFactor", "NumberOfChannels", "DataFilename"};

typedef struct {
    XML_Parser parser;
    const char *refusal;
    int depth;
    char key[TEXT_BYTES]; /* of the element that is open: its name, or its "name" attribute */
    char text[TEXT_BYTES];
    size_t length;
    char fields[FIELD_COUNT][TEXT_BYTES];
    aw_tuning user_data; /* each instrument has its own place for the frequency */
} description;

static void refuse(description *self, const char *why)
{
    self->refusal = why;
    (void)XML_StopParser(self->parser, XML_FALSE);
}

/* Entities are declared there, and can expand without end. */
static void on_doctype(void *state, const char *name, const char *system, const char *public,
                       int internal)
{
    (void)name, (void)system, (void)public, (void)internal;
    refuse(state, "a DOCTYPE is not allowed");
}

static void on_start(void *state, const char *name, const char **attributes)
{
    description *self = state;
    if (++self->depth > MAX_DEPTH)
        refuse(self, "its elements are nested too deeply");
    else if (self->depth == 1 && !strstr(name, "RS_IQ_TAR_FileFormat"))
        refuse(self, "it is not RS_IQ_TAR_FileFormat");
    const bool named = attributes[0] && strcmp(attributes[0], "name") == 0 && self->depth > 2;
    (void)snprintf(self->key, sizeof self->key, "%s", named ? attributes[1] : name);
    self->length = 0;
}

static void on_text(void *state, const char *text, int length)
{
    description *self = state;
    for (int i = 0; i < length && self->length < TEXT_BYTES - 1; i++) {
        if (self->length > 0 || !strchr(" \t\n", text[i]))
            self->text[self->length++] = text[i];
    }
}

static void on_end(void *state, const char *name)
{
    description *self = state;
    while (self->length > 0 && strchr(" \t\n", self->text[self->length - 1]))
        self->length--;
    self->text[self->length] = '\0';
    for (size_t i = 0; i < FIELD_COUNT && self->depth == 2; i++) {
        if (strcasecmp(name, field_names[i]) == 0)
            memcpy(self->fields[i], self->text, TEXT_BYTES);
    }
    double number = 0;
    if (strcasestr(self->key, "CenterFrequency") && aw_text_number(self->text, &number))
        aw_tuning_note(&self->user_data, self->key, number);
    self->depth--;
    self->length = 0;
}

static bool parse(const aw_file *file, const aw_archived_file *xml, description *self,
                  aw_error *error)
{
    self->parser = XML_ParserCreate(NULL);
    if (!self->parser)
        return aw_fail(error, "%s: out of memory", file->name);
    XML_SetUserData(self->parser, self);
    XML_SetStartDoctypeDeclHandler(self->parser, on_doctype);
    XML_SetElementHandler(self->parser, on_start, on_end);
    XML_SetCharacterDataHandler(self->parser, on_text);
    const bool parsed =
        XML_Parse(self->parser, xml->bytes, (int)xml->size, XML_TRUE) == XML_STATUS_OK ||
        aw_fail(error, "%s: %.100s, line %lu: %s; export the recording again", file->name,
                xml->name, (unsigned long)XML_GetCurrentLineNumber(self->parser),
                self->refusal ? self->refusal : XML_ErrorString(XML_GetErrorCode(self->parser)));
    XML_ParserFree(self->parser);
    return parsed;
}

static bool reject(const aw_file *file, const description *self, int field, const char *wanted,
                   aw_error *error)
{
    return aw_fail(error, "%s: its <%s> is '%.40s', and must be %s; export the recording again",
                   file->name, field_names[field], self->fields[field], wanted);
}

/* Leaves `number` as it is if the field is missing. */
static bool read_number(const aw_file *file, const description *self, int field, double *number,
                        aw_error *error)
{
    return !*self->fields[field] ||
           (aw_text_number(self->fields[field], number) && *number >= 0 && *number < 0x1p53) ||
           reject(file, self, field, "a positive number", error);
}

/* Floats are scaled to volts. Integers keep their converter's range, which shows clipping. */
static bool read_format(const aw_file *file, const description *self, aw_sample_format *format,
                        aw_error *error)
{
    static const char *const types[AW_SAMPLE_TYPE_COUNT] = {[AW_SAMPLE_F32] = "float32",
                                                            [AW_SAMPLE_F64] = "float64",
                                                            [AW_SAMPLE_S32] = "int32",
                                                            [AW_SAMPLE_S16] = "int16",
                                                            [AW_SAMPLE_S8] = "int8"};
    *format = (aw_sample_format){.polar = strcasecmp(self->fields[FORMAT], "polar") == 0};
    if (!format->polar && strcasecmp(self->fields[FORMAT], "complex") != 0)
        return reject(file, self, FORMAT, "complex or polar", error);
    while (format->type < AW_SAMPLE_TYPE_COUNT &&
           !(types[format->type] && strcasecmp(self->fields[DATA_TYPE], types[format->type]) == 0))
        format->type++;
    if (format->type == AW_SAMPLE_F32 || format->type == AW_SAMPLE_F64) {
        double volts = 1;
        const bool read = read_number(file, self, SCALING, &volts, error);
        format->full_scale = volts > 1e-30 ? 1 / volts : 1;
        return read;
    }
    return (format->type < AW_SAMPLE_TYPE_COUNT && !format->polar) ||
           reject(file, self, DATA_TYPE,
                  format->polar ? "float32 or float64" : "int8, int16, int32, float32 or float64",
                  error);
}

static bool open_samples(aw_file *file, const description *self, const char *xml_name,
                         aw_error *error)
{
    aw_sample_format format;
    double samples = 0, channels = 1;
    size_t channel = 0;
    file->tuning.centre_hz = self->user_data.centre_hz;
    if (!read_format(file, self, &format, error) ||
        !read_number(file, self, SAMPLES, &samples, error) ||
        !read_number(file, self, CLOCK, &file->tuning.sample_rate_hz, error) ||
        !read_number(file, self, CHANNELS, &channels, error) ||
        !aw_file_choose_channel(file, (uint64_t)channels, &channel, error))
        return false;
    if (!*self->fields[CLOCK] && isnan(file->config->sample_rate_hz))
        return aw_fail(error, "%s has no <Clock>; pass --rate, as in --rate 20e6", file->name);
    if (!*self->fields[DATA_NAME])
        return reject(file, self, DATA_NAME, "the name of the samples' file", error);
    file->promised_samples = (uint64_t)samples * file->channel_count;

    char name[PATH_MAX + TEXT_BYTES];
    (void)snprintf(name, sizeof name, "%.*s%s", (int)(basename(xml_name) - xml_name), xml_name,
                   self->fields[DATA_NAME]);
    aw_bytes bytes;
    return aw_archive_member(file, name, &bytes, error) &&
           aw_unpack_open(bytes, format, file->name, &file->samples, error);
}

bool aw_iq_tar_recognise(const aw_file *file)
{
    return aw_archive_holds(file, ".xml");
}

bool aw_iq_tar_open(aw_file *file, aw_error *error)
{
    static const aw_archive_query query = {"an iq-tar archive", ".xml", MAX_XML_BYTES,
                                           MAX_XML_BYTES};
    aw_archived_file xml;
    description self = {.user_data = AW_NO_TUNING};
    const bool opened =
        aw_archive_load(file, &query, &xml, error) &&
        (*xml.name || aw_fail(error,
                              "%s holds no .xml file, or is cut short before it; unpack its "
                              "samples and pass --format and --rate",
                              file->name)) &&
        parse(file, &xml, &self, error) && open_samples(file, &self, xml.name, error);
    free(xml.bytes);
    return opened;
}
