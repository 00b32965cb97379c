#include "daemon/outputs.h"

#include "ipc/packet_record.h"
#include "ipc/snapshot.h"
#include "radio/clock.h"

void aw_outputs_hold(aw_outputs *outputs, aw_record record)
{
    outputs->held = record;
    outputs->owes_line = outputs->owes_message = true;
    outputs->held_since_s = 0;
}

void aw_outputs_hold_frame(aw_outputs *outputs, aw_recorder *recorder, const aw_frame_report *frame)
{
    aw_outputs_hold(outputs, aw_packet_record(recorder, frame));
    const aw_outlets *outlets = &outputs->outlets;
    if (!outlets->pdus && !outlets->pcap && !outlets->snapshots)
        return;
    outputs->frame = *frame;
    outputs->origin = aw_packet_origin(recorder);
    outputs->pdus_owed = outputs->captures_owed = aw_piece_count(frame);
    outputs->snapshot_reason = aw_selection_reason(&outputs->selection, frame->packet);
    outputs->owes_snapshot = outputs->snapshot_reason != NULL;
}

void aw_outputs_let_go(aw_outputs *outputs)
{
    outputs->frame.packet = NULL;
}

void aw_outputs_note_alert(aw_outputs *outputs)
{
    if (outputs->selection.alerts && outputs->frame.packet && !outputs->snapshot_reason) {
        outputs->snapshot_reason = "alert";
        outputs->owes_snapshot = true;
    }
}

static bool may_wait(aw_outputs *outputs, aw_patience patience)
{
    if (patience == AW_WAIT_NEVER)
        return false;
    if (outputs->held_since_s == 0)
        outputs->held_since_s = aw_clock_now_s();
    return aw_clock_now_s() - outputs->held_since_s < AW_BRIEF_WAIT_S;
}

/* For a queue of our own that is full. If the answer is no, it counts as stalled. */
static bool waits_for_queue(aw_outputs *outputs, aw_patience patience, bool *stalled)
{
    if (patience == AW_WAIT_FOR_STDOUT || (!*stalled && may_wait(outputs, patience)))
        return true;
    *stalled = true;
    return false;
}

/* From here on, each function returns whether its output is done with what is held. */

static bool publish(aw_outputs *outputs, aw_publisher *publisher, const aw_parts *message,
                    aw_patience patience, uint64_t *overruns)
{
    if (aw_publisher_offer(publisher, message))
        return true;
    if (may_wait(outputs, patience))
        return false;
    aw_publisher_force(publisher, message);
    ++*overruns;
    return true;
}

static bool deliver_message(aw_outputs *outputs, aw_patience patience)
{
    if (!outputs->publisher)
        return true;
    const aw_parts message = aw_record_parts(&outputs->held);
    return publish(outputs, outputs->publisher, &message, patience,
                   &outputs->drops.subscriber_overruns);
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
    } else if (waits_for_queue(outputs, patience, &outputs->lines_stalled)) {
        return false;
    }
    outputs->drops.stdout_records += !line || aw_spool_failure(outputs->lines) != 0;
    return true;
}

static bool deliver_pdus(aw_outputs *outputs, aw_patience patience)
{
    for (; outputs->outlets.pdus && outputs->pdus_owed > 0; outputs->pdus_owed--) {
        const size_t index = aw_piece_count(&outputs->frame) - outputs->pdus_owed;
        const size_t length = aw_pdu_write(outputs->pdu, &outputs->frame, &outputs->origin, index);
        if (!publish(outputs, outputs->outlets.pdus, &(aw_parts){1, {{outputs->pdu, length}}},
                     patience, &outputs->drops.pdu_overruns))
            return false;
    }
    outputs->pdus_owed = 0;
    return true;
}

static bool deliver_captures(aw_outputs *outputs, aw_patience patience)
{
    aw_scribe *scribe = outputs->outlets.pcap;
    for (; scribe && outputs->captures_owed > 0; outputs->captures_owed--) {
        const size_t index = aw_piece_count(&outputs->frame) - outputs->captures_owed;
        aw_captured *packet =
            aw_scribe_reserve(scribe, aw_captured_size(aw_piece_at(&outputs->frame, index)));
        if (packet) {
            aw_capture_piece(packet, &outputs->frame, &outputs->origin, index);
            aw_scribe_commit(scribe, sizeof *packet + packet->captured);
        } else if (waits_for_queue(outputs, patience, &outputs->pcap_stalled)) {
            return false;
        }
        outputs->drops.pcap_packets += !packet;
    }
    outputs->captures_owed = 0;
    return true;
}

static bool deliver_snapshot(aw_outputs *outputs, aw_patience patience)
{
    aw_scribe *scribe = outputs->outlets.snapshots;
    if (!scribe || !outputs->frame.capture.samples)
        return true;
    const size_t size = aw_frame_snapshot_size(&outputs->frame);
    aw_frame_snapshot *snapshot = aw_scribe_reserve(scribe, size);
    if (snapshot) {
        aw_frame_snapshot_take(snapshot, &outputs->frame, &outputs->origin,
                               outputs->snapshot_reason);
        aw_scribe_commit(scribe, size);
    } else if (aw_scribe_can_take(scribe, size) &&
               waits_for_queue(outputs, patience, &outputs->snapshots_stalled)) {
        return false;
    }
    outputs->drops.snapshots += !snapshot;
    return true;
}

static bool deliver_frame(aw_outputs *outputs, aw_patience patience)
{
    outputs->owes_snapshot = outputs->owes_snapshot && !deliver_snapshot(outputs, patience);
    const bool captured = deliver_captures(outputs, patience);
    return deliver_pdus(outputs, patience) && captured && !outputs->owes_snapshot;
}

bool aw_outputs_deliver(aw_outputs *outputs, aw_patience patience)
{
    outputs->owes_message = outputs->owes_message && !deliver_message(outputs, patience);
    outputs->owes_line = outputs->owes_line && !deliver_line(outputs, patience);
    return (!outputs->frame.packet || deliver_frame(outputs, patience)) && !outputs->owes_message &&
           !outputs->owes_line;
}

void aw_outputs_flush(aw_outputs *outputs)
{
    if (outputs->lines)
        aw_spool_flush(outputs->lines);
    if (outputs->outlets.pcap)
        aw_scribe_flush(outputs->outlets.pcap);
    if (outputs->outlets.snapshots)
        aw_scribe_flush(outputs->outlets.snapshots);
}

static void tend_scribe(aw_outputs *outputs, aw_scribe *scribe, uint64_t *dropped, bool *stalled)
{
    if (!scribe)
        return;
    aw_error cause;
    if (aw_scribe_take_failure(scribe, &cause)) {
        outputs->disk_failed = true;
        aw_log_limited(&outputs->disk_limit, AW_LOG_ERROR, "%s", cause.text);
    }
    *dropped += aw_scribe_take_losses(scribe);
    if (*stalled)
        aw_log_limited(&outputs->disk_limit, AW_LOG_WARNING,
                       "the disk is too slow, so frames are missing from it; write less to it");
    *stalled &= !aw_scribe_is_idle(scribe);
}

void aw_report_refusals(aw_publisher *publisher, aw_log_limit *limit)
{
    if (aw_publisher_take_refusals(publisher) > 0)
        aw_log_limited(limit, AW_LOG_WARNING,
                       "turned away a subscriber whose key is not allowed; if it is yours, add its "
                       "key to the --curve-allow file");
}

bool aw_outputs_tend(aw_outputs *outputs)
{
    const aw_outlets *outlets = &outputs->outlets;
    tend_scribe(outputs, outlets->pcap, &outputs->drops.pcap_packets, &outputs->pcap_stalled);
    tend_scribe(outputs, outlets->snapshots, &outputs->drops.snapshots,
                &outputs->snapshots_stalled);
    if (outputs->publisher)
        aw_report_refusals(outputs->publisher, &outputs->refusal_limit);
    const bool reads_pdus = outlets->pdus && aw_publisher_poll(outlets->pdus);
    return (outputs->publisher && aw_publisher_poll(outputs->publisher)) || reads_pdus;
}

void aw_outputs_settle(aw_outputs *outputs)
{
    aw_scribe *const scribes[] = {outputs->outlets.pcap, outputs->outlets.snapshots};
    for (size_t i = 0; i < AW_COUNT(scribes); i++)
        if (scribes[i])
            aw_scribe_drain(scribes[i], AW_BRIEF_WAIT_S);
    aw_outputs_tend(outputs);
}
