/* Samples written as text, in any encoding. */
#include "tests/fuzz/play.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    play("a.csv", data, size);
    return 0;
}
