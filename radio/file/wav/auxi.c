#include "radio/file/wav/auxi.h"

#include <stdlib.h>

#include "radio/file/cursor.h"

static double attribute(const char *xml, const char *start)
{
    const char *found = strstr(xml, start);
    return found ? strtod(found + strlen(start), NULL) : NAN;
}

/* SDR Console writes XML, mostly in UTF-16. */
static aw_tuning read_xml(const uint8_t *chunk, size_t size)
{
    char xml[AW_MAX_AUXI_BYTES + 1];
    size_t length = 0;
    for (size_t i = 0; i < size && i < AW_MAX_AUXI_BYTES; i++) {
        if (chunk[i] != 0)
            xml[length++] = (char)chunk[i];
    }
    xml[length] = '\0';
    aw_tuning tuning = AW_NO_TUNING;
    tuning.centre_hz = aw_tuning_centre(attribute(xml, "RadioCenterFreq=\""));
    const double seconds = attribute(xml, "UTCSeconds=\"");
    if (seconds > 0 && seconds < 1e12)
        tuning.start_time_ns = aw_tuning_time((uint64_t)seconds, 0);
    return tuning;
}

/* Windows's SYSTEMTIME. */
static int64_t take_time(aw_cursor *cursor)
{
    struct tm time = {0};
    int *const fields[] = {&time.tm_year, &time.tm_mon, &time.tm_wday, &time.tm_mday,
                           &time.tm_hour, &time.tm_min, &time.tm_sec};
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++)
        *fields[i] = (int)aw_take_unsigned(cursor, 2);
    return aw_tuning_date(time, 1e-3 * (double)aw_take_unsigned(cursor, 2));
}

/* The field has 32 bits, which end at 4295 MHz. Beyond that a recorder writes the remainder, or the
 * largest value. The name may have the whole, and else a remainder shows by not being round. */
static double unwrap_centre(uint64_t field, double named_hz)
{
    const uint64_t wrapped = field + (UINT64_C(1) << 32);
    if (field == 0 || field == UINT32_MAX || field == INT32_MAX || field == UINT64_C(1) << 31)
        return NAN;
    if (fabs((double)wrapped - named_hz) <= 1e3 || wrapped % 100000 == 0)
        return (double)wrapped;
    return (double)field;
}

aw_tuning aw_auxi_read(const uint8_t *chunk, size_t size, double named_hz)
{
    if (size >= 2 && (chunk[0] == '<' || chunk[0] == 0xFF)) /* no year starts so */
        return read_xml(chunk, size);
    aw_cursor cursor = {.data = chunk, .size = size};
    aw_tuning tuning = AW_NO_TUNING;
    tuning.start_time_ns = take_time(&cursor);
    take_time(&cursor); /* of the end */
    tuning.centre_hz = unwrap_centre(aw_take_unsigned(&cursor, 4), named_hz);
    return tuning;
}
