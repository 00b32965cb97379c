/* The daemon: one event loop that opens the input, moves its frames to the outputs, and
 * answers signals. Whatever could block is done on another thread. */
#pragma once

#include "daemon/config/loader.h"

/* `settings` were loaded from `loader`. Returns the exit status. If a thread has hung and
 * so cannot be waited for, it ends the process itself. */
int aw_service_run(aw_settings_loader *loader, const aw_settings *settings);
