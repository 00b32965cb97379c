#include <string.h>

#include "daemon/service/watchdog.h"
#include "tests/testing.h"

enum { TICKS_PER_S = 1000 / AW_WATCHDOG_TICK_MS, TIMEOUT_S = 10 };

static aw_error error;

/* For how long a stall is borne whose first `opening_s` are spent opening a radio. */
static unsigned seconds_borne(aw_watchdog *watchdog, aw_stage stage, unsigned opening_s)
{
    aw_stall stall = {.stage = stage};
    while (aw_watchdog_tick(watchdog, stall, stall.checks <= opening_s * TICKS_PER_S, TIMEOUT_S,
                            &error))
        stall.checks++;
    return stall.checks / TICKS_PER_S;
}

static void each_kind_of_hang_has_its_limit(void **state)
{
    (void)state;
    aw_watchdog watchdog = {0};
    assert_int_equal(seconds_borne(&watchdog, AW_STAGE_READER, 120), 120 + TIMEOUT_S);
    assert_int_equal(seconds_borne(&watchdog, AW_STAGE_READER, 0), TIMEOUT_S);
    assert_non_null(strstr(error.text, "a read from the input has hung"));
    assert_int_equal(seconds_borne(&watchdog, AW_STAGE_READER, 1000), 180);
    assert_non_null(strstr(error.text, "opening the input has hung"));
    assert_int_equal(seconds_borne(&watchdog, AW_STAGE_WORKERS, 1000), 60);
    assert_non_null(strstr(error.text, "workers"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_kind_of_hang_has_its_limit)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
