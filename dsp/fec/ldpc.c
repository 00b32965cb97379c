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

static void add_shifted(uint8_t *restrict sum, const uint8_t *restrict block, int shift, int z)
{
    if (shift < 0)
        return;
    for (int i = 0; i < z - shift; i++)
        sum[i] ^= block[i + shift];
    for (int i = 0; i < shift; i++)
        sum[z - shift + i] ^= block[i];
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
    uint8_t *parity = codeword + first_parity * z;

    uint8_t sums[MAX_ROWS][MAX_Z] = {0};
    memset(parity, 0, z);
    for (int row = 0; row < rows; row++) {
        for (int column = 0; column < first_parity; column++)
            add_shifted(sums[row], codeword + column * z, matrix[row][column], (int)z);
        add_shifted(parity, sums[row], 0, (int)z);
    }
    for (int row = 0; row < rows - 1; row++) {
        add_shifted(sums[row], parity, matrix[row][first_parity], (int)z);
        add_shifted(sums[row + 1], sums[row], 0, (int)z);
        memcpy(parity + (row + 1) * z, sums[row], z);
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
            layer->rotation[layer->degree++] = (matrix[row][column] - shift[column] + z) % z;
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
            twice[i] = (int16_t)-soft[i];
        memcpy(twice + z, twice, z * sizeof *twice);
        int16_t *beliefs = decoder->beliefs[column];
        memcpy(beliefs, twice + decoder->resting_shift[column], z * sizeof *twice);
        memcpy(beliefs + z, beliefs, z * sizeof *twice);
    }
    memset(decoder->messages, 0, sizeof decoder->messages);
}

static void read_bits(const aw_ldpc_decoder *decoder, uint8_t *restrict codeword, int z)
{
    for (int column = 0; column < AW_LDPC_COLUMNS; column++, codeword += z) {
        const int16_t *beliefs = decoder->beliefs[column] + z - decoder->resting_shift[column];
        for (int i = 0; i < z; i++)
            codeword[i] = beliefs[i] < 0;
    }
}

bool aw_ldpc_decode(aw_ldpc_decoder *decoder, aw_ldpc_code code, const int16_t *soft,
                    uint8_t *codeword)
{
    if (decoder->code.length != code.length || decoder->code.rate != code.rate)
        plan_layers(decoder, code);
    const int z = code.length / AW_LDPC_COLUMNS;
    load_beliefs(decoder, soft, z);

    int fewest = INT_MAX;
    for (int sweep = 0, stalled = 0; sweep < MAX_SWEEPS && stalled < PATIENCE && fewest; sweep++) {
        int unsettled = 0;
        for (int row = 0; row < row_count(code); row++)
            unsettled += decoder->kernels->ldpc_layer(&decoder->layers[row]);
        stalled = unsettled < fewest ? 0 : stalled + 1;
        fewest = aw_min(fewest, unsettled);
    }
    read_bits(decoder, codeword, z);
    return fewest == 0;
}
