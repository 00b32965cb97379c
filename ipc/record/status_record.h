/* The record in which a daemon accounts for itself. */
#pragma once

#include "ipc/record/counters.h"
#include "ipc/record/record.h"

typedef struct {
    uint64_t stdout_records;      /* dropped because standard output was not read in time */
    uint64_t subscriber_overruns; /* times that a subscriber's queue filled and it began to lose */
    uint64_t pdu_overruns;        /* the same for readers of PDUs */
    uint64_t pcap_packets;        /* these two: dropped because the disk was slow or failed */
    uint64_t snapshots;
} aw_drops;

/* What is not known is NaN or NULL. */
typedef struct {
    const char *state;
    double uptime_s;
    struct {
        bool live;
        bool simulated;
        double sample_rate_hz;
        double frequency_hz;
        int channel_width_mhz;
        double gain_db; /* as it was asked for */
    } input;
    aw_counters counters;
    aw_levels levels;
    const char *gain_advice;
    double load[AW_STAGE_COUNT]; /* in cores, lately */
    double total_load;
    aw_drops drops;
} aw_status;

/* Writes members into an object that is open. */
void aw_status_write(aw_json *json, const aw_status *status);

aw_record aw_status_record(aw_recorder *recorder, const aw_status *status, int64_t time_ns);
