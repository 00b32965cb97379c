#include <string.h>

#include "daemon/config_file.h"
#include "daemon/settings.h"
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
    assert_true(parse("sensor = roof"));
    const aw_text_pool *before = pool;
    assert_true(parse("sensor = roof"));
    assert_ptr_equal(pool, before);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keys_and_values_are_read_as_people_write_them),
        cmocka_unit_test(the_first_mistake_is_named_with_its_line),
        cmocka_unit_test(a_long_line_is_read_whole_or_refused),
        cmocka_unit_test(reading_again_keeps_no_more_text),
    };
    return cmocka_run_group_tests(tests, NULL, free_pool);
}
