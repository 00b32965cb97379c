#include "ipc/zmq/endpoint.h"
#include "tests/testing.h"

/* These only check the text. Nothing is bound. */

static void local_endpoints_pass(void **state)
{
    (void)state;
    const char *endpoints[] = {"tcp://127.0.0.1:8211", "tcp://127.8.9.10:*", "tcp://localhost:1",
                               "tcp://[::1]:65535",    "ipc://records",      "ipc://@abstract"};
    aw_error error;
    for (size_t i = 0; i < sizeof endpoints / sizeof *endpoints; i++)
        assert_true(aw_endpoint_check(endpoints[i], "--publish", false, &error));
}

static void remote_endpoints_need_permission(void **state)
{
    (void)state;
    const char *endpoints[] = {"tcp://*:8211", "tcp://0.0.0.0:8211", "tcp://[::]:8211",
                               "tcp://eth0:8211", "tcp://127.0.0.1.example:8211"};
    aw_error error;
    for (size_t i = 0; i < sizeof endpoints / sizeof *endpoints; i++) {
        assert_false(aw_endpoint_check(endpoints[i], "--publish", false, &error));
        assert_true(aw_endpoint_check(endpoints[i], "--publish", true, &error));
    }
}

static void malformed_endpoints_fail(void **state)
{
    (void)state;
    const char *endpoints[] = {"8211",
                               "127.0.0.1:8211",
                               "tcp://",
                               "tcp://:1",
                               "tcp://127.0.0.1",
                               "tcp://127.0.0.1:65536",
                               "tcp://127.0.0.1:80x",
                               "ipc://",
                               "ipc://*",
                               "inproc://a"};
    aw_error error;
    for (size_t i = 0; i < sizeof endpoints / sizeof *endpoints; i++)
        assert_false(aw_endpoint_check(endpoints[i], "--publish", true, &error));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(local_endpoints_pass),
        cmocka_unit_test(remote_endpoints_need_permission),
        cmocka_unit_test(malformed_endpoints_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
