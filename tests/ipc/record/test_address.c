#include "ipc/record/address.h"
#include "tests/testing.h"

static void every_spelling_gives_the_same_address(void **state)
{
    (void)state;
    const char *const spellings[] = {"e8:de:27:90:6e:42", "E8-DE-27-90-6E-42", "e8de.2790.6e42",
                                     "e8de27906e42",      "e8de-2790-6e42",    "E8DE27-906E42"};
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
        aw_address address;
        char text[AW_ADDRESS_TEXT_BYTES];
        assert_true(aw_address_parse(spellings[i], &address));
        assert_string_equal(aw_address_format(&address, text), spellings[0]);
    }
}

static void other_text_is_no_address(void **state)
{
    (void)state;
    const char *const cases[] = {"",
                                 "e8de27906e4",
                                 "e8de27906e421",
                                 "e8de27906e4200",
                                 "e8de.2790.6e42.",
                                 "e8::de:27:90:6e:42",
                                 "e8de.2790.6g42"};
    aw_address address;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_false(aw_address_parse(cases[i], &address));
    const char *end = NULL;
    assert_int_equal(aw_address_parse_prefix("e8de.27", &address, &end), 3);
    assert_string_equal(end, "");
    aw_address_parse_prefix("10.20.30.40", &address, &end);
    assert_string_equal(end, ".20.30.40");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_spelling_gives_the_same_address),
        cmocka_unit_test(other_text_is_no_address),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
