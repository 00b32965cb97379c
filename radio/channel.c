#include "radio/channel.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Numbers that lie 5 MHz apart from `base_mhz`. */
typedef struct {
    int first;
    int last;
    int step;
    int base_mhz;
    bool bonded; /* wide channels lie side by side from `first` */
} channel_run;

static const channel_run plain_runs[] = {
    {1, 13, 1, 2407, false},
    {14, 14, 1, 2414, false},
    {32, 32, 1, 5000, false},
    {36, 64, 2, 5000, true},
    {68, 96, 4, 5000, false},
    {100, 144, 2, 5000, true},
    {149, 177, 2, 5000, true},
    {170, 184, 1, 5000, false}, /* vehicles, at 5.9 GHz */
    {17, 233, 4, 5950, true},   /* those of the 6 GHz band's numbers that no other band has */
    {0},
};

static const channel_run six_ghz_runs[] = {
    {2, 2, 1, 5925, false},
    {1, 233, 2, 5950, true},
    {0},
};

static const channel_run *find_run(const channel_run *run, long number)
{
    for (; run->step; run++) {
        if (number >= run->first && number <= run->last && (number - run->first) % run->step == 0)
            return run;
    }
    return NULL;
}

/* The number at the centre of the wide channel that holds `number`, or zero if none does. */
static int wide_centre(const channel_run *run, int number, int width_mhz)
{
    const int origin = run->base_mhz == 5950 ? 1 : run->first;
    const int span = width_mhz / 5;
    const int lowest = origin + (number - origin) / span * span;
    const int highest = lowest + span - 4;
    return number <= highest && highest <= run->last ? (lowest + highest) / 2 : 0;
}

bool aw_channel_frequency(const char *name, int width_mhz, double *frequency_hz, aw_error *error)
{
    const bool six_ghz = strncasecmp(name, "6g", 2) == 0;
    const char *digits = six_ghz ? name + 2 : name;
    char *end = NULL;
    const long number = strtol(digits, &end, 10);
    const channel_run *run = find_run(six_ghz ? six_ghz_runs : plain_runs, number);
    if (!isdigit((unsigned char)*digits) || *end || !run)
        return aw_fail(error,
                       "there is no Wi-Fi channel '%.40s'; give one such as 6, 36, 172 or 6g37, or "
                       "use --frequency",
                       name);
    const int centre =
        run->bonded && width_mhz > 20 ? wide_centre(run, (int)number, width_mhz) : (int)number;
    if (centre == 0)
        return aw_fail(error,
                       "channel %.40s is part of no %d MHz channel; lower --channel-width, or use "
                       "--frequency",
                       name, width_mhz);
    *frequency_hz = 1e6 * (run->base_mhz + 5 * centre);
    return true;
}

bool aw_channel_list_parse(const char *names, int width_mhz, aw_channel_list *list, aw_error *error)
{
    static const char dividers[] = ", \t";
    list->count = 0;
    for (names += strspn(names, dividers); *names; names += strspn(names, dividers)) {
        if (list->count == AW_MAX_SCAN_CHANNELS)
            return aw_fail(error, "--scan lists too many channels; give %d at most",
                           AW_MAX_SCAN_CHANNELS);
        char name[48];
        const size_t length = strcspn(names, dividers);
        (void)snprintf(name, sizeof name, "%.*s", (int)length, names);
        if (!aw_channel_frequency(name, width_mhz, &list->frequencies_hz[list->count++], error))
            return false;
        names += length;
    }
    return list->count > 0 || aw_fail(error, "--scan lists no channel; give some, as in 1,6,11");
}
