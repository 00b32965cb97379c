#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/config/settings.h"
#include "daemon/options/config_file.h"
#include "tests/testing.h"

static aw_settings settings;
static aw_text_pool *pool;
static aw_error error;

static bool parse(const char *text)
{
    settings = aw_settings_default();
    aw_option_group groups[AW_SETTINGS_PART_COUNT];
    aw_settings_groups(&settings, groups);
    return aw_config_parse(text, "a.conf", groups, AW_COUNT(groups), &pool, &error);
}

static int free_pool(void **state)
{
    (void)state;
    aw_text_pool_free(pool);
    return 0;
}

static void keys_and_values_are_read_as_people_write_them(void **state)
{
    (void)state;
    assert_true(parse("# a comment\n; another\n[Radio]\n"
                      "Frequency = 5.18G\n"
                      "    RATE: 25e6   # an indented key is no continuation\n"
                      "channel_width = 20 MHz\n"
                      "[anything else]\n"
                      "receiver=Paper ; why not\n"
                      "paper feedback = fec\n"
                      "loop\u00a0=\u00a0ON\n"
                      "sensor = \"roof ; #2\" # quoted\n"
                      "input = take#2; final.cs16\n"
                      "workers = 3"));
    assert_true(settings.source.frequency_hz == 5.18e9);
    assert_true(settings.source.sample_rate_hz == 25e6);
    assert_int_equal(settings.source.channel_width_mhz, 20);
    assert_int_equal(settings.pipeline.receiver.kind, AW_RECEIVER_PAPER);
    assert_int_equal(settings.pipeline.receiver.paper_feedback, AW_FEEDBACK_FEC);
    assert_true(settings.source.loop);
    assert_string_equal(settings.sensor, "roof ; #2");
    assert_string_equal(settings.source.spec, "take#2; final.cs16");
    assert_int_equal(settings.pipeline.workers, 3);
}

static void lists_add_up_over_lines(void **state)
{
    (void)state;
    assert_true(parse("names = a=Roof\nscan = 1, 6,\n11\n[more]\nNames = b=Hall # and\n"
                      "    c=Yard,  \n\n# d=Gone\n    e=Shed\n    gain = 3\n"
                      "watch =\n\t02:00\n\t03:00\nscan = 36\nsensor = a\nsensor = b"));
    assert_string_equal(settings.health.names, "a=Roof,b=Hall,c=Yard,e=Shed");
    assert_string_equal(settings.source.scan, "1, 6,11,36");
    assert_string_equal(settings.health.watch, "02:00,03:00");
    assert_true(settings.source.gain_db == 3);
    assert_string_equal(settings.sensor, "b");
}

static void a_number_sign_in_a_name_is_no_comment(void **state)
{
    (void)state;
    static const struct {
        const char *line;
        const char **field;
        const char *value;
    } cases[] = {
        {"names = a=AP #1, b=AP #2 east # both", &settings.health.names, "a=AP #1, b=AP #2 east"},
        {"names = a=Hall #B, b=Room #C4 ; c", &settings.health.names, "a=Hall #B, b=Room #C4"},
        {"names = a=Roof #A new one", &settings.health.names, "a=Roof"},
        {"names = a=Roof # 1", &settings.health.names, "a=Roof"},
        {"names = a=Roof   #2nd floor", &settings.health.names, "a=Roof"},
        {"names = a=Roof #02:00:00:00:00:02=Old", &settings.health.names, "a=Roof"},
        {"sensor = roof #2", &settings.sensor, "roof #2"},
        {"sensor = roof #north", &settings.sensor, "roof"},
        {"pcap = /site #2/take #3.pcap #4", &settings.pcap.path, "/site #2/take #3.pcap"},
        {"input = a.cs16 #2.cs16", &settings.source.spec, "a.cs16"},
        {"input = soapy: #2.4GHz", &settings.source.spec, "soapy:"},
        {"channel = 36 #5 GHz", &settings.source.channel, "36"},
        {"antenna = RX2 #2", &settings.source.antenna, "RX2"},
        {"watch = 02:00 #1", &settings.health.watch, "02:00"},
    };
    for (size_t i = 0; i < AW_COUNT(cases); i++) {
        assert_true(parse(cases[i].line));
        assert_string_equal(*cases[i].field, cases[i].value);
    }
}

static void sizes_and_times_take_units(void **state)
{
    (void)state;
    assert_true(parse("pcap-limit = 1GiB\npcap-rotate-size = 100MB\nsnapshot-limit = 5M\n"
                      "pcap-rotate-time = 10m\nhealth-interval = 1h\nstatus-interval = 5s\n"
                      "dwell = 250 ms\nhang-timeout = 1k"));
    assert_true(settings.pcap.limit_bytes == 1 << 30 && settings.pcap.rotate_bytes == 1e8);
    assert_true(settings.snapshot_limit_bytes == 5e6 && settings.pcap.rotate_s == 600);
    assert_true(settings.health.interval_s == 3600 && settings.status_interval_s == 5);
    assert_true(settings.source.dwell_s == 0.25 && settings.hang_timeout_s == 1000);

    static const struct {
        const char *text;
        int megabytes;
    } sizes[] = {{"50", 50},   {"50M", 50},    {"50 MB", 50},
                 {"1G", 1000}, {"1GiB", 1074}, {"2k", 2000}};
    for (size_t i = 0; i < AW_COUNT(sizes); i++) {
        char line[64];
        (void)snprintf(line, sizeof line, "history-size = %s", sizes[i].text);
        assert_true(parse(line));
        assert_int_equal(settings.health.history_mb, sizes[i].megabytes);
    }
}

static void a_tilde_starts_a_path_at_home(void **state)
{
    (void)state;
    setenv("HOME", "/home/me", 1);
    assert_true(parse("state-dir = ~\npcap = \"~/a ~/b\"\npublish = ipc://~/out\nsensor = ~/x\n"
                      "input = ~no-such-user.cs16\nsnapshot-dir = ~root"));
    assert_string_equal(settings.state_dir, "/home/me");
    assert_string_equal(settings.pcap.path, "/home/me/a ~/b");
    assert_string_equal(settings.publish, "ipc:///home/me/out");
    assert_string_equal(settings.sensor, "~/x");
    assert_string_equal(settings.source.spec, "~no-such-user.cs16");
    assert_string_equal(settings.snapshot_dir, getpwnam("root")->pw_dir);
}

static void the_first_mistake_is_named_with_its_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"\n\nfrequncy = 1G\nx = 1", "line 3: unknown key 'frequncy'; did you mean 'frequency'?"},
        {"sample_rate = 20M", "did you mean 'rate'?"},
        {"gain = 1\nloop\nx = 1", "line 2: this is not a setting"},
        {"[radio\n", "line 1: this is not a setting"},
        {"gain = 3,5", "gain cannot be '3,5'"},
        {"gain = nan", "gain cannot be 'nan'"},
        {"gain = # none", "gain has no value"},
        {"watch =\ngain = 1", "line 1: watch has no value"},
        {"stage-gains = LNA=8\ngian = 1", "line 2: unknown key 'gian'"},
        {"dwell = 5MB", "write a time"},
        {"pcap-limit = 1h", "write a size"},
        {"history-size = 5000000", "give MB from 1 to 100000"},
        {"history-size = 600kB", "give MB from 1 to 100000"},
        {"workers = 0", "from 1 to 64"},
        {"workers = 1.5", "whole number"},
        {"channel-width = 30", "choose from 5|10|20|40|80|160"},
        {"receiver = turb", "choose from linear|paper|turbo"},
        {"loop = maybe", "write yes or no"},
        {"sensor = \"roof", "quotation mark"},
        {"sensor = caf\xEF\xBF\xBD", "save the file as UTF-8"},
    };
    for (size_t i = 0; i < AW_COUNT(cases); i++) {
        assert_false(parse(cases[i][0]));
        if (!strstr(error.text, cases[i][1]))
            fail_msg("'%s' lacks '%s'", error.text, cases[i][1]);
    }
}

static void a_long_line_is_read_whole_or_refused(void **state)
{
    (void)state;
    char text[8192] = "input = ";
    memset(text + strlen(text), 'a', 3000);
    assert_true(parse(text));
    assert_int_equal(strlen(settings.source.spec), 3000);
    memset(text + strlen(text), 'a', 3000);
    assert_false(parse(text));
    assert_non_null(strstr(error.text, "line 1: the line is too long"));
}

static void reading_again_keeps_no_more_text(void **state)
{
    (void)state;
    assert_true(parse("sensor = roof\nscan = 1\nscan = 6"));
    const aw_text_pool *before = pool;
    assert_true(parse("sensor = roof\nscan = 1\nscan = 6"));
    assert_ptr_equal(pool, before);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keys_and_values_are_read_as_people_write_them),
        cmocka_unit_test(lists_add_up_over_lines),
        cmocka_unit_test(a_number_sign_in_a_name_is_no_comment),
        cmocka_unit_test(sizes_and_times_take_units),
        cmocka_unit_test(a_tilde_starts_a_path_at_home),
        cmocka_unit_test(the_first_mistake_is_named_with_its_line),
        cmocka_unit_test(a_long_line_is_read_whole_or_refused),
        cmocka_unit_test(reading_again_keeps_no_more_text),
    };
    return cmocka_run_group_tests(tests, NULL, free_pool);
}
