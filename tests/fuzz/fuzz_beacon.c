/* A beacon with a valid FCS, and the network's name that is taken from its elements. */
#include <jansson.h>

#include "daemon/health/transmitter.h"
#include "tests/fuzz/fuzz.h"

/* The name goes into pages, metrics and terminals. */
static void check_printable(const char *text, size_t capacity)
{
    REQUIRE(strnlen(text, capacity) < capacity);
    json_t *valid_utf8 = json_string(text);
    REQUIRE(valid_utf8 != NULL);
    json_decref(valid_utf8);
    for (const uint8_t *byte = (const uint8_t *)text; *byte; byte++)
        REQUIRE(*byte >= ' ' && *byte != 0x7F && !(byte[0] == 0xC2 && byte[1] < 0xA0));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static aw_packet packet;
    static aw_transmitter transmitter;
    packet.psdu = (uint8_t *)data; /* libFuzzer sees any write, and any read past the end */
    packet.psdu_length = size;
    packet.mpdus.count = size > 0;
    packet.mpdus.items[0] = (aw_mpdu){.length = (uint32_t)size, .fcs_ok = true};
    *transmitter.profile.ssid = '\0';
    aw_transmitter_note_body(&transmitter, &(aw_frame_report){.packet = &packet});
    check_printable(transmitter.profile.ssid, sizeof transmitter.profile.ssid);
    return 0;
}
