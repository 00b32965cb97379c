#include "ipc/record/disclosure.h"

#include <string.h>

enum { MANAGEMENT, CONTROL, DATA };
enum { ONE_ADDRESS_BYTES = 10, TWO_ADDRESS_BYTES = 16, THREE_ADDRESS_BYTES = 24 };
enum { QOS_BYTES = 2, HT_CONTROL_BYTES = 4 };

/* IEEE 802.11-2020, clause 9.2.3. `mpdu` has two bytes at least. */
static size_t header_length(const uint8_t *mpdu)
{
    const bool known_version = (mpdu[0] & 3) == 0, has_qos = mpdu[0] & 0x80;
    const bool four_addresses = (mpdu[1] & 3) == 3, has_ht_control = mpdu[1] & 0x80;
    switch (known_version ? mpdu[0] >> 2 & 3 : -1) {
    case MANAGEMENT:
        return THREE_ADDRESS_BYTES + has_ht_control * HT_CONTROL_BYTES;
    case CONTROL:
        return TWO_ADDRESS_BYTES;
    case DATA:
        return THREE_ADDRESS_BYTES + four_addresses * AW_ADDRESS_BYTES +
               has_qos * (QOS_BYTES + has_ht_control * HT_CONTROL_BYTES);
    default:
        return ONE_ADDRESS_BYTES;
    }
}

/* The FCS is withheld too, since it would confirm a guess at the body. */
static size_t harmless_length(const aw_packet *packet, const aw_mpdu *mpdu)
{
    if (mpdu->length < AW_MIN_MPDU_BYTES)
        return 0;
    size_t length = header_length(packet->psdu + mpdu->offset);
    /* Without an FCS, a header may be shorter than it claims, and a delimiter may be a chance
     * pattern in the middle of a body. */
    if (!mpdu->fcs_ok && mpdu->offset > AW_DELIMITER_BYTES)
        return 0;
    if (!mpdu->fcs_ok && length > THREE_ADDRESS_BYTES)
        length = THREE_ADDRESS_BYTES;
    const size_t before_fcs = mpdu->length - AW_FCS_BYTES;
    return length < before_fcs ? length : before_fcs;
}

static void erase_all_but_headers(const aw_packet *packet)
{
    size_t done = 0;
    for (size_t i = 0; i < packet->mpdus.count; i++) {
        const aw_mpdu *mpdu = &packet->mpdus.items[i];
        if (mpdu->offset < done)
            continue;
        memset(packet->psdu + done, 0, mpdu->offset - done);
        done = mpdu->offset + harmless_length(packet, mpdu);
    }
    memset(packet->psdu + done, 0, packet->psdu_length - done);
}

aw_frame_report aw_frame_disclose(const aw_frame_report *frame, aw_content content)
{
    aw_frame_report disclosed = *frame;
    disclosed.content = content;
    if (content.headers_only && frame->packet)
        erase_all_but_headers(frame->packet);
    return disclosed;
}

size_t aw_piece_count(const aw_frame_report *frame)
{
    return frame->packet->mpdus.count > 0 ? frame->packet->mpdus.count : 1;
}

aw_piece aw_piece_at(const aw_frame_report *frame, size_t index)
{
    const aw_packet *packet = frame->packet;
    const bool listed = packet->mpdus.count > 0;
    const aw_mpdu mpdu =
        listed ? packet->mpdus.items[index] : (aw_mpdu){.length = (uint32_t)packet->psdu_length};
    size_t disclosed = mpdu.length < AW_MAX_PIECE_BYTES ? mpdu.length : AW_MAX_PIECE_BYTES;
    if (frame->content.headers_only)
        disclosed = listed ? harmless_length(packet, &mpdu) : 0;
    return (aw_piece){packet->psdu + mpdu.offset, mpdu.length, disclosed, mpdu.fcs_ok};
}
