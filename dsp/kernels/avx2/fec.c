#include <immintrin.h>
#include <string.h>

#include "dsp/kernels/families.h"

static __m256i load(const void *from)
{
    return _mm256_loadu_si256(from);
}

static void store(void *to, __m256i values)
{
    _mm256_storeu_si256(to, values);
}

/* The cost of each of the four pairs of coded bits, for eight steps: one word a step. */
static __m256i branch_costs(const int8_t *soft)
{
    const __m256i pairs = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)soft));
    const __m256i firsts =
        _mm256_mullo_epi32(_mm256_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14), _mm256_set1_epi8(1));
    const __m256i seconds = _mm256_add_epi8(firsts, _mm256_set1_epi8(1));
    const __m256i a =
        _mm256_sign_epi8(_mm256_shuffle_epi8(pairs, firsts), _mm256_set1_epi32((int)0xFF01FF01));
    const __m256i b =
        _mm256_sign_epi8(_mm256_shuffle_epi8(pairs, seconds), _mm256_set1_epi32((int)0xFFFF0101));
    const __m256i zero = _mm256_setzero_si256();
    return _mm256_add_epi8(_mm256_max_epi8(a, zero), _mm256_max_epi8(b, zero));
}

static __m256i least_of(__m256i low, __m256i high)
{
    const __m256i both = _mm256_min_epu8(low, high);
    __m128i half = _mm_min_epu8(_mm256_castsi256_si128(both), _mm256_extracti128_si256(both, 1));
    half = _mm_min_epu8(half, _mm_srli_epi16(half, 8));
    return _mm256_broadcastb_epi8(_mm_minpos_epu16(half));
}

/* The cheaper of two ways into 32 states. Writes a bit for each that says which. */
static __m256i survivors(__m256i from_low, __m256i from_high, void *decision)
{
    const __m256i best = _mm256_min_epu8(from_low, from_high);
    const int mask = _mm256_movemask_epi8(_mm256_cmpeq_epi8(best, from_high));
    memcpy(decision, &mask, sizeof mask);
    return best;
}

static void trellis(uint8_t *costs, uint64_t *decisions, const int8_t *soft, size_t count)
{
    uint8_t outputs[32];
    aw_trellis_outputs(outputs);
    const __m256i straight = load(outputs);
    const __m256i inverted = _mm256_xor_si256(straight, _mm256_set1_epi8(3));

    __m256i low = load(costs);
    __m256i high = load(costs + 32);
    for (size_t first = 0; first < count; first += AW_PAD) {
        const __m256i least = least_of(low, high);
        int32_t branches[AW_PAD];
        store(branches, branch_costs(soft + 2 * first));
        for (int step = 0; step < AW_PAD; step++) {
            const __m256i branch = _mm256_set1_epi32(branches[step]);
            const __m256i same = _mm256_shuffle_epi8(branch, straight);
            const __m256i other = _mm256_shuffle_epi8(branch, inverted);
            char *decision = (char *)(decisions + first + step);
            const __m256i even =
                survivors(_mm256_adds_epu8(low, same), _mm256_adds_epu8(high, other), decision);
            const __m256i odd =
                survivors(_mm256_adds_epu8(low, other), _mm256_adds_epu8(high, same), decision + 4);
            const __m256i front = _mm256_unpacklo_epi8(even, odd);
            const __m256i back = _mm256_unpackhi_epi8(even, odd);
            low = _mm256_permute2x128_si256(front, back, 0x20);
            high = _mm256_permute2x128_si256(front, back, 0x31);
        }
        low = _mm256_subs_epu8(low, least);
        high = _mm256_subs_epu8(high, least);
    }
    store(costs, low);
    store(costs + 32, high);
}

/* Updates 16 checks from `i` on and writes their edges' new beliefs. The sign bit of each word
 * of the result says whether that check failed or changed a bit. */
static __m256i ldpc_checks(const aw_ldpc_layer *layer, int i, int16_t beliefs[][AW_LDPC_LANES])
{
    const int degree = layer->degree;
    int16_t *messages = layer->messages + i;
    __m256i before[AW_LDPC_MAX_DEGREE];
    __m256i extrinsic[AW_LDPC_MAX_DEGREE];
    __m256i least = _mm256_set1_epi16(AW_LDPC_MESSAGE_LIMIT);
    __m256i second = least;
    __m256i odd = _mm256_setzero_si256();
    for (ptrdiff_t e = 0; e < degree; e++) {
        before[e] = load(layer->column[e] + layer->rotation[e] + i);
        extrinsic[e] = _mm256_sub_epi16(before[e], load(messages + e * AW_LDPC_LANES));
        const __m256i size = _mm256_abs_epi16(extrinsic[e]);
        odd ^= extrinsic[e];
        second = _mm256_min_epi16(second, _mm256_max_epi16(least, size));
        least = _mm256_min_epi16(least, size);
    }

    const __m256i usual = _mm256_subs_epu16(least, _mm256_set1_epi16(AW_LDPC_OFFSET));
    const __m256i to_weakest = _mm256_subs_epu16(second, _mm256_set1_epi16(AW_LDPC_OFFSET));
    __m256i failed = _mm256_setzero_si256();
    __m256i changed = failed;
    for (ptrdiff_t e = 0; e < degree; e++) {
        const __m256i weakest = _mm256_cmpeq_epi16(_mm256_abs_epi16(extrinsic[e]), least);
        const __m256i sign = (odd ^ extrinsic[e]) | _mm256_set1_epi16(1);
        const __m256i message =
            _mm256_sign_epi16(_mm256_blendv_epi8(usual, to_weakest, weakest), sign);
        const __m256i belief = _mm256_add_epi16(extrinsic[e], message);
        store(messages + e * AW_LDPC_LANES, message);
        store(beliefs[e] + i, belief);
        failed ^= belief;
        changed |= belief ^ before[e];
    }
    return failed | changed;
}

static int ldpc_layer(const aw_ldpc_layer *layer)
{
    const int z = layer->z;
    _Alignas(32) int16_t beliefs[AW_LDPC_MAX_DEGREE][AW_LDPC_LANES];
    int unsettled = 0;
    for (int i = 0; i < z; i += 16) {
        const unsigned signs = _mm256_movemask_epi8(ldpc_checks(layer, i, beliefs)) & 0xAAAAAAAA;
        unsettled += __builtin_popcount(_bzhi_u32(signs, 2 * (z - i)));
    }
    /* Backwards, so that the second copy lands on top of the first one's overhang. */
    for (int e = 0; e < layer->degree; e++) {
        int16_t *column = layer->column[e];
        for (int i = (z - 1) & ~15; i >= 0; i -= 16) {
            const __m256i belief = load(beliefs[e] + i);
            store(column + i, belief);
            store(column + z + i, belief);
        }
    }
    return unsettled;
}

void aw_use_fec_avx2(aw_kernels *kernels)
{
    
    kernels->trellis = trellis;
    kernels->ldpc_layer = ldpc_layer;
}
