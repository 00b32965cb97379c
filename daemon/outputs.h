/* Takes each record to standard output and to subscribers, without ever blocking. A record that an
 * output has no room for is held, or dropped and counted, as the caller's patience says. */
#pragma once

#include "daemon/spool.h"
#include "ipc/publisher.h"
#include "ipc/status_record.h"

typedef enum {
    AW_WAIT_NEVER,      /* the source is live */
    AW_WAIT_BRIEFLY,    /* for a reader that is slow, but not for one that has stalled */
    AW_WAIT_FOR_STDOUT, /* briefly for subscribers, and for standard output as long as it takes */
} aw_patience;

enum { AW_BRIEF_WAIT_S = 2 };

/* Starts as zeros. */
typedef struct {
    aw_spool *lines; /* NULL unless records go to standard output */
    aw_publisher *publisher;
    aw_drops drops;

    aw_record held;
    bool owes_line;
    bool owes_message;
    double held_since_s; /* zero until the record has had to wait */
    bool lines_stalled;  /* the last line was dropped, so the next is not waited for either */
} aw_outputs;

/* No record is being held. This one's contents must stay valid until it has been delivered. */
void aw_outputs_hold(aw_outputs *outputs, aw_record record);

/* Returns true if no record is held any longer. If not, call again shortly. */
bool aw_outputs_deliver(aw_outputs *outputs, aw_patience patience);

/* Ends a batch of records. */
void aw_outputs_flush(aw_outputs *outputs);
