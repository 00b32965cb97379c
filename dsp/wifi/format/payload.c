#include "dsp/wifi/format/payload.h"

#include <string.h>

#include "dsp/wifi/format/ampdu.h"
#include "dsp/wifi/format/signal.h"

enum { HISTORY = AW_TAIL_BITS * AW_MAX_ENCODERS };

/* Random bits need one in seven of the redundant ones overruled, or more. */
enum { REDUNDANT_PER_ERROR = 50, REDUNDANT_IN_WORST_SYMBOL = 10 };

struct aw_payload {
    aw_viterbi *viterbi;
    aw_ldpc_decoder *ldpc;
    uint8_t *bits;  /* scrambled, after HISTORY zeros */
    uint8_t *coded; /* LDPC only: BCC symbols are cheap to encode one at a time */
    int8_t *soft;
    uint8_t *padded_psdu;
    const aw_layout *layout;
    const aw_mapping *mapping;
};

aw_payload *aw_payload_create(aw_arena *arena, const aw_kernels *kernels, int max_width_mhz)
{
    const size_t max_bytes = aw_max_psdu_length(aw_max(max_width_mhz, 20));
    const size_t max_bits = 8 * max_bytes;
    aw_payload *payload = AW_NEW(arena, aw_payload, 1);
    uint8_t *bits = AW_NEW(arena, uint8_t, HISTORY + max_bits);
    if (!aw_arena_ok(arena))
        return NULL;
    *payload = (aw_payload){
        .viterbi = aw_viterbi_create(arena, kernels, max_bits),
        .ldpc = aw_ldpc_decoder_create(arena, kernels),
        .bits = bits + HISTORY,
        .coded = AW_NEW(arena, uint8_t, 2 * max_bits),
        .soft = AW_NEW(arena, int8_t, 2 * max_bits),
        .padded_psdu = AW_NEW(arena, uint8_t, max_bytes),
    };
    return payload;
}

void aw_payload_start(aw_payload *payload, const aw_layout *layout, const aw_mapping *mapping)
{
    payload->layout = layout;
    payload->mapping = mapping;
}

static bool uses_ldpc(const aw_payload *payload)
{
    return payload->layout->mode.coding == AW_CODING_LDPC;
}

/* Writes the scrambled padding and the tail, which follow the PSDU. */
static void finish(aw_payload *payload, unsigned seed)
{
    const aw_layout *layout = payload->layout;
    const int used = AW_SERVICE_BITS + 8 * layout->psdu_length;
    const int all = uses_ldpc(payload) ? layout->ldpc.payload_bits
                                       : layout->data_symbols * layout->numbers.data_bits;
    memset(payload->bits + used, 0, all - used);
    aw_scramble(payload->bits + used, all - used, aw_scrambler_skip(seed, used));
    if (!uses_ldpc(payload)) {
        const int tail = AW_TAIL_BITS * layout->numbers.encoders;
        memset(payload->bits + layout->tail_end - tail, 0, tail);
    }
}

static void scramble_psdu(const aw_payload *payload, uint8_t *psdu, unsigned seed)
{
    aw_scramble_bytes(psdu, payload->layout->psdu_length, aw_scrambler_skip(seed, AW_SERVICE_BITS));
}

void aw_payload_encode(aw_payload *payload, const aw_frame *frame)
{
    const aw_layout *layout = payload->layout;
    const int width_mhz = layout->mode.width_mhz;
    unsigned service = 0;
    memcpy(payload->padded_psdu, frame->psdu, frame->length);
    if (layout->mode.format == AW_FORMAT_VHT) {
        aw_ampdu_pad(payload->padded_psdu, frame->length, layout->psdu_length);
        service = aw_vht_service(width_mhz, aw_vht_sig_b(width_mhz, (int)frame->length));
    }
    aw_unpack_field(payload->bits, service, AW_SERVICE_BITS);
    aw_scramble(payload->bits, AW_SERVICE_BITS, frame->scrambler_seed);
    scramble_psdu(payload, payload->padded_psdu, frame->scrambler_seed);
    aw_unpack_bytes(payload->bits + AW_SERVICE_BITS, payload->padded_psdu, layout->psdu_length);
    finish(payload, frame->scrambler_seed);
    if (uses_ldpc(payload))
        aw_ldpc_stream_encode(&layout->ldpc, payload->coded, payload->bits);
}

void aw_payload_receive(aw_payload *payload, const aw_equaliser *equaliser, const aw_cf *equalised,
                        int first, int count)
{
    aw_demap(payload->mapping, equaliser, equalised, count,
             payload->soft + (ptrdiff_t)first * payload->mapping->block);
}

void aw_payload_decode(aw_payload *payload, uint8_t *psdu)
{
    const aw_layout *layout = payload->layout;
    if (uses_ldpc(payload))
        aw_ldpc_stream_decode(payload->ldpc, &layout->ldpc, payload->bits, payload->coded,
                              payload->soft);
    else
        aw_viterbi_decode(payload->viterbi, payload->bits, payload->soft, layout->tail_end,
                          layout->numbers.rate, layout->numbers.encoders);

    const unsigned seed = aw_scrambler_seed(payload->bits);
    payload->mapping->kernels->pack_bits(psdu, payload->bits + AW_SERVICE_BITS, 1,
                                         layout->psdu_length);
    scramble_psdu(payload, psdu, seed);
    finish(payload, seed);
}

static void write_coded_bits(const aw_payload *payload, ptrdiff_t symbol, uint8_t *coded)
{
    const int block = payload->mapping->block;
    const aw_numerology *numbers = &payload->layout->numbers;
    if (uses_ldpc(payload))
        memcpy(coded, payload->coded + symbol * block, block);
    else
        aw_convolve(coded, payload->bits + symbol * numbers->data_bits, numbers->data_bits,
                    numbers->encoders);
}

bool aw_payload_is_convincing(const aw_payload *payload)
{
    const aw_layout *layout = payload->layout;
    const int block = payload->mapping->block;
    /* The convolutional decoder stops at the tail, so the last symbol may be only guessed. */
    const int symbols = uses_ldpc(payload)
                            ? layout->data_symbols
                            : aw_max(layout->tail_end / layout->numbers.data_bits, 1);
    const int redundant = layout->numbers.coded_bits - layout->numbers.data_bits;
    int total = 0;
    for (ptrdiff_t symbol = 0; symbol < symbols; symbol++) {
        uint8_t coded[AW_MAX_BLOCK_BITS];
        write_coded_bits(payload, symbol, coded);
        const int8_t *soft = payload->soft + symbol * block;
        int overruled = layout->numbers.coded_bits;
        for (int i = 0; i < block; i++)
            overruled -= coded[i] ? soft[i] > 0 : soft[i] < 0;
        if (overruled * REDUNDANT_IN_WORST_SYMBOL > redundant)
            return false;
        total += overruled;
    }
    return total * REDUNDANT_PER_ERROR <= symbols * redundant;
}

void aw_payload_symbols(const aw_payload *payload, const int *symbols, int count, aw_cf *rows)
{
    const aw_mapping *mapping = payload->mapping;
    const ptrdiff_t width = mapping->tones->plan.width;
    for (int first = 0; first < count; first += AW_GATHER_BATCH) {
        const int run = aw_min(count - first, AW_GATHER_BATCH);
        uint8_t coded[AW_GATHER_BATCH * AW_MAX_BLOCK_BITS];
        for (int m = 0; m < run; m++)
            write_coded_bits(payload, symbols[first + m], coded + m * mapping->block);
        aw_map(mapping, coded, rows + first * width, run);
    }
    for (int m = 0; m < count; m++)
        aw_data_pilots(mapping->tones, &payload->layout->mode, symbols[m], 0, rows + m * width);
}

aw_byte_span aw_payload_span(const aw_payload *payload, int symbol)
{
    const aw_layout *layout = payload->layout;
    int64_t first = (int64_t)symbol * layout->numbers.data_bits - HISTORY;
    int64_t end = (int64_t)(symbol + 1) * layout->numbers.data_bits;
    if (uses_ldpc(payload)) { /* every codeword that it touches */
        const int64_t words = layout->ldpc.codewords;
        const int64_t first_word = symbol * words / layout->data_symbols;
        const int64_t end_word = ((symbol + 1) * words - 1) / layout->data_symbols + 1;
        first = first_word * layout->ldpc.payload_bits / words;
        end = end_word * layout->ldpc.payload_bits / words;
    }
    return (aw_byte_span){aw_max((int)(first - AW_SERVICE_BITS) / 8, 0),
                          aw_min(aw_steps((int)end - AW_SERVICE_BITS, 8), layout->psdu_length)};
}

const uint8_t *aw_payload_bits(const aw_payload *payload)
{
    return payload->bits;
}
