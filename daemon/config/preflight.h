/* What --check-config adds to the checks on the settings themselves: that this machine has what
 * they name. It makes nothing, and opens no radio or socket. */
#pragma once

#include "daemon/config/settings.h"

bool aw_preflight_check(const aw_settings *settings, aw_error *error);
