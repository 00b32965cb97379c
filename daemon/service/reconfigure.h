/* Brings settings into force: the first ones, reloaded ones, or the same again for a new radio. */
#pragma once

#include "daemon/service/state.h"

/* Takes what `settings` need, and makes them the pending change. */
bool aw_reconfigure_prepare(aw_service *service, const aw_settings *settings, aw_error *error);

/* Reads the configuration again. Bad settings are logged and leave the old ones in force. */
void aw_reconfigure_reload(aw_service *service);

/* The same for settings that have been checked. No change is pending. */
void aw_reconfigure_apply(aw_service *service, const aw_settings *settings);

/* Replaces the input as the pending change asks. Its pipeline is not running. */
void aw_reconfigure_input(aw_service *service);
