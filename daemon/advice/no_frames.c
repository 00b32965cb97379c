#include "daemon/advice/no_frames.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/advice/cures.h"
#include "daemon/pipeline/loudest_span.h"
#include "dsp/count.h"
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
    if (commonest == AW_UNSUPPORTED_BAD_HEADER)
        return !aw_fail(cause, "HT or VHT frames were found, but their signal fields are damaged; "
                               "check the antenna and the gain, and look for interference");
    return !aw_fail(
        cause, "the traffic is of an unsupported kind, %s; %s", aw_support_description(commonest),
        commonest == AW_UNSUPPORTED_WIDTH ? "raise --channel-width, with --offset at its centre"
                                          : "try another channel");
}

static bool blame_reading(const aw_diagnosis *diagnosis, const aw_evidence *evidence,
                          aw_error *cause)
{
    if (diagnosis->finding == AW_FOUND_DSSS)
        return !aw_fail(cause, "the traffic is 802.11b, which is not OFDM; try another channel, "
                               "or the 5 GHz band");
    if (diagnosis->finding <= AW_FOUND_FRAMES)
        return false;
    aw_advise_reading(diagnosis, &evidence->config, evidence->sample_rate_hz, cause);
    return true;
}

/* For frames that the air did no harm. */
static bool blame_content(const aw_diagnosis *diagnosis, const aw_evidence *evidence,
                          aw_error *cause)
{
    const aw_counters *counters = &evidence->counters;
    if (counters->frames.failed == 0)
        return false;
    switch (diagnosis->frames) {
    case AW_FRAMES_CLEAN:
        return !aw_fail(cause,
                        "the frames are clean, with an EVM of %.0f dB, but carry no valid FCS, as "
                        "a signal generator's may not; pass --no-fcs",
                        diagnosis->evm_db);
    case AW_FRAMES_CUT:
        if (counters->frames.failed == 1 && evidence->loudest_span.count < AW_LOUDEST_SPAN_SAMPLES)
            return !aw_fail(cause, "the recording ends before its frame does; record for longer");
        return !aw_fail(cause,
                        "the frames begin cleanly, with an EVM of %.0f dB, but carry no valid FCS; "
                        "if they are a signal generator's and no samples were lost, pass --no-fcs",
                        diagnosis->evm_db);
    case AW_FRAMES_RESCUED:
        return counters->frames.shed + counters->frames.rescues_shed == 0 &&
               !aw_fail(cause, "the frames need their amplifier's distortion cancelled; pass "
                               "--receiver turbo");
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
    enum { WINDOW = 256, LAGS = 8 }; /* a sample's neighbour in its own channel is no further */
    double quietest = INFINITY, loudest = 0, total = 0;
    double complex neighbourly[LAGS] = {0};
    size_t usable = 0;
    for (const aw_cf *window = samples; window + WINDOW <= samples + count; window += WINDOW) {
        if (!(energy(window, WINDOW) < absurd_energy))
            continue;
        aw_cf mean = 0;
        for (size_t i = 0; i < WINDOW; i++)
            mean += window[i] / WINDOW;
        double power = 0;
        for (size_t i = LAGS; i < WINDOW; i++) {
            power += aw_power(window[i] - mean);
            for (size_t lag = 0; lag < LAGS; lag++)
                neighbourly[lag] += (window[i] - mean) * conjf(window[i - 1 - lag] - mean);
        }
        quietest = fmin(quietest, power);
        loudest = fmax(loudest, power);
        total += power;
        usable += WINDOW;
    }
    bool white = true;
    for (size_t lag = 0; lag < LAGS; lag++)
        white = white && cabs(neighbourly[lag]) <= 0.05 * total;
    return 2 * usable > count && (loudest > 2 * quietest || !white);
}

typedef struct {
    aw_frontend_config config;
    aw_diagnoser *diagnoser; /* made when first needed */
} listener;

/* NULL if the samples are not worth listening to. */
static aw_diagnoser *diagnoser_for(listener *self, const aw_cf *samples, size_t count)
{
    if (!may_hold_signal(samples, count))
        return NULL;
    if (!self->diagnoser)
        self->diagnoser = aw_diagnoser_create(&self->config);
    return self->diagnoser;
}

static bool hears_preambles(listener *self, const aw_cf *samples, size_t count)
{
    aw_diagnoser *diagnoser = diagnoser_for(self, samples, count);
    return diagnoser && aw_finds_preambles(diagnoser, samples, count);
}

/* Only raw samples have a format that the user could have got wrong. */
static bool assumed_format(const aw_source_config *config, aw_sample_format *format)
{
    aw_error unused;
    return config->format ? aw_sample_format_option(config->format, format, &unused)
                          : aw_sample_format_of_path(config->spec, format);
}

/* Turns the loudest span back into bytes, and reads those as each of the other formats. */
static bool blame_format(listener *ears, const aw_evidence *evidence, aw_error *cause)
{
    static const char *const names[] = {"cf32", "cs16", "cs8", "cu8", "ci16_be", "cf32_be", "cf64"};
    const aw_span loudest_span = evidence->loudest_span;
    aw_sample_format assumed, other;
    if (!assumed_format(&evidence->config, &assumed))
        return false;
    if (assumed.type == AW_SAMPLE_F32 &&
        energy(loudest_span.samples, loudest_span.count) < absurd_energy)
        return false; /* integers read as floats are never all reasonable */
    const bool has_preambles = hears_preambles(ears, loudest_span.samples, loudest_span.count);
    const size_t length = loudest_span.count * aw_sample_bytes(assumed);
    void *bytes = malloc(length);
    aw_cf *samples = malloc(length / 2 * sizeof *samples);
    bool found = false;

    for (size_t i = 0; bytes && samples && !found && i < AW_COUNT(names); i++) {
        aw_sample_format_option(names[i], &other, cause);
        const size_t count = length / aw_sample_bytes(other);
        aw_samples_encode(assumed, loudest_span.samples, loudest_span.count,
                          bytes); /* decoding may swap them */
        aw_samples_decode(other, bytes, count, samples);
        /* Preambles survive a wrong sign bit, but it makes everything loud. */
        const bool plausible =
            has_preambles ? count == loudest_span.count &&
                                2 * energy(samples, count) < energy(loudest_span.samples, count)
                          : other.type != assumed.type || other.big_endian != assumed.big_endian;
        if (plausible && hears_preambles(ears, samples, count))
            found =
                !aw_fail(cause, "the samples look like %s; pass --format %s", names[i], names[i]);
    }
    free(bytes);
    free(samples);
    return found;
}

static bool is_constant(aw_span loudest_span)
{
    return loudest_span.count > 1 &&
           memcmp((const void *)loudest_span.samples, loudest_span.samples + 1,
                  (loudest_span.count - 1) * sizeof(aw_cf)) == 0;
}

/* Leaves its diagnosis for the causes that follow. */
static bool blame_capture(const aw_evidence *evidence, aw_diagnosis *diagnosis, aw_error *cause)
{
    const aw_span loudest_span = evidence->loudest_span;
    if (loudest_span.count == 0 || is_constant(loudest_span))
        return false;
    listener ears = {.config = {.sample_rate_hz = evidence->sample_rate_hz,
                                .offset_hz = evidence->config.offset_hz,
                                .channel_width_mhz = evidence->config.channel_width_mhz}};
    if (diagnoser_for(&ears, loudest_span.samples, loudest_span.count))
        *diagnosis = aw_diagnose(ears.diagnoser, loudest_span.samples, loudest_span.count);
    /* Bytes that are read in the wrong format may show preambles, but no clean frames. */
    const bool found =
        (diagnosis->frames < AW_FRAMES_CUT && blame_format(&ears, evidence, cause)) ||
        blame_reading(diagnosis, evidence, cause);
    aw_diagnoser_destroy(ears.diagnoser);
    return found;
}

static void describe_failures(const aw_diagnosis *diagnosis, aw_error *cause)
{
    static const char lead[] = "frames were found, but none has a valid FCS";
    if (diagnosis->frames == AW_FRAMES_WEAK)
        aw_fail(cause,
                "%s; they are too weak, at %.0f dB above the noise where their rate needs %.0f to "
                "%.0f, so check the antenna and the gain",
                lead, diagnosis->snr_db, diagnosis->needed_snr_db,
                diagnosis->needed_snr_db + AW_FADING_MARGIN_DB);
    else if (diagnosis->frames == AW_FRAMES_DISTORTED)
        aw_fail(cause,
                "%s; they are strong enough, at %.0f dB above the noise, but damaged, so look for "
                "overload, interference, long echoes or lost samples",
                lead, diagnosis->snr_db);
    else
        aw_fail(cause, "%s; check the antenna and the gain, and look for interference", lead);
}

/* NULL if all that can be said is that frames failed. */
static const char *plain_cause(const aw_evidence *evidence)
{
    const aw_counters *counters = &evidence->counters;
    const bool picks = evidence->config.interleaved > 1;
    if (counters->samples.received == 0)
        return "there were no samples; check the input";
    if (2 * counters->samples.invalid > counters->samples.processed)
        return "most samples are not numbers, or absurdly large; check --format";
    if (is_constant(evidence->loudest_span))
        return picks ? "this channel's samples are all alike; try another with --interleaved-pick"
                     : "the samples are all alike; check the radio and its gain";
    if (counters->frames.shed > counters->frames.failed)
        return "there is no time for the frames; free a core, or add --workers";
    if (2 * counters->frames.clipped > counters->frames.failed)
        return "frames were found, but they are clipped and none has a valid FCS";
    if (counters->frames.failed > 0)
        return NULL;
    return picks
               ? "no OFDM preamble was found in this channel; try another with "
                 "--interleaved-pick, or check --interleaved, --rate and --format"
               : "no OFDM preamble was found; check the channel, the antenna, --rate and --format";
}

bool aw_explain_no_frames(const aw_evidence *evidence, aw_error *explanation)
{
    aw_error cause;
    aw_diagnosis diagnosis = {.finding = AW_FOUND_NOTHING};
    const bool found = blame_capture(evidence, &diagnosis, &cause) ||
                       blame_traffic(&evidence->counters, &cause) ||
                       blame_content(&diagnosis, evidence, &cause);
    const char *plain = found ? NULL : plain_cause(evidence);
    if (!found && !plain)
        describe_failures(&diagnosis, &cause);
    aw_fail(explanation, "nothing decodes: %s", plain ? plain : cause.text);
    return found;
}
