/* Each of the two ways here rounds a sample alike wherever it falls within a call. */
#include "dsp/kernels/simd/lanes.h"

/* ---- Any step: a vector holds neighbouring taps of one output */

/* The filter's output at each of these places, with its lanes yet to be added up. */
SPECIALISED void filter_at(floats *sums, const aw_cf *const *windows, const float *const *taps,
                           int places, size_t length)
{
    for (int p = 0; p < places; p++)
        sums[p] = splat(0);
    for (size_t t = 0; t < length; t += AW_PAD)
        for (size_t v = 0, i = t; v < PER_PAD; v++, i += VALUES)
            for (int p = 0; p < places; p++)
                sums[p] += load(windows[p] + i) * load(taps[p] + 2 * i);
}

/* Four outputs share the work of adding up lanes. */
static size_t resample_freely(aw_cf *out, const aw_cf *in, size_t count, aw_filter_bank bank,
                              aw_position *at, aw_position step)
{
    aw_position here = *at;
    size_t written = 0;
    floats sums[4] = {0};
    for (; here.whole + 3 * (step.whole + 1) + bank.length <= count; written += 4) {
        const aw_cf *windows[4];
        const float *taps[4];
        for (int i = 0; i < 4; i++) {
            windows[i] = in + here.whole;
            taps[i] = aw_bank_advance(&bank, &here, step);
        }
        filter_at(sums, windows, taps, 4, bank.length);
        store_complex_totals(out + written, sums);
    }
    while (here.whole + bank.length <= count) {
        const aw_cf *window = in + here.whole;
        const float *taps = aw_bank_advance(&bank, &here, step);
        aw_cf four[4];
        filter_at(sums, &window, &taps, 1, bank.length);
        store_complex_totals(four, sums);
        out[written++] = four[0];
    }
    *at = here;
    return written;
}

/* ---- Steps of whole eighths, as from 25 MS/s to 20: a vector holds neighbouring outputs
 *
 * Each cycle of AW_PAD outputs then weighs its inputs alike. No load is misaligned, and no lanes
 * have to be added up, so only the multiplications take time. */

enum {
    CYCLES = 8 / PER_PAD, /* that are filtered together */
    LONGEST_STEP = 2,     /* whole samples, beyond which too many of the weights would be zeros */
    LONGEST_FILTER = 96,
    LONGEST_SPAN = LONGEST_FILTER + AW_PAD * (LONGEST_STEP + 1),
};

typedef struct {
    AW_ALIGNED aw_cf weights[LONGEST_SPAN][AW_PAD]; /* of each input in each output, for I and Q */
    size_t span;                                    /* inputs that the cycle reads */
    size_t advance;                                 /* and moves on by */
} cycle;

static void plan_cycle(cycle *plan, const aw_filter_bank *bank, uint64_t fraction, aw_position step)
{
    memset(plan->weights, 0, (bank->length + AW_PAD * (step.whole + 1)) * sizeof *plan->weights);
    aw_position at = {0, fraction};
    for (int i = 0; i < AW_PAD; i++) {
        const size_t first = at.whole;
        const float *taps = aw_bank_advance(bank, &at, step);
        for (size_t t = 0; t < bank->length; t += AW_PAD)
            for (size_t n = 0; n < AW_PAD; n++)
                memcpy(&plan->weights[first + t + n][i], taps + 2 * (t + n), sizeof(aw_cf));
        plan->span = first + bank->length;
    }
    plan->advance = at.whole;
}

static void filter_cycles(aw_cf *out, const aw_cf *in, const cycle *plan)
{
    floats sums[CYCLES][PER_PAD];
    for (size_t c = 0; c < CYCLES; c++)
        for (size_t v = 0; v < PER_PAD; v++)
            sums[c][v] =
                load_everywhere(in + c * plan->advance) * load(plan->weights[0] + v * VALUES);
    for (size_t n = 1; n < plan->span; n++) {
        for (size_t c = 0; c < CYCLES; c++) {
            const floats sample = load_everywhere(in + c * plan->advance + n);
            for (size_t v = 0; v < PER_PAD; v++)
                sums[c][v] += sample * load(plan->weights[n] + v * VALUES);
        }
    }
    for (size_t c = 0; c < CYCLES; c++)
        for (size_t v = 0; v < PER_PAD; v++)
            store(out + c * AW_PAD + v * VALUES, sums[c][v]);
}

static size_t resample_in_cycles(aw_cf *out, const aw_cf *in, size_t count,
                                 const aw_filter_bank *bank, aw_position *at, aw_position step)
{
    cycle plan;
    plan_cycle(&plan, bank, at->fraction, step);
    const size_t needed = (CYCLES - 1) * plan.advance + plan.span;
    size_t written = 0;
    for (; at->whole + needed <= count;
         at->whole += CYCLES * plan.advance, written += CYCLES * AW_PAD)
        filter_cycles(out + written, in + at->whole, &plan);
    if (at->whole + bank->length > count)
        return written;

    aw_cf padded[CYCLES * AW_PAD * (LONGEST_STEP + 1) + LONGEST_FILTER];
    aw_cf last[CYCLES * AW_PAD];
    memset(padded, 0, needed * sizeof *padded);
    memcpy(padded, in + at->whole, (count - at->whole) * sizeof *padded);
    filter_cycles(last, padded, &plan);
    for (const aw_cf *next = last; at->whole + bank->length <= count;
         aw_bank_advance(bank, at, step))
        out[written++] = *next++;
    return written;
}

static size_t resample(aw_cf *out, const aw_cf *in, size_t count, const aw_filter_bank *bank,
                       aw_position *at, aw_position step)
{
    if (AW_PAD * step.fraction == 0 && step.whole <= LONGEST_STEP && bank->length <= LONGEST_FILTER)
        return resample_in_cycles(out, in, count, bank, at, step);
    return resample_freely(out, in, count, *bank, at, step);
}

void AW_AT_LEVEL(aw_use_resample)(aw_kernels *kernels)
{
    kernels->resample = resample;
}
