/* Recordings that describe themselves: SigMF metadata, SigMF archives and WAV files. */
#include "tests/fuzz/play.h"

static const char *name_for(const uint8_t *data, size_t size)
{
    if (size >= 2 &&
        (memcmp(data, "RI", 2) == 0 || memcmp(data, "RF", 2) == 0 || memcmp(data, "ri", 2) == 0))
        return "a.wav";
    const bool packed =
        size >= 2 && (memcmp(data, "PK", 2) == 0 || data[0] == 0x1F || data[0] == 0xFD);
    return packed || (size > 0 && memmem(data, size, "ustar", 5)) ? "a.sigmf" : "a.sigmf-meta";
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const uint8_t dataset[4003];
    static bool written;
    if (!written)
        write_file("a.sigmf-data", dataset, sizeof dataset);
    written = true;
    play(name_for(data, size), data, size);
    return 0;
}
