/* Answers the control socket. A request is checked whole before anything changes. */
#pragma once

#include "daemon/service/state.h"

/* Answers what is waiting. Sending can swallow ZeroMQ's signal, so call it now and then too. */
void aw_requests_serve(aw_service *service);
