/* Everything that ampwatchd can be told. The ampwatch commands share parts of it. */
#pragma once

#include <limits.h>

#include "daemon/health/config.h"
#include "daemon/options/options.h"
#include "daemon/pipeline/pipeline.h"
#include "ipc/pcap/writer.h"
#include "radio/source.h"

/* Where the daemon publishes, and `ampwatch tail` listens, unless told otherwise. */
#define AW_DEFAULT_ENDPOINT "tcp://127.0.0.1:8211"

/* Where the dashboard is served unless told otherwise. */
#define AW_DEFAULT_HTTP "127.0.0.1:8212"

/* The control socket's name in the state folder. */
#define AW_CONTROL_NAME "control"

typedef struct {
    aw_source_config source;
    aw_pipeline_config pipeline;
    bool json;
    aw_content content;
    const char *sensor;  /* NULL stands for the host's name */
    const char *publish; /* NULL stands for the default */
    const char *curve_key;
    const char *curve_allow;
    const char *pdu;
    const char *control; /* NULL stands for the default */
    bool allow_remote;
    bool wait_subscriber;
    const char *state_dir;
    double status_interval_s;
    double hang_timeout_s;
    aw_pcap_config pcap;
    const char *snapshot_dir;
    const char *snapshot_of;
    double snapshot_limit_bytes;
    aw_health_config health;
    const char *http; /* NULL stands for the default */
    const char *http_hosts;
} aw_settings;

typedef enum {
    AW_SETTINGS_INPUT,    /* which source, and how a radio is set */
    AW_SETTINGS_CAPTURE,  /* what the samples are, and where the channel lies in them */
    AW_SETTINGS_RECEIVER, /* how frames are decoded */
    AW_SETTINGS_RECORDS,
    AW_SETTINGS_SERVICE,
    AW_SETTINGS_PCAP,
    AW_SETTINGS_RESEARCH,
    AW_SETTINGS_SNAPSHOTS,
    AW_SETTINGS_HEALTH,
    AW_SETTINGS_HISTORY,
    AW_SETTINGS_PART_COUNT,
} aw_settings_part;

aw_settings aw_settings_default(void);

aw_option_group aw_pcap_options(aw_pcap_config *config);

/* The options that set one part of `settings`, or all of them. */
aw_option_group aw_settings_group(aw_settings *settings, aw_settings_part part);
void aw_settings_groups(aw_settings *settings, aw_option_group groups[AW_SETTINGS_PART_COUNT]);

/* The pipeline's own settings, with what the outputs need of it. */
aw_pipeline_config aw_settings_pipeline(const aw_settings *settings);

/* Where each of these should be, or NULL for nowhere. The last may point to `in_state`. */
const char *aw_settings_endpoint(const aw_settings *settings);
const char *aw_settings_http_address(const aw_settings *settings);
const char *aw_settings_control_path(const aw_settings *settings, char in_state[PATH_MAX]);
