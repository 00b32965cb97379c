#include "daemon/outputs.h"

#include "radio/clock.h"

void aw_outputs_hold(aw_outputs *outputs, aw_record record)
{
    outputs->held = record;
    outputs->owes_line = outputs->owes_message = true;
    outputs->held_since_s = 0;
}

static bool may_wait(aw_outputs *outputs, aw_patience patience)
{
    if (patience == AW_WAIT_NEVER)
        return false;
    if (outputs->held_since_s == 0)
        outputs->held_since_s = aw_clock_now_s();
    return aw_clock_now_s() - outputs->held_since_s < AW_BRIEF_WAIT_S;
}

/* These two return whether the output is done with the record. */

static bool deliver_message(aw_outputs *outputs, aw_patience patience)
{
    if (!outputs->publisher || aw_publisher_offer(outputs->publisher, &outputs->held))
        return true;
    if (may_wait(outputs, patience))
        return false;
    aw_publisher_force(outputs->publisher, &outputs->held);
    outputs->drops.subscriber_overruns++;
    return true;
}

static bool deliver_line(aw_outputs *outputs, aw_patience patience)
{
    if (!outputs->lines)
        return true;
    const size_t length = aw_record_line_length(&outputs->held);
    char *line = aw_spool_reserve(outputs->lines, length);
    if (line) {
        aw_record_write_line(&outputs->held, line);
        aw_spool_commit(outputs->lines, length);
        /* A short line that squeezes in does not show that anyone is reading again. */
        outputs->lines_stalled &= !aw_spool_reserve(outputs->lines, AW_MAX_JSON_BYTES + length);
    } else if (patience == AW_WAIT_FOR_STDOUT ||
               (!outputs->lines_stalled && may_wait(outputs, patience))) {
        return false;
    } else {
        outputs->lines_stalled = true;
    }
    outputs->drops.stdout_records += !line || aw_spool_failure(outputs->lines) != 0;
    return true;
}

bool aw_outputs_deliver(aw_outputs *outputs, aw_patience patience)
{
    outputs->owes_message = outputs->owes_message && !deliver_message(outputs, patience);
    outputs->owes_line = outputs->owes_line && !deliver_line(outputs, patience);
    return !outputs->owes_message && !outputs->owes_line;
}

void aw_outputs_flush(aw_outputs *outputs)
{
    if (outputs->lines)
        aw_spool_flush(outputs->lines);
}
