/* ampwatchd */
#include <malloc.h>

#include "daemon/service/service.h"
#include "daemon/util/log.h"

int main(int argc, char **argv)
{
    /* Left to itself, glibc keeps the buffers that reloads free, and a heap for each thread. */
    mallopt(M_MMAP_THRESHOLD, 128 << 10);
    mallopt(M_ARENA_MAX, 1);

    aw_settings_loader loader;
    const aw_arguments arguments = aw_settings_loader_start(&loader, argc, argv);
    if (!arguments.proceed)
        return arguments.exit_status;

    aw_settings settings;
    aw_error error;
    int status = AW_EXIT_DONE;
    if (!aw_settings_loader_load(&loader, &settings, &error)) {
        aw_log(AW_LOG_ERROR, "%s", error.text);
        status = AW_EXIT_USAGE;
    } else if (loader.check_only) {
        aw_log(AW_LOG_INFO, "the settings are valid");
    } else {
        status = aw_service_run(&loader, &settings);
    }
    aw_settings_loader_end(&loader);
    return status;
}
