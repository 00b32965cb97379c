/* Who gives way to whom, once every place among the established is taken. */
#pragma once

#include "daemon/health/registry.h"

/* Whether it has been silent for long, measured against how long it had been around. */
bool aw_has_left(const aw_transmitter *transmitter, int64_t now_ns);

/* The established transmitter that should give its place to `newcomer`, or NULL if none should. */
aw_transmitter *aw_find_place(const aw_registry *registry, const aw_transmitter *newcomer,
                              int64_t now_ns);
