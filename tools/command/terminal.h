/* What commands that print records and run until interrupted have in common. */
#pragma once

#include "ipc/pcap/writer.h"
#include "ipc/record/record.h"

/* From now on the first SIGINT or SIGTERM is only noted. A later one ends the program. */
void aw_catch_interrupts(void);
bool aw_interrupted(void);

/* Prints a record as a line of JSON. Returns false if standard output has failed. */
bool aw_print_record(const aw_record *record);

/* Opens what --pcap names, if anything. `json` says that standard output is taken. */
bool aw_open_capture(aw_pcap **pcap, const aw_pcap_config *config, bool json, aw_error *error);

/* Flushes standard output. Returns `status`, or logs why the output failed and returns that. */
int aw_finish_output(int status);
