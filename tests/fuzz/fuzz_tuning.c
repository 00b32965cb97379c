/* The short places where a recorder notes its tuning: SDRangel's header, a WAV file's auxi chunk,
 * and a file's name. */
#include "radio/file/names.h"
#include "radio/file/wav/auxi.h"
#include "tests/fuzz/play.h"

static void check(aw_tuning tuning)
{
    REQUIRE(isnan(tuning.centre_hz) || (tuning.centre_hz > 0 && tuning.centre_hz < 1e12));
    REQUIRE(!isinf(tuning.sample_rate_hz) && tuning.start_time_ns >= 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *name = strndup((const char *)data, size);
    REQUIRE(name != NULL);
    const aw_tuning named = aw_name_tuning(name);
    free(name);
    check(named);
    check(aw_auxi_read(data, size, named.centre_hz));
    play("a.sdriq", data, size);
    return 0;
}
