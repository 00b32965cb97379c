/* ampwatchd */
#include <malloc.h>

#include "daemon/log.h"
#include "daemon/service.h"

int main(int argc, char **argv)
{
    /* Left to itself, glibc keeps the buffers that reloads free, and a heap for each thread. */
    mallopt(M_MMAP_THRESHOLD, 128 << 10);
    mallopt(M_ARENA_MAX, 1);

    aw_configuration configuration;
    const aw_arguments arguments = aw_configuration_start(&configuration, argc, argv);
    if (!arguments.proceed)
        return arguments.exit_status;

    aw_settings settings;
    aw_error error;
    int status = AW_EXIT_DONE;
    if (!aw_configuration_load(&configuration, &settings, &error)) {
        aw_log(AW_LOG_ERROR, "%s", error.text);
        status = AW_EXIT_USAGE;
    } else if (configuration.check_only) {
        aw_log(AW_LOG_INFO, "the settings are valid");
    } else {
        status = aw_service_run(&configuration, &settings);
    }
    aw_configuration_end(&configuration);
    return status;
}
