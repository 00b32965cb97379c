/* Finds out, off the event loop, why nothing decodes. */
#pragma once

#include "daemon/service/state.h"

/* Starts the diagnosis if a running input has had its chance and has decoded nothing. */
void aw_diagnosis_task_consider(aw_service *service);
