/* The stages that take a stream: accuracy, and no dependence on how it is cut up. */
#include <stdlib.h>
#include <string.h>

#include "dsp/frontend/resampler.h"
#include "dsp/wifi/scan/scanner.h"
#include "tests/dsp/support.h"

/* The error in a tone that has been resampled, against the tone itself times `gain`. */
static double tone_error_db(aw_arena *arena, double rate_hz, double tone_hz, float gain)
{
    enum { SAMPLES = 6000, SETTLED = 100 };
    const aw_kernels kernels = aw_kernels_for(AW_CPU_AUTO);
    aw_resampler *resampler = aw_resampler_create(arena, &kernels, aw_channel_lowpass(rate_hz, 20),
                                                  fmod(rate_hz, 20e6) == 0);
    aw_cf *in = AW_NEW(arena, aw_cf, SAMPLES);
    aw_cf *out = AW_NEW(arena, aw_cf, SAMPLES);
    for (int n = 0; n < SAMPLES; n++)
        in[n] = aw_phasor(2 * AW_PI * tone_hz / rate_hz * n);
    aw_resampler_start(resampler, rate_hz / 20e6);
    const int count = (int)aw_resampler_execute(resampler, in, SAMPLES, out);
    assert_near(count, SAMPLES * 20e6 / rate_hz, SETTLED / 2.0);
    double error = 0;
    for (int n = SETTLED; n < count; n++)
        error += aw_power(out[n] - gain * aw_phasor(2 * AW_PI * tone_hz / 20e6 * n));
    return aw_to_db(error / (count - SETTLED));
}

static void the_resampler_is_flat_and_adds_no_delay(void **state)
{
    const double rates_hz[] = {20.0001e6, 22e6, 25e6, 30.72e6, 61.44e6, 160e6};
    for (size_t i = 0; i < AW_COUNT(rates_hz); i++) {
        assert_between(tone_error_db(*state, rates_hz[i], 1e6, 1), -200, -60);
        assert_between(tone_error_db(*state, rates_hz[i], -8.75e6, 1), -200, -54);
        if (rates_hz[i] >= 25e6)
            assert_between(tone_error_db(*state, rates_hz[i], 12.2e6, 0), -200, -54);
    }
}

static capture busy_air(aw_arena *arena, double rate_hz)
{
    capture air = start_capture(arena, rate_hz);
    for (int i = 0; i < 6; i++) {
        add_silence(&air, 1500);
        add_frame(&air, (aw_mode){.width_mhz = i % 2 ? 40 : 20, .mcs = 4},
                  &(aw_conditions){.carrier_hz = i % 2 ? 0 : 10e6});
    }
    aw_add_noise(&air.random, air.samples, air.count, 0.01);
    for (size_t n = 0; n < air.count; n++)
        air.samples[n] += 0.3F + 0.2F * aw_phasor(0.77 * (double)n);
    add_silence(&air, AW_SCANNER_FLUSH_SAMPLES);
    return air;
}

/* The size of the next piece: the largest allowed, or any up to that. */
static size_t next_piece(aw_random *random, size_t left, int most)
{
    const size_t size =
        random ? (size_t)aw_random_between(random, 0, aw_random_between(random, 1, most))
               : (size_t)most;
    return size < left ? size : left;
}

static size_t clean(const capture *air, aw_random *random, aw_cf *out)
{
    aw_frontend *frontend =
        aw_frontend_create(&(aw_frontend_config){air->rate_hz, 1.1e6, 40, AW_CPU_AUTO});
    size_t written = 0;
    for (size_t done = 0, size = 0; done < air->count; done += size) {
        size = next_piece(random, air->count - done, AW_FRONTEND_MAX_INPUT);
        const size_t count =
            aw_frontend_execute(frontend, air->samples + done, size, out + written);
        assert_in_range(count, 0, size + AW_FRONTEND_MAX_SURPLUS);
        written += count;
    }
    aw_frontend_destroy(frontend);
    return written;
}

static void the_front_end_ignores_how_it_is_fed(void **state)
{
    const double rates_hz[] = {46.3e6, 50e6 /* which the kernels take another way */};
    for (size_t i = 0; i < AW_COUNT(rates_hz); i++) {
        capture air = busy_air(*state, rates_hz[i]);
        aw_cf *whole = AW_NEW(*state, aw_cf, air.count);
        aw_cf *pieces = AW_NEW(*state, aw_cf, air.count);
        const size_t count = clean(&air, NULL, whole);
        assert_int_equal(clean(&air, &air.random, pieces), count);
        assert_memory_equal(pieces, whole, count * sizeof(aw_cf));
    }
}

static int scan(const capture *air, aw_random *random, aw_burst *bursts)
{
    aw_scanner *scanner = aw_scanner_create((int)(air->rate_hz / 1e6), AW_CPU_AUTO);
    int count = 0;
    for (size_t done = 0, size = 0; done < air->count; done += size) {
        const int64_t horizon = aw_scanner_horizon(scanner);
        size = next_piece(random, air->count - done, AW_SCANNER_MAX_INPUT);
        aw_scanner_execute(scanner, air->samples + done, size);
        for (; count < 8 && aw_scanner_next(scanner, &bursts[count]); count++)
            assert_true(bursts[count].first >= horizon);
    }
    aw_scanner_destroy(scanner);
    return count;
}

static void assert_same_burst(const aw_burst *one, const aw_burst *other)
{
    assert_int_equal(one->start, other->start);
    assert_int_equal(one->first, other->first);
    assert_int_equal(one->count, other->count);
    assert_near(one->cfo_hz, other->cfo_hz, 0);
}

static void the_scanner_ignores_how_it_is_fed(void **state)
{
    capture air = busy_air(*state, 40e6);
    aw_burst whole[8];
    aw_burst pieces[8];
    assert_int_equal(scan(&air, NULL, whole), 6);
    assert_int_equal(scan(&air, &air.random, pieces), 6);
    for (int i = 0; i < 6; i++) {
        assert_int_equal(whole[i].header.mode.width_mhz, i % 2 ? 40 : 20);
        assert_same_burst(&pieces[i], &whole[i]);
    }
}

/* Each piece lies in memory of its own, so that the sanitizer sees any look further back. */
static int scan_in_place(const aw_cf *samples, size_t count, aw_random *random, aw_burst *bursts)
{
    aw_scanner *scanner = aw_scanner_create(20, AW_CPU_AUTO);
    int found = 0;
    for (size_t done = 0, size = 0; done < count; done += size) {
        size = next_piece(random, count - done, 700);
        aw_cf *piece = calloc(AW_SCANNER_LOOKBACK + size, sizeof *piece);
        const size_t before = done < AW_SCANNER_LOOKBACK ? done : AW_SCANNER_LOOKBACK;
        memcpy(piece + AW_SCANNER_LOOKBACK - before, samples + done - before,
               (before + size) * sizeof *piece);
        aw_scanner_execute_in_place(scanner, piece + AW_SCANNER_LOOKBACK, size);
        free(piece);
        while (found < 8 && aw_scanner_next(scanner, &bursts[found]))
            found++;
    }
    aw_scanner_destroy(scanner);
    return found;
}

static void scanning_in_place_finds_the_same(void **state)
{
    capture air = start_capture(*state, 20e6);
    for (int i = 0; i < 6; i++) {
        add_frame(&air, i % 2 ? legacy(5) : vht(20, 5), &(aw_conditions){.carrier_hz = 50e3});
        add_silence(&air, 100 * (size_t)i);
    }
    aw_add_noise(&air.random, air.samples, air.count, 0.01);
    add_silence(&air, AW_SCANNER_FLUSH_SAMPLES);
    aw_burst copied[8];
    aw_burst in_place[8];
    assert_int_equal(scan(&air, NULL, copied), 6);
    assert_int_equal(scan_in_place(air.samples, air.count, &air.random, in_place), 6);
    for (int i = 0; i < 6; i++)
        assert_same_burst(&in_place[i], &copied[i]);
}

static void a_duplicate_cut_short_holds_nothing_back(void **state)
{
    capture air = start_capture(*state, 40e6);
    add_frame(&air, (aw_mode){.width_mhz = 40}, &(aw_conditions){0});
    memset(air.samples + 1500, 0, (air.count - 1500) * sizeof(aw_cf));
    air.count = 1500 + AW_SCANNER_FLUSH_SAMPLES;
    aw_burst bursts[8];
    assert_int_equal(scan(&air, NULL, bursts), 1);
    assert_int_equal(bursts[0].header.mode.width_mhz, 40);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        arena_test(the_resampler_is_flat_and_adds_no_delay),
        arena_test(the_front_end_ignores_how_it_is_fed),
        arena_test(the_scanner_ignores_how_it_is_fed),
        arena_test(scanning_in_place_finds_the_same),
        arena_test(a_duplicate_cut_short_holds_nothing_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
