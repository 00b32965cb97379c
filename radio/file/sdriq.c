/* SDRangel's recordings: a header of 32 bytes, and then integers. */
#include <zlib.h>

#include "radio/file/cursor.h"
#include "radio/file/reader.h"

enum { HEADER_BYTES = 32, CHECKED_BYTES = 28 };

typedef struct {
    aw_tuning tuning;
    uint64_t bits;
    bool plausible;
    bool checksum_ok;
} header;

static header read_header(const aw_buffer *input)
{
    aw_cursor cursor = {.data = input->data, .size = input->size};
    header found = {.tuning.sample_rate_hz = (double)aw_take_unsigned(&cursor, 4)};
    found.tuning.centre_hz = aw_tuning_centre((double)aw_take_unsigned(&cursor, 8));
    const uint64_t time = aw_take_unsigned(&cursor, 8);
    const bool in_ms = time > 100000000000; /* as it has been since SDRangel 6.16.2 */
    found.tuning.start_time_ns =
        in_ms ? aw_tuning_time(time / 1000, 1e-3 * (double)(time % 1000)) : aw_tuning_time(time, 0);
    found.bits = aw_take_unsigned(&cursor, 4);
    aw_take_bytes(&cursor, 4);
    const uint64_t checksum = aw_take_unsigned(&cursor, 4);
    found.plausible = !cursor.overrun && (found.bits == 16 || found.bits == 24);
    found.checksum_ok = found.plausible && checksum == crc32(0, input->data, CHECKED_BYTES);
    return found;
}

bool aw_sdriq_recognise(const aw_file *file)
{
    return read_header(&file->input).checksum_ok;
}

bool aw_sdriq_open(aw_file *file, aw_error *error)
{
    const header found = read_header(&file->input);
    if (!found.plausible)
        return aw_fail(error,
                       "%s has a damaged SDRangel header, or one from before version 4.2.1; mend "
                       "it with SDRangel's rescuesdriq, or pass --format cs16 and --rate",
                       file->name);
    if (!found.checksum_ok)
        aw_fail(aw_notices_add(&file->warnings),
                "%s: its header's checksum is wrong, so its rate and frequency may be; --rate and "
                "--frequency override them",
                file->name);
    file->tuning = found.tuning;
    aw_buffer_drop(&file->input, HEADER_BYTES);
    const aw_sample_format narrow = {.type = AW_SAMPLE_S16};
    const aw_sample_format wide = {.type = AW_SAMPLE_S32, .full_scale = 0x1p23};
    return aw_file_unpack(file, found.bits == 16 ? narrow : wide, UINT64_MAX, error);
}
