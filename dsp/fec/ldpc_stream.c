#include "dsp/fec/ldpc_stream.h"

#include <string.h>

/* One codeword is sent as its payload, then its parity, then as much of both again as fits. */
typedef struct {
    int payload;
    int parity;
    int repeated;
} portion;

static int information_bits(aw_ldpc_code code)
{
    return aw_information_bits(code.rate, code.length);
}

aw_ldpc_stream aw_ldpc_stream_plan(aw_code_rate rate, int payload_bits, int sent_bits)
{
    /* Table 19-16. Its margins are multiples of 1 − R, which is 1 / (n + 1). */
    const int spare = (sent_bits - payload_bits) * (aw_rate_numerator(rate) + 1);
    aw_ldpc_stream stream = {{1944, rate}, 1, payload_bits, sent_bits};
    if (sent_bits <= 648) {
        stream.code.length = spare >= 912 ? 1296 : 648;
    } else if (sent_bits <= 1296) {
        stream.code.length = spare >= 1464 ? 1944 : 1296;
    } else if (sent_bits > 2592) {
        stream.codewords = aw_steps(payload_bits, information_bits(stream.code));
    } else if (sent_bits > 1944) {
        stream.codewords = 2;
        stream.code.length = spare >= 2916 ? 1944 : 1296;
    }
    return stream;
}

static int shortened_bits(const aw_ldpc_stream *stream)
{
    return aw_max(0, stream->codewords * information_bits(stream->code) - stream->payload_bits);
}

/* Punctured bits if positive, repeated bits if negative. */
static int excess_bits(const aw_ldpc_stream *stream)
{
    return stream->codewords * stream->code.length - shortened_bits(stream) - stream->sent_bits;
}

bool aw_ldpc_stream_is_cramped(const aw_ldpc_stream *stream)
{
    const int parity = stream->codewords * (stream->code.length - information_bits(stream->code));
    const int punctured = excess_bits(stream);
    const bool hardly_shortened =
        10 * shortened_bits(stream) < 12 * punctured * aw_rate_numerator(stream->code.rate);
    return (10 * punctured > parity && hardly_shortened) || 10 * punctured > 3 * parity;
}

/* The first codewords take what does not divide evenly. */
static int share(const aw_ldpc_stream *stream, int total, int index)
{
    return total <= 0 ? 0 : total / stream->codewords + (index < total % stream->codewords);
}

static portion portion_of(const aw_ldpc_stream *stream, int index)
{
    const int information = information_bits(stream->code);
    return (portion){
        .payload = information - share(stream, shortened_bits(stream), index),
        .parity = stream->code.length - information - share(stream, excess_bits(stream), index),
        .repeated = share(stream, -excess_bits(stream), index),
    };
}

/* Returns the end of what it wrote. */
static uint8_t *send_codeword(uint8_t *sent, const uint8_t *codeword, aw_ldpc_code code,
                              portion part)
{
    const int once = part.payload + part.parity;
    memcpy(sent, codeword, part.payload);
    memcpy(sent + part.payload, codeword + information_bits(code), part.parity);
    for (int i = 0; i < part.repeated; i++)
        sent[once + i] = sent[i];
    return sent + once + part.repeated;
}

void aw_ldpc_stream_encode(const aw_ldpc_stream *stream, uint8_t *sent, const uint8_t *payload)
{
    for (int index = 0; index < stream->codewords; index++) {
        const portion part = portion_of(stream, index);
        uint8_t codeword[AW_LDPC_MAX_BITS] = {0};
        memcpy(codeword, payload, part.payload);
        aw_ldpc_encode(stream->code, codeword);
        sent = send_codeword(sent, codeword, stream->code, part);
        payload += part.payload;
    }
}

static void receive_codeword(int16_t *restrict beliefs, const int8_t *restrict soft,
                             aw_ldpc_code code, portion part)
{
    const int information = information_bits(code);
    memset(beliefs, 0, code.length * sizeof *beliefs);
    for (int i = part.payload; i < information; i++)
        beliefs[i] = -AW_LDPC_MESSAGE_LIMIT; /* shortened bits are known zeros */

    const int once = part.payload + part.parity;
    for (int left = once + part.repeated; left > 0; left -= once, soft += once) {
        for (int i = 0; i < aw_min(part.payload, left); i++)
            beliefs[i] = (int16_t)(beliefs[i] + soft[i]);
        for (int i = 0; i < aw_min(part.parity, left - part.payload); i++)
            beliefs[information + i] = (int16_t)(beliefs[information + i] + soft[part.payload + i]);
    }
}

void aw_ldpc_stream_decode(aw_ldpc_decoder *decoder, const aw_ldpc_stream *stream, uint8_t *payload,
                           uint8_t *sent, const int8_t *soft)
{
    for (int index = 0; index < stream->codewords; index++) {
        const portion part = portion_of(stream, index);
        int16_t beliefs[AW_LDPC_MAX_BITS];
        uint8_t codeword[AW_LDPC_MAX_BITS];
        receive_codeword(beliefs, soft, stream->code, part);
        aw_ldpc_decode(decoder, stream->code, beliefs, codeword);
        memcpy(payload, codeword, part.payload);
        sent = send_codeword(sent, codeword, stream->code, part);
        payload += part.payload;
        soft += part.payload + part.parity + part.repeated;
    }
}
