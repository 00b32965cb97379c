#include "ipc/record/frame_line.h"

#include <jansson.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

static double number(const json_t *value)
{
    return json_is_number(value) ? json_number_value(value) : NAN;
}

/* Anything but a plain word is left out, so that a publisher cannot drive our terminal. */
static const char *word(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text && text[strspn(text, "abcdefghijklmnopqrstuvwxyz0123456789:-_")] == '\0' ? text
                                                                                         : NULL;
}

aw_frame_line aw_frame_line_parse(const json_t *record, size_t psdu_length)
{
    const json_t *phy = json_object_get(record, "phy");
    const json_t *pa = json_object_get(record, "pa");
    const json_t *k3 = json_object_get(pa, "k3");
    const json_t *mpdus = json_object_get(record, "mpdus");
    aw_frame_line line = {
        .frequency_hz = number(json_object_get(record, "frequency_hz")),
        .offset_hz = number(json_object_get(record, "offset_hz")),
        .format = word(phy, "format"),
        .width_mhz = number(json_object_get(phy, "width_mhz")),
        .mcs = number(json_object_get(phy, "mcs")),
        .rate_mbps = number(json_object_get(phy, "rate_mbps")),
        .psdu_length = psdu_length,
        .kind = word(record, "kind"),
        .decoded_by = word(record, "decoded_by"),
        .mpdus = json_array_size(mpdus),
        .snr_db = number(json_object_get(json_object_get(record, "signal"), "snr_db")),
        .k3_real = number(json_array_get(k3, 0)),
        .k3_imaginary = number(json_array_get(k3, 1)),
        .distortion_db = number(json_object_get(pa, "distortion_db")),
    };
    const char *transmitter = word(record, "transmitter");
    (void)snprintf(line.transmitter, sizeof line.transmitter, "%s", transmitter ? transmitter : "");
    for (size_t i = 0; i < line.mpdus; i++)
        line.valid_mpdus += json_is_true(json_object_get(json_array_get(mpdus, i), "fcs_ok"));
    return line;
}

/* The caller learns of a failed write from the stream, once. */
__attribute__((format(printf, 2, 3))) static void put(FILE *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vfprintf(out, format, arguments);
    va_end(arguments);
}

static const char *or_dash(const char *text)
{
    return text && *text ? text : "-";
}

static void print_place(FILE *out, const char *when, const aw_frame_line *line)
{
    if (isnan(line->frequency_hz))
        put(out, "%s %+3g MHz", when, line->offset_hz / 1e6);
    else
        put(out, "%s %g MHz", when, line->frequency_hz / 1e6);
}

static void print_mode(FILE *out, const aw_frame_line *line)
{
    char mode[32];
    if (isnan(line->mcs))
        (void)snprintf(mode, sizeof mode, "%s%g", or_dash(line->format), line->width_mhz);
    else
        (void)snprintf(mode, sizeof mode, "%s%g MCS %g", or_dash(line->format), line->width_mhz,
                       line->mcs);
    put(out, "  %-12s %5.4g Mb/s", mode, line->rate_mbps);
}

static void print_outcome(FILE *out, const aw_frame_line *line)
{
    char outcome[48];
    if (line->mpdus > 1)
        (void)snprintf(outcome, sizeof outcome, "%zu/%zu ok", line->valid_mpdus, line->mpdus);
    else
        (void)snprintf(outcome, sizeof outcome, "FCS %s", line->valid_mpdus ? "ok" : "bad");
    put(out, " %5zu B  %-10s %-17s  %-7s", line->psdu_length, or_dash(line->kind),
        or_dash(line->transmitter), outcome);
}

void aw_frame_line_print(FILE *out, const char *when, const aw_frame_line *line)
{
    print_place(out, when, line);
    print_mode(out, line);
    print_outcome(out, line);
    if (isfinite(line->snr_db))
        put(out, "  SNR %4.1f dB", line->snr_db);
    if (isfinite(line->k3_real))
        put(out, "  k3 %+.4f%+.4fj", line->k3_real, line->k3_imaginary);
    if (isfinite(line->distortion_db))
        put(out, "  distortion %.1f dB", line->distortion_db);
    if (line->decoded_by && strcmp(line->decoded_by, "linear") != 0)
        put(out, "  by %s", line->decoded_by);
    put(out, "\n");
}

void aw_frame_line_print_unsupported(FILE *out, const char *when, const aw_frame_line *line,
                                     const char *description)
{
    print_place(out, when, line);
    put(out, "  unsupported, %g MHz wide: %s\n", line->width_mhz, description);
}
