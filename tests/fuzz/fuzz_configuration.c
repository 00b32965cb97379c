/* A configuration file, from its bytes to the checks on its values. No input is opened. */
#include "daemon/config/settings.h"
#include "daemon/health/watchlist.h"
#include "daemon/options/config_file.h"
#include "radio/text.h"
#include "tests/fuzz/fuzz.h"

#include <jansson.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    aw_error error = {""};
    char *text = aw_text_decode(data, size, "input", &error);
    if (!text)
        return 0;
    json_t *valid_utf8 = json_string(text);
    REQUIRE(valid_utf8 && !strchr(text, '\r'));
    json_decref(valid_utf8);

    aw_settings settings = aw_settings_default();
    aw_option_group groups[AW_SETTINGS_PART_COUNT];
    aw_settings_groups(&settings, groups);
    aw_text_pool *pool = NULL;
    const bool ok = aw_config_parse(text, "input", groups, AW_COUNT(groups), &pool, &error) &&
                    aw_source_check(&settings.source, &error) &&
                    aw_watchlist_check(&settings.health, &error);
    REQUIRE(ok || (*error.text && !strchr(error.text, '\n')));
    aw_text_pool_free(pool);
    free(text);
    return 0;
}
