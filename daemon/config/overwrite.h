/* Refuses a run in which an output would overwrite, move or remove an input. Files are told apart
 * by what they are and not by their names, so links and redirections count. */
#pragma once

#include "daemon/config/settings.h"
#include "ipc/zmq/upstream.h"

/* In both, what a program does not have is NULL. */
typedef struct {
    const aw_source_config *source;
    const aw_upstreams *upstreams;
    const char *config_path;
    const char *key_path;
    const char *allowed_path;
    const char *state_dir; /* for its database */
} aw_input_paths;

typedef struct {
    const aw_pcap_config *pcap;
    const char *snapshot_dir;
    const char *state_dir;
    const char *publish; /* these two are endpoints */
    const char *pdu;
    const char *control;
} aw_output_paths;

/* Standard output and standard error are always among the outputs. If the latter is an input, it is
 * turned to the terminal, so that the refusal does no harm either. */
bool aw_overwrite_check(const aw_input_paths *inputs, const aw_output_paths *outputs,
                        aw_error *error);

/* The same for a daemon that reads as `reading` says, and writes as `writing` says. */
bool aw_overwrite_check_daemon(const char *config_path, const aw_settings *reading,
                               const aw_settings *writing, aw_error *error);
