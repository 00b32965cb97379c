#include <arm_neon.h>

#include "dsp/kernels/families.h"

/* The cost of each of the four pairs of coded bits, in the first four bytes. */
static uint8x16_t branch_costs(const int8_t *soft)
{
    const int8x16_t first = vmulq_s8(vdupq_n_s8(soft[0]), (int8x16_t){1, -1, 1, -1});
    const int8x16_t second = vmulq_s8(vdupq_n_s8(soft[1]), (int8x16_t){1, 1, -1, -1});
    const int8x16_t zero = vdupq_n_s8(0);
    return vreinterpretq_u8_s8(vmaxq_s8(first, zero) + vmaxq_s8(second, zero));
}

/* One bit for each of 64 bytes that are all ones or all zeros. */
static uint64_t bits_of(const uint8x16_t *flags)
{
    const uint8x16_t value = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    const uint8x16_t fours = vpaddq_u8(vpaddq_u8(flags[0] & value, flags[1] & value),
                                       vpaddq_u8(flags[2] & value, flags[3] & value));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)), 0);
}

static uint64_t trellis_step(uint8x16x4_t *costs, uint8x16x2_t outputs, const int8_t *soft)
{
    const uint8x16_t branch = branch_costs(soft);
    const uint8x16x4_t before = *costs;
    uint8x16_t from_high[4];
    for (int half = 0; half < 2; half++) {
        const uint8x16_t pairs[2] = {vqtbl1q_u8(branch, outputs.val[half]),
                                     vqtbl1q_u8(branch, outputs.val[half] ^ 3)};
        uint8x16_t best[2];
        for (int bit = 0; bit < 2; bit++) {
            const uint8x16_t low = vqaddq_u8(before.val[half], pairs[bit]);
            const uint8x16_t high = vqaddq_u8(before.val[2 + half], pairs[1 - bit]);
            best[bit] = vminq_u8(low, high);
            from_high[2 * bit + half] = vcleq_u8(high, low);
        }
        costs->val[2 * half] = vzip1q_u8(best[0], best[1]);
        costs->val[2 * half + 1] = vzip2q_u8(best[0], best[1]);
    }
    return bits_of(from_high);
}

static void trellis(uint8_t *costs, uint64_t *decisions, const int8_t *soft, size_t count)
{
    uint8_t table[AW_TRELLIS_STATES / 2];
    aw_trellis_outputs(table);
    const uint8x16x2_t outputs = vld1q_u8_x2(table);
    uint8x16x4_t now = vld1q_u8_x4(costs);
    for (size_t first = 0; first < count; first += AW_PAD) {
        const uint8_t least =
            vminvq_u8(vminq_u8(vminq_u8(now.val[0], now.val[1]), vminq_u8(now.val[2], now.val[3])));
        for (size_t step = first; step < first + AW_PAD; step++)
            decisions[step] = trellis_step(&now, outputs, soft + 2 * step);
        for (int i = 0; i < 4; i++)
            now.val[i] -= least;
    }
    vst1q_u8_x4(costs, now);
}

/* Updates 8 checks from `i` on and writes their edges' new beliefs. The sign bit of each word
 * of the result says whether that check failed or changed a bit. */
static int16x8_t ldpc_checks(const aw_ldpc_layer *layer, int i, int16_t beliefs[][AW_LDPC_LANES])
{
    int16_t *messages = layer->messages + i;
    int16x8_t before[AW_LDPC_MAX_DEGREE];
    int16x8_t extrinsic[AW_LDPC_MAX_DEGREE];
    int16x8_t least = vdupq_n_s16(AW_LDPC_MESSAGE_LIMIT);
    int16x8_t second = least;
    int16x8_t odd = {0};
    for (int e = 0; e < layer->degree; e++) {
        before[e] = vld1q_s16(layer->column[e] + layer->rotation[e] + i);
        extrinsic[e] = vqsubq_s16(before[e], vld1q_s16(messages + e * AW_LDPC_LANES));
        odd ^= extrinsic[e];
        second = vminq_s16(second, vmaxq_s16(least, vqabsq_s16(extrinsic[e])));
        least = vminq_s16(least, vqabsq_s16(extrinsic[e]));
    }

    int16x8_t failed = {0};
    int16x8_t changed = {0};
    for (int e = 0; e < layer->degree; e++) {
        const int16x8_t others =
            vbslq_s16(vceqq_s16(vqabsq_s16(extrinsic[e]), least), second, least);
        const int16x8_t size = vmaxq_s16(others - (int16_t)AW_LDPC_OFFSET, vdupq_n_s16(0));
        const int16x8_t message = vbslq_s16(vcltzq_s16(odd ^ extrinsic[e]), -size, size);
        const int16x8_t belief = vqaddq_s16(extrinsic[e], message);
        vst1q_s16(messages + e * AW_LDPC_LANES, message);
        vst1q_s16(beliefs[e] + i, belief);
        failed ^= belief;
        changed |= belief ^ before[e];
    }
    return failed | changed;
}

static int ldpc_layer(const aw_ldpc_layer *layer)
{
    const int16x8_t lanes = {0, 1, 2, 3, 4, 5, 6, 7};
    int16_t beliefs[AW_LDPC_MAX_DEGREE][AW_LDPC_LANES];
    int unsettled = 0;
    for (int i = 0; i < layer->z; i += 8) {
        const int16x8_t within = lanes - (int16_t)(layer->z - i); /* negative for a real check */
        unsettled -= vaddvq_s16(vshrq_n_s16(ldpc_checks(layer, i, beliefs) & within, 15));
    }
    aw_ldpc_keep(layer, beliefs);
    return unsettled;
}

void aw_use_fec_neon(aw_kernels *kernels)
{
    kernels->trellis = trellis;
    kernels->ldpc_layer = ldpc_layer;
}
