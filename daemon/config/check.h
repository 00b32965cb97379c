/* Whether the daemon's settings make sense together. It opens nothing but key files. */
#pragma once

#include "daemon/config/settings.h"

bool aw_settings_check(const aw_settings *settings, aw_error *error);
