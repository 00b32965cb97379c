#include "radio/simulated/air.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/wifi/format/layout.h"

enum { STORED_NOISE_SAMPLES = 1 << 17, NOISE_RUN_SAMPLES = 2048 };
enum { FRAME_STREAM, NOISE_STREAM };

/* Samples and their place in the capture, which may begin before it does. */
typedef struct {
    const aw_cf *samples;
    int64_t first;
    int64_t end;
} placed;

/* Filters ring before and after a frame, so neighbours can overlap. Reading therefore stops in the
 * middle of the latest frame, and its second half is set aside when the next one is sent. */
struct aw_air {
    aw_air_config config;
    aw_link *link;
    aw_random frame_random;
    aw_random noise_random;
    aw_cf *stored_noise;
    uint8_t *psdu;
    unsigned sequence;
    const char *ssid; /* for the next frame to announce, or NULL */
    placed latest;
    placed earlier;
    aw_cf *set_aside;
    size_t set_aside_capacity;
    int64_t position;    /* of the next sample to be read */
    int64_t readable;    /* no frame to come touches a sample before this one */
    int64_t quiet_since; /* the end of the latest frame, less its ringing */
};

aw_air *aw_air_create(const aw_air_config *config)
{
    aw_air *air = calloc(1, sizeof *air);
    if (!air)
        return NULL;
    air->config = *config;
    air->frame_random = aw_random_seeded(config->seed, FRAME_STREAM);
    air->noise_random = aw_random_seeded(config->seed, NOISE_STREAM);
    air->link = aw_link_create(config->width_mhz, config->sample_rate_hz);
    if (air->link)
        air->psdu = malloc(aw_max_psdu_length(config->width_mhz));
    if (config->recycle_noise)
        air->stored_noise = calloc(STORED_NOISE_SAMPLES, sizeof(aw_cf));
    if (!air->psdu || (config->recycle_noise && !air->stored_noise)) {
        aw_air_destroy(air);
        return NULL;
    }
    if (air->stored_noise)
        aw_add_noise(&air->noise_random, air->stored_noise, STORED_NOISE_SAMPLES,
                     config->noise_power);
    return air;
}

void aw_air_destroy(aw_air *air)
{
    if (!air)
        return;
    if (air->link)
        aw_link_destroy(air->link);
    free(air->stored_noise);
    free(air->psdu);
    free(air->set_aside);
    free(air);
}

/* Copies what is unread of the latest frame, since the link is about to overwrite it. */
static bool set_latest_aside(aw_air *air)
{
    const placed latest = air->latest;
    const int64_t first = air->position > latest.first ? air->position : latest.first;
    const size_t count = latest.end > first ? (size_t)(latest.end - first) : 0;
    if (count > air->set_aside_capacity) {
        aw_cf *larger = realloc(air->set_aside, count * sizeof *larger);
        if (!larger)
            return false;
        air->set_aside = larger;
        air->set_aside_capacity = count;
    }
    if (count > 0)
        memcpy(air->set_aside, latest.samples + (first - latest.first), count * sizeof(aw_cf));
    air->earlier = (placed){air->set_aside, first, first + (int64_t)count};
    air->latest = (placed){0};
    return true;
}

static int64_t after_gap(const aw_air *air, double gap_s)
{
    return air->quiet_since + llround(gap_s * air->config.sample_rate_hz);
}

bool aw_air_send(aw_air *air, double gap_s, const aw_traffic *traffic,
                 const aw_conditions *conditions, aw_air_frame *sent)
{
    if (traffic->mode.width_mhz != air->config.width_mhz || aw_traffic_problem(traffic) ||
        !set_latest_aside(air))
        return false;
    const aw_frame frame = aw_traffic_frame(traffic, air->sequence, &air->frame_random, air->psdu);
    if (air->ssid)
        aw_mac_make_beacon(air->psdu, frame.length, air->ssid);
    air->ssid = NULL;
    const aw_waveform waveform = aw_link_send(air->link, &frame, conditions, &air->frame_random);
    if (waveform.count == 0)
        return false;
    const int64_t start = after_gap(air, gap_s);
    const int64_t first = start - (int64_t)waveform.lead;
    air->sequence += (unsigned)traffic->mpdu_count;
    air->latest = (placed){waveform.samples, first, first + (int64_t)waveform.count};
    air->readable = start + (int64_t)waveform.length / 2;
    air->quiet_since = start + (int64_t)waveform.length;
    *sent = (aw_air_frame){.frame = frame, .start = (uint64_t)start, .length = waveform.length};
    return true;
}

void aw_air_announce(aw_air *air, const char *ssid)
{
    air->ssid = ssid;
}

void aw_air_finish(aw_air *air, double gap_s)
{
    air->readable = after_gap(air, gap_s);
}

static void write_noise(aw_air *air, aw_cf *samples, size_t count)
{
    if (!air->stored_noise) {
        memset(samples, 0, count * sizeof *samples);
        if (air->config.noise_power > 0)
            aw_add_noise(&air->noise_random, samples, count, air->config.noise_power);
        return;
    }
    for (size_t done = 0; done < count; done += NOISE_RUN_SAMPLES) {
        const size_t run = count - done < NOISE_RUN_SAMPLES ? count - done : NOISE_RUN_SAMPLES;
        const int from =
            aw_random_between(&air->noise_random, 0, STORED_NOISE_SAMPLES - NOISE_RUN_SAMPLES);
        memcpy(samples + done, air->stored_noise + from, run * sizeof *samples);
    }
}

static void add_overlap(placed frame, aw_cf *samples, int64_t first, int64_t end)
{
    const int64_t stop = frame.end < end ? frame.end : end;
    for (int64_t n = frame.first > first ? frame.first : first; n < stop; n++)
        samples[n - first] += frame.samples[n - frame.first];
}

size_t aw_air_read(aw_air *air, aw_cf *samples, size_t capacity)
{
    const int64_t first = air->position;
    const uint64_t ready = (uint64_t)(air->readable - first);
    const size_t count = ready < capacity ? (size_t)ready : capacity;
    air->position += (int64_t)count;
    write_noise(air, samples, count);
    add_overlap(air->earlier, samples, first, air->position);
    add_overlap(air->latest, samples, first, air->position);
    return count;
}

double aw_air_noise_power(double snr_db, int width_mhz, double sample_rate_hz)
{
    return aw_from_db(-snr_db) * sample_rate_hz / (1e6 * width_mhz);
}
