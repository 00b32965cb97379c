/* The simplest user of the ring, the wakeup and the thread, so this tests them too. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "daemon/util/descriptor_sink.h"
#include "daemon/util/ring.h"
#include "tests/testing.h"

enum { PATIENCE_S = 120 };

static aw_error error;

static void a_ring_is_contiguous_across_its_end(void **state)
{
    (void)state;
    aw_ring ring;
    assert_true(aw_ring_create(&ring, 1500, sizeof(int64_t), &error));
    assert_true(ring.capacity >= 1500);
    for (int64_t start = -3; start < 1LL << 40; start += (1LL << 38) + 77) {
        volatile int64_t *span = aw_ring_at(&ring, start);
        for (int64_t i = 0; i < ring.capacity; i++)
            span[i] = start + i;
        for (int64_t position = start; position < start + ring.capacity; position++)
            assert_int_equal(*(volatile int64_t *)aw_ring_at(&ring, position), position);
    }
    aw_ring_destroy(&ring);
}

static bool put(aw_background_writer *writer, int value, size_t length)
{
    char bytes[1000];
    memset(bytes, value, length);
    return aw_background_writer_send(writer, bytes, length);
}

static void expect(int descriptor, int value, size_t length)
{
    while (length > 0) {
        unsigned char bytes[1024];
        const ssize_t count = read(descriptor, bytes, length);
        assert_in_range(count, 1, length);
        for (ssize_t i = 0; i < count; i++)
            assert_int_equal(bytes[i], value % 256);
        length -= (size_t)count;
    }
}

/* Each round needs the thread to wake, so a lost wake-up hangs this. */
static void every_flush_is_written(void **state)
{
    (void)state;
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    aw_background_writer *writer = aw_descriptor_sink_open("test", ends[1], 4096, &error);
    for (int i = 0; i < 3000; i++) {
        assert_true(put(writer, i, 1 + i % 999));
        expect(ends[0], i, 1 + i % 999);
    }
    assert_true(aw_background_writer_drain(writer, PATIENCE_S));
    aw_background_writer_close(writer);
    close(ends[0]);
    close(ends[1]);
}

static void an_unread_pipe_refuses_more_and_loses_nothing(void **state)
{
    (void)state;
    for (int flags = 0; flags <= O_NONBLOCK; flags += O_NONBLOCK) {
        int ends[2];
        assert_int_equal(pipe(ends), 0);
        assert_int_equal(fcntl(ends[1], F_SETFL, flags), 0);
        aw_background_writer *writer = aw_descriptor_sink_open("test", ends[1], 1 << 21, &error);
        int taken = 0;
        while (put(writer, taken, 1000))
            taken++;
        assert_false(aw_background_writer_drain(writer, 0.02));
        for (int i = 0; i < taken; i++)
            expect(ends[0], i, 1000);
        assert_true(aw_background_writer_drain(writer, PATIENCE_S));
        assert_int_equal(aw_descriptor_sink_failure(writer), 0);
        aw_background_writer_close(writer);
        close(ends[0]);
        close(ends[1]);
    }
}

static void a_full_disk_is_reported(void **state)
{
    (void)state;
    const int full = open("/dev/full", O_WRONLY | O_CLOEXEC);
    aw_background_writer *writer = aw_descriptor_sink_open("test", full, 4096, &error);
    assert_true(put(writer, 0, 10));
    assert_true(aw_background_writer_drain(writer, PATIENCE_S));
    assert_int_equal(aw_descriptor_sink_failure(writer), ENOSPC);
    aw_background_writer_close(writer);
    close(full);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_ring_is_contiguous_across_its_end),
        cmocka_unit_test(every_flush_is_written),
        cmocka_unit_test(an_unread_pipe_refuses_more_and_loses_nothing),
        cmocka_unit_test(a_full_disk_is_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
