/* Who gets a place in a full table, and who keeps one. */
#include "daemon/history/store.h"
#include "tests/daemon/health/scene.h"

enum { MINUTE_S = 60, DAY_S = 86400 };

static scene *scene_with(int places, const char *watch)
{
    scene *air = scene_create(6);
    aw_health_config settings = aw_health_config_default();
    settings.max_transmitters = places;
    settings.watch = watch;
    aw_health_configure(air->health, &settings);
    return air;
}

static void pass(scene *air, int64_t seconds)
{
    air->time_ns += seconds * 1000000000;
}

static void beacon(scene *air, uint32_t number, int frames)
{
    sender from = usual_sender(number, -30);
    from.beacons = true;
    scene_rounds(air, &from, 1, frames);
}

static void talk(scene *air, uint32_t number, int frames)
{
    scene_flood(air, number, 1, frames);
}

static bool has_place(const scene *air, uint32_t number)
{
    return scene_knows(air, number) && scene_report(air, number).verdict != AW_VERDICT_LEARNING;
}

static void an_access_point_takes_a_clients_place_at_once(void **state)
{
    (void)state;
    scene *air = scene_with(3, "02:00:00:00:00:01");
    scene_flood(air, 1, 4, 50);
    assert_true(aw_health_is_full(air->health) && !has_place(air, 4));
    assert_int_equal(aw_health_count_waiting(air->health), 1);
    beacon(air, 10, 40);
    assert_true(has_place(air, 10) && has_place(air, 1) && has_place(air, 3));
    assert_false(has_place(air, 2));
    assert_int_equal(scene_report(air, 2).frames, 50);
    assert_int_equal(air->health->registry.established_count, 3);
    scene_destroy(air);
}

static void an_access_point_is_known_by_its_data_too(void **state)
{
    (void)state;
    scene *air = scene_with(1, NULL);
    talk(air, 1, 50);
    for (uint8_t direction = 1; direction <= 2; direction++) { /* to it, and then from it */
        sender from = usual_sender(1 + direction, -30);
        from.beacons = true;
        for (int i = 0; i < 50; i++) {
            const aw_frame_report frame = scene_frame(air, &from);
            air->psdu[0] = 0x88;
            air->psdu[1] = direction;
            scene_deliver(air, &frame);
        }
    }
    assert_true(!has_place(air, 2) && has_place(air, 3));
    scene_destroy(air);
}

static void passers_by_give_way_within_minutes_and_residents_do_not(void **state)
{
    (void)state;
    scene *air = scene_with(3, NULL);
    talk(air, 1, 50);
    pass(air, 2 * DAY_S);
    talk(air, 1, 1);
    beacon(air, 2, 50);
    talk(air, 3, 50);
    pass(air, 2 * MINUTE_S);
    talk(air, 4, 50);
    assert_false(has_place(air, 4));
    pass(air, 2 * MINUTE_S);
    talk(air, 4, 8);
    assert_true(has_place(air, 4) && !scene_knows(air, 3));

    pass(air, 600 * MINUTE_S);
    scene_flood(air, 100, 50, 50);
    assert_true(has_place(air, 1) && has_place(air, 2));
    pass(air, 8 * DAY_S);
    scene_flood(air, 200, 3, 50);
    assert_true(has_place(air, 200) && has_place(air, 201) && has_place(air, 202));
    scene_destroy(air);
}

static void an_alert_holds_a_place_unless_its_client_has_left(void **state)
{
    (void)state;
    scene *air = scene_with(2, NULL);
    sender ailing[] = {usual_sender(1, -15), usual_sender(2, -15)};
    ailing[0].beacons = true;
    scene_rounds(air, ailing, 2, 100);
    assert_int_equal(air->alert_count, 2);
    beacon(air, 3, 50);
    assert_false(has_place(air, 3));
    pass(air, 30 * DAY_S);
    talk(air, 4, 50);
    assert_false(has_place(air, 4));
    beacon(air, 3, 8);
    beacon(air, 5, 50);
    assert_true(has_place(air, 1) && has_place(air, 3) && !scene_knows(air, 2));
    assert_true(air->alert_count == 3 && air->alerts[2].ending == AW_ENDING_RESET);
    scene_destroy(air);
}

typedef struct {
    bool newcomer_beacons, flood_beacons;
    int frames_each;
    uint32_t between; /* addresses, for each of the newcomer's frames */
    uint32_t pool;    /* after which they repeat */
} flood;

static void check_flood(const flood *kind)
{
    scene *air = scene_with(20, NULL);
    void (*const send[])(scene *, uint32_t, int) = {talk, beacon};
    beacon(air, 1, 50);
    pass(air, DAY_S);
    beacon(air, 1, 1);
    uint32_t sent = 0;
    for (int round = -3; round < 60; round++) {
        for (uint32_t i = 0; i < kind->between; i++)
            send[kind->flood_beacons](air, 1000 + sent++ % kind->pool, kind->frames_each);
        if (round >= 0)
            send[kind->newcomer_beacons](air, 2, 1);
    }
    if (!has_place(air, 1) || !has_place(air, 2))
        fail_msg("starved by %u addresses of %d frames", kind->between, kind->frames_each);
    assert_true(air->health->registry.established_count <= 20);
    assert_true(air->health->registry.newcomer_count <= AW_MAX_NEWCOMERS);
    scene_destroy(air);
}

static void no_flood_starves_a_newcomer(void **state)
{
    (void)state;
    static const flood floods[] = {
        {false, false, 1, 2000, UINT32_MAX}, {false, false, 3, 700, UINT32_MAX},
        {false, false, 41, 200, UINT32_MAX}, {false, true, 2, 700, UINT32_MAX},
        {true, true, 1, 2000, UINT32_MAX},   {true, true, 41, 200, UINT32_MAX},
        {true, false, 1, 1500, 1000},        {true, true, 1, 300, 1000},
        {false, false, 1, 300, 1000},
    };
    for (size_t i = 0; i < AW_COUNT(floods); i++)
        check_flood(&floods[i]);
}

static void a_hidden_access_point_is_still_one_after_a_restart(void **state)
{
    (void)state;
    scene *before = scene_with(1, NULL), *after = scene_with(1, NULL);
    beacon(before, 1, 50);
    aw_error error;
    aw_store *store = aw_store_open(NULL, AW_STORE_OWN, &error);
    aw_checkpoint saved = aw_checkpoint_take(before->health, true), loaded = {0};
    assert_true(aw_store_save(store, &saved, 1, NULL, &error));
    assert_true(aw_store_load(store, &loaded, &error));
    aw_checkpoint_restore(&loaded, after->health);
    pass(after, DAY_S);
    talk(after, 2, 50);
    assert_true(has_place(after, 1) && !has_place(after, 2));
    aw_checkpoint_free(&saved);
    aw_checkpoint_free(&loaded);
    aw_store_close(store);
    scene_destroy(before);
    scene_destroy(after);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_access_point_takes_a_clients_place_at_once),
        cmocka_unit_test(an_access_point_is_known_by_its_data_too),
        cmocka_unit_test(passers_by_give_way_within_minutes_and_residents_do_not),
        cmocka_unit_test(an_alert_holds_a_place_unless_its_client_has_left),
        cmocka_unit_test(no_flood_starves_a_newcomer),
        cmocka_unit_test(a_hidden_access_point_is_still_one_after_a_restart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
