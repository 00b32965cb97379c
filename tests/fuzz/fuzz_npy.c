/* NumPy arrays. */
#include "tests/fuzz/play.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    play("a.npy", data, size);
    return 0;
}
