#include "dsp/wifi/receive/attempt.h"

#include <string.h>

void aw_offer_received(aw_reception *frame)
{
    const int symbols = frame->layout.data_symbols;
    for (int first = 0; first < symbols; first += AW_GATHER_BATCH) {
        const int run = aw_min(symbols - first, AW_GATHER_BATCH);
        AW_ALIGNED aw_cf rows[AW_GATHER_BATCH * AW_MAX_TONES];
        aw_equalise(&frame->equaliser, aw_data_row(frame, &frame->received, first), run, rows);
        aw_payload_receive(frame->payload, &frame->equaliser, rows, first, run);
    }
}

static void list_mpdus(const aw_layout *layout, const uint8_t *psdu, aw_mpdu_list *mpdus)
{
    if (layout->mode.aggregated) {
        aw_ampdu_split(psdu, layout->psdu_length, mpdus);
        return;
    }
    mpdus->count = 1;
    mpdus->intact = aw_mac_fcs_ok(psdu, layout->psdu_length);
    mpdus->items[0] = (aw_mpdu){0, layout->psdu_length, mpdus->intact};
}

/* How many valid MPDUs of one list the other lacks. Both are in order of offset. */
static int count_missing(const aw_mpdu_list *from, const aw_mpdu_list *in)
{
    int missing = 0;
    size_t j = 0;
    for (const aw_mpdu *mpdu = from->items; mpdu < from->items + from->count; mpdu++) {
        while (j < in->count && in->items[j].offset < mpdu->offset)
            j++;
        const bool present =
            j < in->count && in->items[j].offset == mpdu->offset && in->items[j].fcs_ok;
        missing += mpdu->fcs_ok && !present;
    }
    return missing;
}

int aw_attempt(aw_reception *frame, const aw_packet *packet)
{
    aw_payload_decode(frame->payload, frame->psdu);
    list_mpdus(&frame->layout, frame->psdu, &frame->mpdus);
    const int gained = count_missing(&frame->mpdus, &packet->mpdus);
    frame->unchecked = frame->no_fcs && gained == 0 && !packet->decoded &&
                       aw_payload_is_convincing(frame->payload);
    frame->mpdus.intact |= frame->unchecked;
    return gained + frame->unchecked;
}

/* Overwrites all but the packet's valid MPDUs, whose delimiters are written anew in case it was
 * their neighbours that showed where they lay. */
static void merge(const aw_reception *frame, aw_packet *packet)
{
    size_t done = 0;
    for (const aw_mpdu *kept = packet->mpdus.items;
         kept < packet->mpdus.items + packet->mpdus.count; kept++) {
        if (!kept->fcs_ok)
            continue;
        const size_t delimiter = kept->offset - AW_DELIMITER_BYTES;
        memcpy(packet->psdu + done, frame->psdu + done, delimiter - done);
        aw_ampdu_repair(packet->psdu + delimiter, kept->length);
        done = kept->offset + kept->length;
    }
    memcpy(packet->psdu + done, frame->psdu + done, packet->psdu_length - done);
    list_mpdus(&frame->layout, packet->psdu, &packet->mpdus);
}

void aw_adopt(const aw_reception *frame, aw_receiver_kind kind, aw_packet *packet)
{
    if (frame->unchecked || count_missing(&frame->mpdus, &packet->mpdus) > 0) {
        packet->decoded = true;
        packet->decoded_by = kind;
    }
    if (count_missing(&packet->mpdus, &frame->mpdus) > 0) {
        if (frame->layout.mode.aggregated)
            merge(frame, packet);
        return;
    }
    memcpy(packet->psdu, frame->psdu, packet->psdu_length);
    packet->mpdus.count = frame->mpdus.count;
    packet->mpdus.intact = frame->mpdus.intact;
    memcpy(packet->mpdus.items, frame->mpdus.items, frame->mpdus.count * sizeof(aw_mpdu));
}
