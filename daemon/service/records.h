/* Turns what the daemon has to say into records, and hands them to the dispatcher. */
#pragma once

#include "daemon/service/state.h"

/* Moves out all that can go now. Returns false if an output is holding things up. */
bool aw_records_deliver(aw_service *service);

/* How long an output that is behind is waited for. */
aw_wait_policy aw_records_wait_policy(const aw_service *service);

/* The status as of the last review. */
aw_record aw_records_status(aw_service *service, aw_recorder *recorder);

/* Health tracking calls this with the service. */
void aw_records_on_alert(void *context, const aw_alert *alert);
