/* A packet record from another process, on its way into a capture and a PDU. */
#include <jansson.h>

#include "ipc/pcap/radiotap.h"
#include "ipc/record/packet_parse.h"
#include "ipc/record/record.h"
#include "ipc/zmq/pdu.h"
#include "tests/fuzz/fuzz.h"

/* Each buffer is just as large as it is said to need, so that the sanitizer guards its end. */
static void write_piece(const aw_frame_report *frame, const aw_origin *origin, size_t index)
{
    const aw_piece piece = aw_piece_at(frame, index);
    aw_captured *captured = malloc(aw_captured_size(piece));
    uint8_t *pdu = malloc(AW_PDU_OVERHEAD_BYTES + piece.disclosed);
    REQUIRE(captured && pdu);
    aw_capture_piece(captured, frame, origin, index);
    REQUIRE(captured->captured <= captured->length);
    REQUIRE(captured->note_at + captured->note_length <= captured->captured);
    if (strlen(origin->sensor) + strlen(origin->run) <= AW_MAX_SENSOR_BYTES + 32)
        aw_pdu_write(pdu, frame, origin, index);
    free(pdu);
    free(captured);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    json_t *fields = json_loadb((const char *)data, size, 0, NULL);
    uint8_t *psdu = fields ? malloc(size) : NULL; /* the text serves as the PSDU too */
    static aw_parsed_packet parsed;
    const aw_message message = {{.psdu = psdu, .psdu_length = size}, fields};
    if (psdu && aw_packet_parse(&message, &parsed)) {
        memcpy(psdu, data, size);
        const aw_frame_report frame = aw_frame_disclose(&parsed.frame, parsed.frame.content);
        for (size_t i = 0; i < aw_piece_count(&frame); i++)
            write_piece(&frame, &parsed.origin, i);
    }
    free(psdu);
    json_decref(fields);
    return 0;
}
