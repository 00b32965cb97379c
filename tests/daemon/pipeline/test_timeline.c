#include <stdlib.h>

#include "daemon/pipeline/timeline.h"
#include "radio/clock.h"
#include "tests/testing.h"

enum { BLOCK = 20000, BLOCK_NS = 1000000, PERIOD_NS = 50 };

static const int64_t epoch_ns = 1797761702000000000;

/* A radio at 20 MS/s, and the clocks of its host. */
static aw_timeline timeline;
static int64_t position;
static aw_instant now;

static int start(void **state)
{
    (void)state;
    aw_timeline_start(&timeline, (aw_mark){.period_ns = PERIOD_NS, .frequency_hz = 5180e6});
    position = 0;
    now = (aw_instant){.wall_ns = epoch_ns, .steady_ns = 7};
    return 0;
}

static void pass(int64_t ns)
{
    now.wall_ns += ns;
    now.steady_ns += ns;
}

/* Returns whether the wall clock was seen to step. */
static bool receive_block(int64_t delay_ns, bool resumed)
{
    pass(BLOCK_NS + delay_ns);
    const bool stepped = aw_timeline_observe(&timeline, position, BLOCK, resumed, now);
    pass(-delay_ns);
    aw_timeline_publish(&timeline, position);
    position += BLOCK;
    return stepped;
}

static int64_t error_ns(void)
{
    return aw_timeline_locate(&timeline, position).time_ns - now.wall_ns;
}

static void a_counted_loss_moves_only_later_samples(void **state)
{
    (void)state;
    const uint64_t lost = 5ULL << 32;
    receive_block(0, false);
    aw_timeline_skip(&timeline, position, lost);
    aw_timeline_tune(&timeline, position, 2412e6);
    pass((int64_t)lost * PERIOD_NS);
    assert_false(receive_block(0, false));

    const aw_mark before = aw_timeline_locate(&timeline, BLOCK - 1);
    const aw_mark after = aw_timeline_locate(&timeline, BLOCK);
    assert_int_equal(before.sample, BLOCK - 1);
    assert_int_equal(before.time_ns, epoch_ns + BLOCK_NS - PERIOD_NS);
    assert_int_equal(after.sample, BLOCK + lost);
    assert_true(before.frequency_hz == 5180e6 && after.frequency_hz == 2412e6);
    assert_int_equal(error_ns(), 0);
}

static void a_loss_counted_late_does_not_move_the_time_twice(void **state)
{
    (void)state;
    receive_block(0, false);
    pass(500 * BLOCK_NS);
    for (int i = 0; i < 2500; i++)
        receive_block(0, false);
    assert_int_equal(error_ns(), 0);
    aw_timeline_skip(&timeline, position, 500 * BLOCK);
    receive_block(0, false);
    assert_int_equal(error_ns(), 0);
    assert_int_equal(aw_timeline_locate(&timeline, position).sample, position + 500 * BLOCK);
}

static void an_uncounted_loss_moves_the_time_but_not_the_count(void **state)
{
    (void)state;
    receive_block(0, false);
    pass(30000000);
    assert_false(receive_block(0, true));
    assert_int_equal(aw_timeline_locate(&timeline, position).sample, 2 * BLOCK);
    assert_int_equal(error_ns(), 0);
}

static void a_silent_loss_is_made_up_for(void **state)
{
    (void)state;
    receive_block(0, false);
    pass(400000000);
    for (int i = 0; i < 2500; i++)
        assert_false(receive_block(0, false));
    assert_int_equal(error_ns(), 0);
}

static void a_step_of_the_wall_clock_is_followed_and_is_no_loss(void **state)
{
    (void)state;
    receive_block(0, false);
    for (int direction = -1; direction <= 1; direction += 2) {
        now.wall_ns += direction * 3600000000000;
        assert_true(receive_block(0, false));
        assert_false(receive_block(0, false));
        assert_int_equal(error_ns(), 0);
    }
    assert_int_equal(aw_timeline_locate(&timeline, position).sample, position);
}

/* 300 s at 100 ppm is 30 ms of drift, and takes the position past 2³². */
static void drift_is_followed_through_jitter_and_time_never_runs_back(void **state)
{
    unsigned short seed[3] = {1, 2, 3};
    for (int64_t drift_ns = -100; drift_ns <= 100; drift_ns += 200) {
        start(state);
        int64_t last_ns = 0;
        for (int i = 0; i < 300000; i++) {
            pass(drift_ns);
            assert_false(receive_block(nrand48(seed) % 5000000, false));
            const int64_t first_ns = aw_timeline_locate(&timeline, position - BLOCK).time_ns;
            assert_true(first_ns > last_ns);
            last_ns = aw_timeline_locate(&timeline, position - 1).time_ns;
        }
        assert_true(position > 1LL << 32);
        assert_int_equal(aw_timeline_locate(&timeline, position).sample, position);
        assert_true(llabs(error_ns()) < 400000);
    }
}

static void more_breaks_than_marks_lose_no_count(void **state)
{
    (void)state;
    const int breaks = 3 * AW_TIMELINE_MARKS;
    for (int i = 0; i < breaks; i++) {
        aw_timeline_skip(&timeline, ++position, 10);
        aw_timeline_publish(&timeline, position);
    }
    assert_int_equal(aw_timeline_locate(&timeline, 5).sample, 55);
    aw_timeline_publish(&timeline, position);
    assert_int_equal(aw_timeline_locate(&timeline, position).sample, 11 * breaks);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_counted_loss_moves_only_later_samples, start),
        cmocka_unit_test_setup(a_loss_counted_late_does_not_move_the_time_twice, start),
        cmocka_unit_test_setup(an_uncounted_loss_moves_the_time_but_not_the_count, start),
        cmocka_unit_test_setup(a_silent_loss_is_made_up_for, start),
        cmocka_unit_test_setup(a_step_of_the_wall_clock_is_followed_and_is_no_loss, start),
        cmocka_unit_test(drift_is_followed_through_jitter_and_time_never_runs_back),
        cmocka_unit_test_setup(more_breaks_than_marks_lose_no_count, start),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
