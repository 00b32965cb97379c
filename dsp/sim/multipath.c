#include "dsp/sim/multipath.h"

#include <string.h>

enum { PATHS = 18 };

/* Apart from the streams that frames and noise take from the same seed. */
static const uint64_t FIRST_ANTENNA_STREAM = 1ULL << 62;

typedef struct {
    double delay_ns[PATHS];
    double power_db[PATHS];
} profile;

static const profile PROFILES[AW_MULTIPATH_COUNT] = {
    [AW_MULTIPATH_A] = {{0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 110, 140, 170, 200, 240, 290, 340,
                         390},
                        {0, -0.9, -1.7, -2.6, -3.5, -4.3, -5.2, -6.1, -6.9, -7.8, -4.7, -7.3, -9.9,
                         -12.5, -13.7, -18.0, -22.4, -26.7}},
    [AW_MULTIPATH_B] = {{0, 10, 20, 30, 50, 80, 110, 140, 180, 230, 280, 330, 380, 430, 490, 560,
                         640, 730},
                        {-2.6, -3.0, -3.5, -3.9, 0, -1.3, -2.6, -3.9, -3.4, -5.6, -7.7, -9.9, -12.1,
                         -14.3, -15.4, -18.4, -20.7, -24.6}},
};

/* Lagrange interpolation, which is exact at low frequencies: all that an oversampled signal has. */
static void add_path(aw_paths *paths, double delay, aw_cf gain)
{
    const int first = (int)delay + 1;
    const int end = first + 2 * AW_PATH_LEAD;
    for (int tap = first; tap < end; tap++) {
        double weight = 1;
        for (int other = first; other < end; other++)
            weight *= other == tap ? 1 : (delay + AW_PATH_LEAD - other) / (tap - other);
        paths->taps[tap] += (float)weight * gain;
    }
    paths->count = end;
}

/* The step is the one that gives so few paths the spread asked for. */
static profile exponential(double spread_ns)
{
    const double fall = 0.4, step_ns = 0.411 * spread_ns;
    profile made;
    for (int p = 0; p < PATHS; p++) {
        made.delay_ns[p] = p * step_ns;
        made.power_db[p] = aw_to_db(exp(-fall * p));
    }
    return made;
}

void aw_paths_draw(aw_paths *paths, const aw_room *room, int antenna, double sample_rate_hz,
                   aw_random *random)
{
    memset(paths, 0, sizeof *paths);
    if (!aw_room_has_echoes(room)) {
        add_path(paths, 0, 1);
        return;
    }
    const profile echoes = room->model ? PROFILES[room->model] : exponential(room->delay_spread_ns);
    double total = 0;
    for (int p = 0; p < PATHS; p++)
        total += aw_from_db(echoes.power_db[p]);
    aw_random walls = aw_random_seeded(room->seed, FIRST_ANTENNA_STREAM + (uint64_t)antenna);
    for (int p = 0; p < PATHS; p++) {
        const float amplitude = (float)sqrt(aw_from_db(echoes.power_db[p]) / total);
        const aw_cf gain = (float)sqrt(room->fixed_share) * aw_random_gaussian(&walls) +
                           (float)sqrt(1 - room->fixed_share) * aw_random_gaussian(random);
        add_path(paths, echoes.delay_ns[p] * sample_rate_hz / 1e9, amplitude * gain);
    }
}
