/* A PSDU: as one MAC frame, and as an aggregate of them. */
#include "dsp/wifi/format/ampdu.h"
#include "dsp/wifi/format/mac.h"
#include "tests/fuzz/fuzz.h"

static void read_mpdu(const uint8_t *mpdu, size_t length)
{
    aw_address transmitter;
    REQUIRE(!aw_mac_transmitter(mpdu, length, &transmitter) || length >= 10 + AW_ADDRESS_BYTES);
    REQUIRE(!aw_mac_fcs_ok(mpdu, length) || length >= AW_FCS_BYTES);
    REQUIRE(aw_mac_kind(mpdu, length) != NULL);
}

/* Returns how many MPDUs have a valid FCS. */
static size_t read_aggregate(const uint8_t *psdu, size_t length)
{
    static aw_mpdu_list mpdus;
    aw_ampdu_split(psdu, length, &mpdus);
    REQUIRE(mpdus.count <= AW_MAX_MPDUS);
    size_t valid = 0;
    for (const aw_mpdu *mpdu = mpdus.items; mpdu < mpdus.items + mpdus.count; mpdu++) {
        REQUIRE((size_t)mpdu->offset + mpdu->length <= length);
        REQUIRE(mpdu == mpdus.items || mpdu->offset > mpdu[-1].offset);
        REQUIRE(!mpdu->fcs_ok || aw_mac_fcs_ok(psdu + mpdu->offset, mpdu->length));
        read_mpdu(psdu + mpdu->offset, mpdu->length);
        valid += mpdu->fcs_ok;
    }
    REQUIRE(!mpdus.intact || (valid > 0 && valid == mpdus.count));
    return valid;
}

/* Chance seldom makes a checksum, so this builds a sound aggregate and then damages it. */
static void damage_aggregate(choices input)
{
    enum { MAX_COUNT = 8, MAX_BODY = 256 };
    uint8_t built[MAX_COUNT * (MAX_BODY + AW_MIN_DATA_MPDU_BYTES + 8)] = {0};
    const unsigned count = 1 + choose(&input, MAX_COUNT);
    size_t length = 0;
    for (unsigned i = 0; i < count; i++) {
        const size_t mpdu_length = AW_MIN_DATA_MPDU_BYTES + choose(&input, MAX_BODY);
        aw_mac_make_data_frame(built + aw_ampdu_next_offset(length), mpdu_length,
                               &(aw_address){{2}}, i);
        length = aw_ampdu_append(built, length, mpdu_length, false);
    }
    REQUIRE(read_aggregate(built, length) == count);

    length -= choose(&input, (unsigned)length);
    uint8_t *psdu = malloc(length); /* exactly, so that reading past it shows */
    REQUIRE(psdu != NULL);
    memcpy(psdu, built, length);
    while (input.size > 0) {
        const unsigned at = choose(&input, (unsigned)length);
        psdu[at] = (uint8_t)choose(&input, 256);
    }
    read_aggregate(psdu, length);
    free(psdu);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    read_mpdu(data, size);
    read_aggregate(data, size);
    damage_aggregate((choices){data, size});
    return 0;
}
