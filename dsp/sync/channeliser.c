#include "dsp/sync/channeliser.h"

#include <liquid/liquid.h>
#include <string.h>

#include "dsp/fft.h"

enum {
    BINS = 128, /* for each lane */
    REACH = (BINS - AW_CHANNELISER_BLOCK) / 2,
    MAX_SIZE = BINS * AW_MAX_LANES,
    SPECTRA = AW_CHANNELISER_MEMORY / AW_CHANNELISER_BLOCK + 1,
};

static const float CUTOFF = 9.2F / 20; /* of a lane's rate */
static const float STOPBAND_DB = 58;

struct aw_channeliser {
    aw_cf input[MAX_SIZE];
    aw_cf spectra[SPECTRA * MAX_SIZE]; /* of the latest blocks, in a ring */
    aw_cf response[BINS];
    aw_cf bins[BINS];
    aw_cf samples[BINS];
    const aw_kernels *kernels;
    aw_fft wide;
    aw_fft narrow;
    int lanes;
    int held;
    int64_t blocks;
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
    aw_fft_forward(&channeliser->wide, channeliser->input, channeliser->spectra);
    for (int bin = -BINS / 2; bin < BINS / 2; bin++)
        channeliser->response[(bin + BINS) % BINS] = channeliser->spectra[(bin + size) % size];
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
    channeliser->blocks = 0;
    memset(channeliser->input, 0, sizeof channeliser->input);
}

static aw_cf *spectrum_of(aw_channeliser *channeliser, int64_t block)
{
    return channeliser->spectra + block % SPECTRA * channeliser->wide.size;
}

/* Returns a block of the lane at this step. Its centre turns a whole number of times in a block, so
 * blocks join without a correction. */
static const aw_cf *cut(aw_channeliser *channeliser, int64_t block, int step)
{
    const int size = channeliser->wide.size;
    const aw_cf *spectrum = spectrum_of(channeliser, block);
    const int lowest = size / 2 + step * BINS / AW_STEPS_PER_LANE;
    const int run = step % 2 ? BINS / AW_STEPS_PER_LANE : BINS / 2; /* within which neither wraps */
    for (int bin = 0; bin < BINS; bin += run) {
        const int to = (BINS / 2 + bin) % BINS;
        channeliser->kernels->scale_columns(channeliser->bins + to,
                                            spectrum + ((lowest + bin) & (size - 1)),
                                            channeliser->response + to, 1, run);
    }
    aw_fft_backward(&channeliser->narrow, channeliser->bins, channeliser->samples);
    return channeliser->samples + REACH;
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
        const int64_t block = channeliser->blocks++;
        aw_fft_forward(&channeliser->wide, channeliser->input, spectrum_of(channeliser, block));
        for (int lane = 0; lane < channeliser->lanes; lane++)
            memcpy(outputs[lane] + written, cut(channeliser, block, lane * AW_STEPS_PER_LANE),
                   AW_CHANNELISER_BLOCK * sizeof *in);
        written += AW_CHANNELISER_BLOCK;
        memcpy(channeliser->input, channeliser->input + size - overlap, overlap * sizeof *in);
        channeliser->held = overlap;
    }
    return written;
}

void aw_channeliser_recall(aw_channeliser *channeliser, int step, int64_t first, int count,
                           aw_cf *out)
{
    memset(out, 0, count * sizeof *out);
    for (int64_t at = first > 0 ? first : 0; at < first + count;) {
        const int skipped = (int)(at % AW_CHANNELISER_BLOCK);
        const int run = aw_min(AW_CHANNELISER_BLOCK - skipped, (int)(first + count - at));
        memcpy(out + (at - first), cut(channeliser, at / AW_CHANNELISER_BLOCK, step) + skipped,
               run * sizeof *out);
        at += run;
    }
}
