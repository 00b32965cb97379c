/* All that health tracking remembers. */
#pragma once

#include "daemon/health/calibration.h"
#include "daemon/health/registry.h"
#include "daemon/health/watchlist.h"
#include "daemon/util/list.h"

/* A span of one baseline's history. */
typedef struct {
    aw_address address;
    aw_emission emission;
    int64_t time_s;
    int span_s;
    aw_estimate estimate;
    int shift_ns; /* of a chain, whose share stands in for the power */
} aw_point;

/* What has happened since the history last took its share. Each list is bounded. */
typedef struct {
    aw_list points;       /* aw_point */
    aw_list chain_points; /* aw_point */
    aw_list alerts;       /* aw_alert, as raised or as cleared */
    aw_list forgotten;    /* aw_address */
} aw_journal;

typedef struct {
    aw_health_config settings;
    aw_watchlist watchlist;
    aw_list vendors;
    bool simulated;  /* the frames to come are */
    bool journaling; /* someone empties the journal */

    aw_registry registry;
    aw_alert receiver_alert;
    aw_calibration calibration;
    double clipped_share; /* of recent frames */
    bool clipping;
    uint64_t overloaded_serial; /* when the receiver last showed overload */

    uint64_t serial; /* frames so far */
    uint64_t sample; /* of the latest, and its time */
    int64_t now_ns;
    int64_t silence_checked_ns;
    int64_t last_alert_id;
    uint64_t alerts_raised[AW_CAUSE_COUNT];
    uint64_t evictions;

    aw_journal journal;
    aw_list news; /* aw_alert: for records, from `news_taken` on */
    size_t news_taken;
    aw_rank due; /* for a health record */
} aw_health;
