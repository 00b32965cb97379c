#include "dsp/fec/ldpc.h"

#include <limits.h>
#include <string.h>

enum {
    MAX_ROWS = 12,
    MAX_EDGES = 88,
    MAX_Z = AW_LDPC_MAX_BITS / AW_LDPC_COLUMNS,
    MAX_SWEEPS = 40,
    PATIENCE = 6, /* sweeps without progress after which a codeword is given up */
};

/* With fewer than this share of the checks unsettled, the last sweep may have finished the job. */
static const double NEARLY_SETTLED = 0.2;

struct aw_ldpc_decoder {
    int16_t beliefs[AW_LDPC_COLUMNS][2 * AW_LDPC_LANES];
    int16_t messages[MAX_EDGES * AW_LDPC_LANES];
    const aw_kernels *kernels;
    aw_ldpc_code code; /* that the rest is set up for */
    aw_ldpc_layer layers[MAX_ROWS];
    int resting_shift[AW_LDPC_COLUMNS]; /* each column's rotation between sweeps */
};

static int row_count(aw_ldpc_code code)
{
    return AW_LDPC_COLUMNS - aw_information_bits(code.rate, AW_LDPC_COLUMNS);
}

/* The bits of a block, padded to a size whose loops need no tail. */
typedef struct {
    uint8_t bits[AW_LDPC_LANES];
} block;

/* A block twice in a row, so that any rotation of it is contiguous. */
typedef struct {
    uint8_t bits[MAX_Z + AW_LDPC_LANES];
} ring;

static void make_ring(ring *twice, const block *once, int z)
{
    memcpy(twice->bits, once->bits, sizeof once->bits);
    memcpy(twice->bits + z, once->bits, sizeof once->bits);
}

static void add(block *restrict sum, const uint8_t *restrict bits)
{
    for (int i = 0; i < AW_LDPC_LANES; i++)
        sum->bits[i] ^= bits[i];
}

/* The parity part of every matrix is a staircase behind one column whose blocks add up to the
 * identity. So the sum of all rows gives the first parity block, and each row then gives the next.
 */
void aw_ldpc_encode(aw_ldpc_code code, uint8_t *codeword)
{
    const aw_ldpc_row *matrix = aw_ldpc_prototype(code);
    const ptrdiff_t z = code.length / AW_LDPC_COLUMNS;
    const int rows = row_count(code);
    const int first_parity = AW_LDPC_COLUMNS - rows;
    ring columns[AW_LDPC_COLUMNS];
    for (int column = 0; column < first_parity; column++) /* at least four more blocks follow */
        make_ring(&columns[column], (const block *)(codeword + column * z), (int)z);

    block sums[MAX_ROWS] = {0}; /* of the rows so far */
    block sum = {0};
    for (int row = 0; row < rows; row++) {
        for (int column = 0; column < first_parity; column++)
            if (matrix[row][column] >= 0)
                add(&sum, columns[column].bits + matrix[row][column]);
        sums[row] = sum;
    }
    uint8_t *parity = memcpy(codeword + first_parity * z, sum.bits, z);
    make_ring(&columns[first_parity], &sum, (int)z);
    block first_column = {0};
    for (int row = 0; row < rows - 1; row++) {
        if (matrix[row][first_parity] >= 0)
            add(&first_column, columns[first_parity].bits + matrix[row][first_parity]);
        add(&sums[row], first_column.bits);
        memcpy(parity + (row + 1) * z, sums[row].bits, z);
    }
}

aw_ldpc_decoder *aw_ldpc_decoder_create(aw_arena *arena, const aw_kernels *kernels)
{
    aw_ldpc_decoder *decoder = AW_NEW(arena, aw_ldpc_decoder, 1);
    if (decoder)
        decoder->kernels = kernels;
    return decoder;
}

/* A layer leaves a column rotated as it read it, so the next one turns it by the difference. */
static void plan_layers(aw_ldpc_decoder *decoder, aw_ldpc_code code)
{
    const aw_ldpc_row *matrix = aw_ldpc_prototype(code);
    const int z = code.length / AW_LDPC_COLUMNS;
    int *shift = decoder->resting_shift;
    for (int row = 0; row < row_count(code); row++)
        for (int column = 0; column < AW_LDPC_COLUMNS; column++)
            shift[column] = matrix[row][column] < 0 ? shift[column] : matrix[row][column];

    int16_t *messages = decoder->messages;
    for (int row = 0; row < row_count(code); row++) {
        aw_ldpc_layer *layer = &decoder->layers[row];
        *layer = (aw_ldpc_layer){.z = z, .messages = messages};
        for (int column = 0; column < AW_LDPC_COLUMNS; column++) {
            if (matrix[row][column] < 0)
                continue;
            layer->column[layer->degree] = decoder->beliefs[column];
            const int turn = matrix[row][column] - shift[column];
            layer->rotation[layer->degree++] = turn < 0 ? turn + z : turn;
            shift[column] = (uint8_t)matrix[row][column];
            messages += AW_LDPC_LANES;
        }
    }
    decoder->code = code;
}

static void load_beliefs(aw_ldpc_decoder *decoder, const int16_t *soft, int z)
{
    for (int column = 0; column < AW_LDPC_COLUMNS; column++, soft += z) {
        int16_t twice[2 * MAX_Z];
        for (int i = 0; i < z; i++)
            twice[i] = twice[z + i] = (int16_t)-soft[i];
        int16_t *beliefs = decoder->beliefs[column];
        memcpy(beliefs, twice + decoder->resting_shift[column], z * sizeof *twice);
        memcpy(beliefs + z, twice + decoder->resting_shift[column], z * sizeof *twice);
    }
    memset(decoder->messages, 0, sizeof decoder->messages);
}

/* Has room for a whole last block. */
static void read_soft_bits(const aw_ldpc_decoder *decoder, int16_t *restrict soft, int z)
{
    for (int column = 0; column < AW_LDPC_COLUMNS; column++, soft += z) {
        const int16_t *beliefs = decoder->beliefs[column] + z - decoder->resting_shift[column];
        for (int i = 0; i < AW_LDPC_LANES; i++)
            soft[i] = (int16_t)-beliefs[i];
    }
}

static void decide(uint8_t *restrict bits, const int16_t *restrict soft, int count)
{
    for (int i = 0; i < count; i++)
        bits[i] = soft[i] > 0;
}

/* Encodes the information bits as they seem to be. If no parity bit contradicts the result, no
 * codeword is likelier. That takes less time than a sweep, and needs no punctured bit. */
static bool is_plain(aw_ldpc_code code, const int16_t *soft, uint8_t *codeword)
{
    const int information = aw_information_bits(code.rate, code.length);
    decide(codeword, soft, code.length);
    aw_ldpc_encode(code, codeword);
    int16_t contradicted = 0;
    for (int i = information; i < code.length; i++)
        contradicted = (int16_t)(contradicted | (codeword[i] ? soft[i] : -soft[i]));
    return contradicted >= 0;
}

/* Returns how many checks failed or changed a bit. */
static int sweep(const aw_ldpc_decoder *decoder)
{
    int unsettled = 0;
    for (int row = 0; row < row_count(decoder->code); row++)
        unsettled += decoder->kernels->ldpc_layer(&decoder->layers[row]);
    return unsettled;
}

bool aw_ldpc_decode(aw_ldpc_decoder *decoder, aw_ldpc_code code, const int16_t *soft,
                    uint8_t *codeword)
{
    if (is_plain(code, soft, codeword))
        return true;
    if (decoder->code.length != code.length || decoder->code.rate != code.rate)
        plan_layers(decoder, code);
    const int z = code.length / AW_LDPC_COLUMNS;
    load_beliefs(decoder, soft, z);

    int16_t believed[AW_LDPC_MAX_BITS + AW_LDPC_LANES];
    int fewest = INT_MAX;
    for (int done = 0, stalled = 0; done < MAX_SWEEPS && stalled < PATIENCE; done++) {
        const int unsettled = sweep(decoder);
        if (unsettled < NEARLY_SETTLED * z * row_count(code)) {
            read_soft_bits(decoder, believed, z);
            if (is_plain(code, believed, codeword))
                return true;
        }
        stalled = unsettled < fewest ? 0 : stalled + 1;
        fewest = aw_min(fewest, unsettled);
    }
    read_soft_bits(decoder, believed, z);
    decide(codeword, believed, code.length);
    return false;
}
