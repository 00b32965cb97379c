/* The database, in memory. tests/e2e/health/test_history.py has what happens to it on a disk. */
#include "daemon/history/store.h"
#include "tests/daemon/health/scene.h"

enum { DAY_S = 86400 };

static aw_store *open_store(void)
{
    aw_error error;
    aw_store *store = aw_store_open(NULL, AW_STORE_OWN, &error);
    assert_non_null(store);
    return store;
}

static void save(aw_store *store, aw_checkpoint checkpoint, int limit_mb)
{
    aw_error error;
    if (!aw_store_save(store, &checkpoint, limit_mb, NULL, &error))
        fail_msg("%s", error.text);
    aw_checkpoint_free(&checkpoint);
}

static scene *restart(aw_store *store)
{
    scene *air = scene_create(9);
    aw_checkpoint checkpoint = {0};
    aw_error error;
    assert_true(aw_store_load(store, &checkpoint, &error));
    aw_checkpoint_restore(&checkpoint, air->health);
    aw_checkpoint_free(&checkpoint);
    air->health->journaling = true;
    return air;
}

static void baselines_and_alerts_outlast_a_restart(void **state)
{
    (void)state;
    aw_store *store = open_store();
    sender from = usual_sender(1, -28);
    static const struct {
        double distortion_db;
        size_t records;
        aw_verdict verdict;
    } runs[] = {{-28, 0, AW_VERDICT_OK},
                {-24, 1, AW_VERDICT_ALERT},
                {-24, 0, AW_VERDICT_ALERT},
                {-28, 1, AW_VERDICT_OK},
                {-24, 1, AW_VERDICT_ALERT}};
    for (size_t i = 0; i < AW_COUNT(runs); i++) {
        scene *air = restart(store);
        air->time_ns += (int64_t)i * 10000000000;
        from.distortion_db = runs[i].distortion_db;
        scene_rounds(air, &from, 1, 150);
        assert_int_equal(air->alert_count, runs[i].records);
        assert_int_equal(scene_report(air, 1).verdict, runs[i].verdict);
        assert_int_equal(scene_report(air, 1).frames, 150 * (i + 1));
        save(store, aw_checkpoint_take(air->health, true), 10);
        scene_destroy(air);
    }
    aw_list list = {0};
    aw_error error;
    assert_true(aw_store_alerts(store, NULL, 10, &list, &error));
    const aw_alert *alerts = list.items;
    assert_int_equal(list.count, 2);
    assert_true(alerts[0].id == 2 && !alerts[0].ending && alerts[1].ending == AW_ENDING_RECOVERED);
    aw_list_free(&list);
    aw_store_close(store);
}

static void forgotten_addresses_leave_the_database(void **state)
{
    (void)state;
    aw_store *store = open_store();
    scene *air = restart(store);
    for (uint32_t number = 1; number <= 3 * AW_MAX_NEWCOMERS; number++) {
        const sender stranger = usual_sender(number, -30);
        scene_rounds(air, &stranger, 1, AW_LISTED_FRAMES);
        if (number % 256 == 0)
            save(store, aw_checkpoint_take(air->health, false), 10);
    }
    aw_checkpoint checkpoint = {0};
    aw_error error;
    assert_true(aw_store_load(store, &checkpoint, &error));
    assert_int_equal(checkpoint.transmitters.count, AW_MAX_NEWCOMERS);
    assert_int_equal(checkpoint.baselines.count, AW_MAX_NEWCOMERS);
    aw_checkpoint_free(&checkpoint);
    scene_destroy(air);
    aw_store_close(store);
}

/* Points whose k3 is −0.01 at weight 3 and −0.05 at weight 1, in turn. */
static aw_checkpoint points(int64_t first_s, int count, int step_s)
{
    aw_checkpoint checkpoint = {0};
    for (int i = 0; i < count; i++) {
        const aw_point point = {
            .address = address_of(1),
            .emission = {.width_mhz = 20},
            .time_s = first_s + i * step_s,
            .estimate = {.frames = 8, .weight = i % 2 ? 1e6 : 3e6, .k3 = i % 2 ? -0.05 : -0.01}};
        aw_list_add(&checkpoint.journal.points, &point, sizeof point, SIZE_MAX);
    }
    return checkpoint;
}

typedef struct {
    size_t count;
    int step_s;
    aw_estimate total;
} trend;

static trend trend_of(aw_store *store, int64_t end_s, int64_t span_s)
{
    const aw_address address = address_of(1);
    aw_trend_points points = {0};
    aw_error error;
    assert_true(aw_store_trend(store, &address, end_s, span_s, &points, &error));
    aw_list_free(&points.chains);
    aw_list list = points.whole;
    trend found = {.count = list.count};
    for (size_t i = 0; i < list.count; i++) {
        const aw_point *point = (const aw_point *)list.items + i;
        found.step_s = point->span_s;
        found.total = aw_estimate_pool(found.total, point->estimate);
    }
    aw_list_free(&list);
    return found;
}

static void roll_ups_keep_every_frame_and_the_weighted_mean(void **state)
{
    (void)state;
    aw_store *store = open_store();
    save(store, points(0, 240, 1), 10);
    assert_int_equal(trend_of(store, 239, 240).count, 240);
    static const int64_t later_s[] = {DAY_S, 30 * DAY_S};
    static const int steps_s[] = {60, 3600};
    for (size_t i = 0; i < AW_COUNT(later_s); i++) {
        save(store, points(later_s[i], 1, 1), 10);
        const trend old = trend_of(store, 239, 240);
        assert_int_equal(old.step_s, steps_s[i]);
        assert_float_equal(old.total.frames, (8 * 240), 0);
        assert_float_equal(creal(old.total.k3), -0.02, 1e-6);
    }
    aw_store_close(store);
}

static void the_oldest_history_gives_way_to_the_size_limit(void **state)
{
    (void)state;
    enum { HOURS = 20000 };
    aw_store *store = open_store();
    save(store, points(0, HOURS, 3600), 1);
    const int64_t end_s = (HOURS - 1) * 3600LL;
    const double kept = trend_of(store, end_s, end_s + 1).total.frames / 8;
    assert_in_range((uint64_t)kept, 1000000 / 200, 1000000 / 60); /* a row takes 60 to 200 bytes */
    assert_float_equal(trend_of(store, end_s, 100 * DAY_S).total.frames, (8 * 2400), 8);
    aw_store_close(store);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(baselines_and_alerts_outlast_a_restart),
        cmocka_unit_test(forgotten_addresses_leave_the_database),
        cmocka_unit_test(roll_ups_keep_every_frame_and_the_weighted_mean),
        cmocka_unit_test(the_oldest_history_gives_way_to_the_size_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
