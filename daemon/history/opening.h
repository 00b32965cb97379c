/* Opens the history for real air or for simulated air, which never share one. */
#pragma once

#include "daemon/history/store.h"

/* Where in a state folder a simulated history goes when real air arrives. */
#define AW_SIMULATED_FOLDER "simulated"

typedef enum {
    AW_OPENED,
    AW_OPENED_AFRESH,    /* what was there was simulated, and has been moved away */
    AW_OPENED_IN_MEMORY, /* what is there is real, and has been left alone */
    AW_NOT_OPENED,
} aw_opening;

/* A NULL folder stands for memory. Loads what is remembered into `checkpoint`. The caller frees
 * that, and closes `*store`, in every case. */
aw_opening aw_open_history(const char *folder, bool simulated, aw_store **store,
                           aw_checkpoint *checkpoint, aw_error *error);
