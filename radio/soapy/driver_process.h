/* Runs a radio's driver in a process of its own, a fresh one for each attempt.
 *
 * Nothing less undoes what drivers do. The Pluto's keeps its first search for good, the bladeRF's
 * leaks the handle of a failed opening, SoapyRemote spins on a dead server, and any may crash. */
#pragma once

#include <sys/types.h>

#include "radio/soapy/driver_protocol.h"

/* Starts as all zeros. */
typedef struct {
    pid_t id; /* zero while there is no process */
    int socket;
    int memory;
    aw_driver_opened opened;
    aw_driver_ring *ring; /* NULL until the radio is open */
    bool streaming;
    double cpu_s;
} aw_driver_process;

/* Has it open the radio. `target` is what follows "soapy:". */
bool aw_driver_process_start(aw_driver_process *process, const char *target,
                             const aw_driver_request *request, aw_error *error);

/* Returns false if no message came within AW_MAX_WAIT_MS. The first call after AW_DRIVER_OPENED
 * starts the stream. The end of the process comes as AW_DRIVER_FAILED. */
bool aw_driver_process_receive(aw_driver_process *process, aw_driver_message *message);

/* Lets it close the radio, for AW_DRIVER_CLOSING_S at most. Does nothing if there is none. */
void aw_driver_process_stop(aw_driver_process *process);

/* The same without the wait, for one that is known to hang. */
void aw_driver_process_kill(aw_driver_process *process);
