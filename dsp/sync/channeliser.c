#include "dsp/sync/channeliser.h"

#include <liquid/liquid.h>
#include <string.h>

#include "dsp/fft.h"

enum {
    BINS = 128, /* for each lane */
    REACH = (BINS - AW_CHANNELISER_BLOCK) / 2,
    MAX_SIZE = BINS * AW_MAX_LANES,
};

static const float CUTOFF = 9.2F / 20; /* of a lane's rate */
static const float STOPBAND_DB = 58;

struct aw_channeliser {
    aw_cf input[MAX_SIZE];
    aw_cf spectrum[MAX_SIZE];
    aw_cf response[BINS];
    aw_cf bins[BINS];
    aw_cf samples[BINS];
    const aw_kernels *kernels;
    aw_fft wide;
    aw_fft narrow;
    int lanes;
    int held;
};

static void design(aw_channeliser *channeliser)
{
    const int size = channeliser->wide.size;
    const int reach = REACH * channeliser->lanes;
    const float cutoff = CUTOFF / (float)channeliser->lanes;
    float taps[2 * REACH * AW_MAX_LANES + 1];
    liquid_firdes_kaiser(2 * reach + 1, cutoff, STOPBAND_DB, 0, taps);
    for (int t = -reach; t <= reach; t++)
        channeliser->input[(t + size) % size] = taps[t + reach] * 2 * cutoff / (float)size;
    aw_fft_forward(&channeliser->wide, channeliser->input, channeliser->spectrum);
    for (int bin = -BINS / 2; bin < BINS / 2; bin++)
        channeliser->response[(bin + BINS) % BINS] = channeliser->spectrum[(bin + size) % size];
}

aw_channeliser *aw_channeliser_create(aw_arena *arena, const aw_kernels *kernels, int lanes)
{
    aw_channeliser *channeliser = AW_NEW(arena, aw_channeliser, 1);
    if (!channeliser)
        return NULL;
    channeliser->kernels = kernels;
    channeliser->lanes = lanes;
    channeliser->wide = aw_fft_plan(arena, BINS * lanes);
    channeliser->narrow = aw_fft_plan(arena, BINS);
    if (aw_arena_ok(arena))
        design(channeliser);
    return channeliser;
}

void aw_channeliser_restart(aw_channeliser *channeliser)
{
    channeliser->held = REACH * channeliser->lanes;
    memset(channeliser->input, 0, sizeof channeliser->input);
}

/* A lane's centre turns a whole number of times in a block, so blocks join without a correction. */
static void extract_lane(aw_channeliser *channeliser, int lane, aw_cf *out)
{
    const aw_kernels *kernels = channeliser->kernels;
    const int size = channeliser->wide.size;
    const aw_cf *lower_half = channeliser->spectrum + (size / 2 + lane * BINS) % size;
    const int half = BINS / 2;
    kernels->multiply(channeliser->bins, lower_half + half, channeliser->response, 1, half);
    kernels->multiply(channeliser->bins + half, lower_half, channeliser->response + half, 1, half);
    aw_fft_backward(&channeliser->narrow, channeliser->bins, channeliser->samples);
    memcpy(out, channeliser->samples + REACH, AW_CHANNELISER_BLOCK * sizeof *out);
}

int aw_channeliser_execute(aw_channeliser *channeliser, const aw_cf *in, int count,
                           aw_cf *const *outputs)
{
    const int size = channeliser->wide.size;
    const int overlap = 2 * REACH * channeliser->lanes;
    int written = 0;
    for (int done = 0; done < count;) {
        const int run = aw_min(size - channeliser->held, count - done);
        memcpy(channeliser->input + channeliser->held, in + done, run * sizeof *in);
        channeliser->held += run;
        done += run;
        if (channeliser->held < size)
            break;
        aw_fft_forward(&channeliser->wide, channeliser->input, channeliser->spectrum);
        for (int lane = 0; lane < channeliser->lanes; lane++)
            extract_lane(channeliser, lane, outputs[lane] + written);
        written += AW_CHANNELISER_BLOCK;
        memcpy(channeliser->input, channeliser->input + size - overlap, overlap * sizeof *in);
        channeliser->held = overlap;
    }
    return written;
}
