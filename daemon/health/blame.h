/* k3 belongs to the whole path. This decides whether a rise is the transmitter's or our own. */
#pragma once

#include "daemon/health/registry.h"

typedef struct {
    aw_blame blame; /* nobody, while there is no evidence either way */
    aw_sign sign;
    bool has_peers; /* which may yet give some */
} aw_finding;

/* `baseline`, which is the suspect's, has risen. */
aw_finding aw_find_blame(const aw_registry *registry, const aw_transmitter *suspect,
                         const aw_baseline *baseline);
