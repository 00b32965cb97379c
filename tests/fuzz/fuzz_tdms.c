/* NI's TDMS files. */
#include "tests/fuzz/play.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    play("a.tdms", data, size);
    return 0;
}
