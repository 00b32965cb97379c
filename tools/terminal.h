/* What commands that print records and run until interrupted have in common. */
#pragma once

#include "ipc/record.h"

/* From now on the first SIGINT or SIGTERM is only noted. The second ends the program. */
void aw_catch_interrupts(void);
bool aw_interrupted(void);

/* Prints a record as a line of JSON. Returns false if standard output has failed. */
bool aw_print_record(const aw_record *record);

/* Flushes standard output. Returns `status`, or logs why the output failed and returns that. */
int aw_finish_output(int status);
