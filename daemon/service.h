/* The daemon: one event loop that opens the intake, moves its frames to the outputs, and
 * answers signals. Whatever could block is done on another thread. */
#pragma once

#include "daemon/configuration.h"

/* `settings` were loaded from `configuration`. Returns the exit status. If a thread has hung and
 * so cannot be waited for, it ends the process itself. */
int aw_service_run(aw_configuration *configuration, const aw_settings *settings);
