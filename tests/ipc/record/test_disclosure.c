#include <string.h>

#include "ipc/record/disclosure.h"
#include "tests/testing.h"

enum { PSDU_BYTES = 200, FILLER = 0xEE };

/* How many bytes of an MPDU with this frame control survive. Nothing else of the PSDU may. */
static size_t kept(uint8_t first, uint8_t second, aw_mpdu mpdu)
{
    static aw_packet packet;
    uint8_t psdu[PSDU_BYTES];
    memset(psdu, FILLER, sizeof psdu);
    psdu[mpdu.offset] = first;
    psdu[mpdu.offset + 1] = second;
    packet = (aw_packet){.psdu = psdu, .psdu_length = sizeof psdu, .mpdus = {1, false, {mpdu}}};
    const aw_frame_report frame = aw_frame_disclose(&(aw_frame_report){.packet = &packet},
                                                    (aw_content){.headers_only = true});
    const aw_piece piece = aw_piece_at(&frame, 0);
    assert_int_equal(piece.length, mpdu.length);
    for (size_t i = 0; i < sizeof psdu; i++) {
        if (i < mpdu.offset || i >= mpdu.offset + piece.disclosed)
            assert_int_equal(psdu[i], 0);
        else if (i >= mpdu.offset + 2)
            assert_int_equal(psdu[i], FILLER);
    }
    return piece.disclosed;
}

static void each_kind_keeps_its_own_header(void **state)
{
    (void)state;
    const aw_mpdu valid = {8, 100, true};
    assert_int_equal(kept(0x80, 0x00, valid), 24);                  /* beacon */
    assert_int_equal(kept(0xD0, 0x80, valid), 28);                  /* action, with HT control */
    assert_int_equal(kept(0x94, 0x00, valid), 16);                  /* block acknowledgement */
    assert_int_equal(kept(0xD4, 0x00, (aw_mpdu){0, 14, true}), 10); /* ACK */
    assert_int_equal(kept(0x08, 0x81, valid), 24);                  /* data, strictly ordered */
    assert_int_equal(kept(0x88, 0x01, valid), 26);                  /* QoS data */
    assert_int_equal(kept(0x88, 0x83, valid), 36);                  /* and all that it can have */
    assert_int_equal(kept(0x89, 0x83, valid), 10);                  /* an unknown version */
}

static void a_damaged_header_is_not_believed(void **state)
{
    (void)state;
    assert_int_equal(kept(0x88, 0x83, (aw_mpdu){0, 100, false}), 24);
    assert_int_equal(kept(0x88, 0x83, (aw_mpdu){60, 100, false}), 0);
    assert_int_equal(kept(0x88, 0x83, (aw_mpdu){0, 5, false}), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_keeps_its_own_header),
        cmocka_unit_test(a_damaged_header_is_not_believed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
