/* Takes each record to standard output and to subscribers, and each frame to the outlets, without
 * ever blocking. What an output has no room for is held, or dropped and counted, as the caller's
 * patience says. */
#pragma once

#include "daemon/log.h"
#include "daemon/outlets.h"
#include "daemon/selection.h"
#include "daemon/spool.h"
#include "ipc/pdu.h"
#include "ipc/status_record.h"

typedef enum {
    AW_WAIT_NEVER,      /* the source is live */
    AW_WAIT_BRIEFLY,    /* for a reader that is slow, but not for one that has stalled */
    AW_WAIT_FOR_STDOUT, /* briefly for subscribers; for standard output and disks, however long */
} aw_patience;

enum { AW_BRIEF_WAIT_S = 2 };

/* Starts as zeros. */
typedef struct {
    aw_spool *lines; /* NULL unless records go to standard output */
    aw_publisher *publisher;
    aw_outlets outlets; /* borrowed */
    aw_selection selection;
    aw_drops drops;
    bool disk_failed;
    aw_log_limit disk_limit, refusal_limit;

    aw_record held;
    bool owes_line;
    bool owes_message;
    double held_since_s; /* zero until the record has had to wait */
    /* The last item for each was dropped, so the next is not waited for either. */
    bool lines_stalled, pcap_stalled, snapshots_stalled;

    aw_frame_report frame; /* the latest; it has no packet once it has been let go */
    aw_origin origin;
    size_t pdus_owed, captures_owed; /* its last pieces */
    const char *snapshot_reason;     /* NULL unless it has been chosen */
    bool owes_snapshot;
    uint8_t pdu[AW_PDU_OVERHEAD_BYTES + AW_MAX_PIECE_BYTES];
} aw_outputs;

/* No record is being held. This one's contents must stay valid until it has been delivered. */
void aw_outputs_hold(aw_outputs *outputs, aw_record record);

/* The same for a disclosed frame's record, and all else that is made of the frame. What the frame
 * points to must stay valid until aw_outputs_let_go(). */
void aw_outputs_hold_frame(aw_outputs *outputs, aw_recorder *recorder,
                           const aw_frame_report *frame);
void aw_outputs_let_go(aw_outputs *outputs);

/* The latest frame has raised an alert, which may earn it a snapshot. */
void aw_outputs_note_alert(aw_outputs *outputs);

/* Returns true if nothing is held any longer. If not, call again shortly. */
bool aw_outputs_deliver(aw_outputs *outputs, aw_patience patience);

/* Ends a batch of records. */
void aw_outputs_flush(aw_outputs *outputs);

/* Counts and logs what went wrong on other threads, and returns whether anyone is subscribed.
 * Call it a few times a second. */
bool aw_outputs_tend(aw_outputs *outputs);

/* The same at the end of a run, after waiting for the disk unless it has stalled. */
void aw_outputs_settle(aw_outputs *outputs);

/* Logs the clients that a publisher has turned away. */
void aw_report_refusals(aw_publisher *publisher, aw_log_limit *limit);
