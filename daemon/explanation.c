#include "daemon/explanation.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/options.h"
#include "dsp/diagnosis/diagnosis.h"
#include "radio/samples.h"

/* Each of these writes a cause and its remedy and returns true, or else returns false. */

static bool blame_traffic(const aw_counters *counters, aw_error *cause)
{
    const uint64_t *counts = counters->frames.unsupported;
    aw_support commonest = AW_SUPPORTED;
    for (aw_support support = 0; support < AW_SUPPORT_COUNT; support++)
        if (counts[support] > counts[commonest])
            commonest = support;
    if (counts[commonest] <= counters->frames.failed + counters->frames.shed)
        return false;
    return !aw_fail(
        cause, "the traffic is of an unsupported kind, %s; %s", aw_support_description(commonest),
        commonest == AW_UNSUPPORTED_WIDTH ? "raise --channel-width, with --offset at its centre"
                                          : "try another channel");
}

/* A raw file's rate follows the width unless it is given, so each remedy names both. */
static bool blame_rate(aw_diagnosis diagnosis, const aw_frontend_config *config, aw_error *cause)
{
    const double rate_mhz = diagnosis.sample_rate_hz / 1e6;
    const double width_mhz =
        diagnosis.width_mhz * config->sample_rate_hz / diagnosis.sample_rate_hz;
    if (width_mhz == rint(width_mhz) && width_mhz != config->channel_width_mhz &&
        aw_width_is_valid((int)width_mhz))
        return !aw_fail(cause,
                        "the channel looks %g MHz wide; pass --channel-width %g --rate %gM, or if "
                        "it is not, --channel-width %d --rate %gM",
                        width_mhz, width_mhz, config->sample_rate_hz / 1e6, diagnosis.width_mhz,
                        rate_mhz);
    return !aw_fail(cause, "the sample rate looks like %g MS/s; pass --rate %gM --channel-width %d",
                    rate_mhz, rate_mhz, diagnosis.width_mhz);
}

static bool blame_finding(aw_diagnosis diagnosis, const aw_frontend_config *config, aw_error *cause)
{
    switch (diagnosis.finding) {
    case AW_FOUND_SWAPPED:
        return !aw_fail(cause, "I and Q are swapped, or the spectrum is inverted; swap them back "
                               "in the radio's driver or the recording");
    case AW_FOUND_DSSS:
        return !aw_fail(cause, "the traffic is 802.11b, which is not OFDM; try another channel, "
                               "or the 5 GHz band");
    case AW_FOUND_OFF_CENTRE:
        return !aw_fail(cause, "there is a 20 MHz channel at %+g MHz; pass --offset %gM",
                        diagnosis.offset_hz / 1e6, diagnosis.offset_hz / 1e6);
    case AW_FOUND_WIDER:
        return !aw_fail(cause,
                        "the frames are wider than the channel; pass --channel-width %d --rate %gM",
                        diagnosis.width_mhz, config->sample_rate_hz / 1e6);
    case AW_FOUND_OTHER_RATE:
        return blame_rate(diagnosis, config, cause);
    default:
        return false;
    }
}

static const double absurd_energy = 1e20;

static double energy(const aw_cf *samples, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += aw_power(samples[i]);
    return sum;
}

/* False for steady white noise and for bytes that are no samples, which spares a quiet recording a
 * diagnosis that takes longer than decoding it did. */
static bool may_hold_signal(const aw_cf *samples, size_t count)
{
    enum { WINDOW = 256 };
    double quietest = INFINITY, loudest = 0, total = 0;
    double complex neighbourly = 0;
    size_t usable = 0;
    for (const aw_cf *window = samples; window + WINDOW <= samples + count; window += WINDOW) {
        if (!(energy(window, WINDOW) < absurd_energy))
            continue;
        aw_cf mean = 0;
        for (size_t i = 0; i < WINDOW; i++)
            mean += window[i] / WINDOW;
        double power = 0;
        for (size_t i = 1; i < WINDOW; i++) {
            power += aw_power(window[i] - mean);
            neighbourly += (window[i] - mean) * conjf(window[i - 1] - mean);
        }
        quietest = fmin(quietest, power);
        loudest = fmax(loudest, power);
        total += power;
        usable += WINDOW;
    }
    return 2 * usable > count && (loudest > 2 * quietest || cabs(neighbourly) > 0.05 * total);
}

typedef struct {
    aw_frontend_config config;
    aw_diagnoser *diagnoser; /* made when first needed */
} listener;

static aw_diagnosis listen_to(listener *self, const aw_cf *samples, size_t count)
{
    if (!may_hold_signal(samples, count))
        return (aw_diagnosis){.finding = AW_FOUND_NOTHING};
    if (!self->diagnoser)
        self->diagnoser = aw_diagnoser_create(&self->config);
    return self->diagnoser ? aw_diagnose(self->diagnoser, samples, count)
                           : (aw_diagnosis){.finding = AW_FOUND_NOTHING};
}

/* Only raw samples have a format that the user could have got wrong. */
static bool assumed_format(const aw_source_config *config, aw_sample_format *format)
{
    aw_error unused;
    return config->format ? aw_sample_format_option(config->format, format, &unused)
                          : aw_sample_format_of_path(config->spec, format);
}

/* Turns the excerpt back into bytes, and reads those as each of the other formats. */
static bool blame_format(listener *ears, const aw_evidence *evidence, bool has_preambles,
                         aw_error *cause)
{
    static const char *const names[] = {"cf32", "cs16", "cs8", "cu8", "ci16_be", "cf32_be", "cf64"};
    const aw_span excerpt = evidence->excerpt;
    aw_sample_format assumed, other;
    if (!assumed_format(&evidence->config, &assumed))
        return false;
    if (assumed.type == AW_SAMPLE_F32 && energy(excerpt.samples, excerpt.count) < absurd_energy)
        return false; /* integers read as floats are never all reasonable */
    const size_t length = excerpt.count * aw_sample_bytes(assumed);
    void *bytes = malloc(length);
    aw_cf *samples = malloc(length / 2 * sizeof *samples);
    bool found = false;

    for (size_t i = 0; bytes && samples && !found && i < AW_COUNT(names); i++) {
        aw_sample_format_option(names[i], &other, cause);
        const size_t count = length / aw_sample_bytes(other);
        aw_samples_encode(assumed, excerpt.samples, excerpt.count,
                          bytes); /* decoding may swap them */
        aw_samples_decode(other, bytes, count, samples);
        /* Preambles survive a wrong sign bit, but it makes everything loud. */
        const bool plausible =
            has_preambles ? count == excerpt.count &&
                                2 * energy(samples, count) < energy(excerpt.samples, count)
                          : other.type != assumed.type || other.big_endian != assumed.big_endian;
        if (plausible && listen_to(ears, samples, count).finding == AW_FOUND_FRAMES)
            found =
                !aw_fail(cause, "the samples look like %s; pass --format %s", names[i], names[i]);
    }
    free(bytes);
    free(samples);
    return found;
}

static bool is_constant(aw_span excerpt)
{
    return excerpt.count > 1 && memcmp((const void *)excerpt.samples, excerpt.samples + 1,
                                       (excerpt.count - 1) * sizeof(aw_cf)) == 0;
}

static bool blame_capture(const aw_evidence *evidence, aw_error *cause)
{
    const aw_span excerpt = evidence->excerpt;
    if (excerpt.count == 0 || is_constant(excerpt))
        return false;
    listener ears = {.config = {.sample_rate_hz = evidence->sample_rate_hz,
                                .offset_hz = evidence->config.offset_hz,
                                .channel_width_mhz = evidence->config.channel_width_mhz}};
    const aw_diagnosis diagnosis = listen_to(&ears, excerpt.samples, excerpt.count);
    const bool found = blame_format(&ears, evidence, diagnosis.finding == AW_FOUND_FRAMES, cause) ||
                       blame_finding(diagnosis, &ears.config, cause);
    aw_diagnoser_destroy(ears.diagnoser);
    return found;
}

static const char *plain_cause(const aw_counters *counters, aw_span excerpt)
{
    if (counters->samples.received == 0)
        return "there were no samples; check the input";
    if (2 * counters->samples.invalid > counters->samples.processed)
        return "most samples are not numbers, or absurdly large; check --format";
    if (is_constant(excerpt))
        return "the samples are all alike; check the radio and its gain";
    if (counters->frames.shed > counters->frames.failed)
        return "there is no time for the frames; free a core, or add --workers";
    if (2 * counters->frames.clipped > counters->frames.failed)
        return "frames were found, but they are clipped and none has a valid FCS";
    if (counters->frames.failed > 0)
        return "frames were found, but none has a valid FCS; they may be too weak, so check the "
               "antenna and the gain";
    return "no OFDM preamble was found; check the channel, the antenna, --rate and --format";
}

bool aw_explain_no_frames(const aw_evidence *evidence, aw_error *explanation)
{
    aw_error cause;
    const bool found =
        blame_capture(evidence, &cause) || blame_traffic(&evidence->counters, &cause);
    aw_fail(explanation, "nothing decodes: %s",
            found ? cause.text : plain_cause(&evidence->counters, evidence->excerpt));
    return found;
}
