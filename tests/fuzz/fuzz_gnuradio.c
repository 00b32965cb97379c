/* GNU Radio's headers, among the samples and in a file of their own. */
#include "tests/fuzz/play.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    play("inline.dat", data, size);
    write_file("detached.dat.hdr", data, size);
    play("detached.dat", data, size);
    return 0;
}
