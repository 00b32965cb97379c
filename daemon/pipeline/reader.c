/* The reader: moves samples from the source into the capture ring, and accounts for the rest. */
#include <math.h>

#include "daemon/pipeline/stages.h"
#include "radio/clock.h"

static bool may_go_on(void *context)
{
    const aw_pipeline *pipeline = context;
    return aw_reader_may_resume(pipeline) || atomic_load(&pipeline->stopping);
}

/* When the queue is full the notice is dropped: the log would not show so many anyway. */
static void post_notice(aw_pipeline *pipeline, const aw_error *notice)
{
    aw_reader *reader = &pipeline->reader;
    const uint64_t posted = atomic_load(&reader->notices_posted);
    if (posted - atomic_load(&pipeline->collector.notices_taken) == AW_NOTICES)
        return;
    reader->notices[posted % AW_NOTICES] = *notice;
    atomic_store(&reader->notices_posted, posted + 1);
    aw_collector_wake(&pipeline->collector);
}

static void count_events(aw_reader *reader, const aw_read *read)
{
    if (read->overflow)
        reader->overflows++;
    else if (read->lost_samples > 0)
        reader->gaps++;
    if (read->lost_samples > 0)
        reader->lost += read->lost_samples;

    if (read->status == AW_READ_WAITING && !reader->waiting) {
        reader->outages++;
        reader->waiting = true;
    } else if (read->count > 0 && reader->waiting) {
        reader->waiting = false;
    }
}

static void take_samples(aw_pipeline *pipeline, size_t count, bool resumed, bool shed)
{
    aw_reader *reader = &pipeline->reader;
    aw_timeline *timeline = &pipeline->timeline;
    const int64_t position = atomic_load(&reader->written);
    if (pipeline->source.live &&
        aw_timeline_observe(timeline, position, count, resumed, aw_instant_now()))
        reader->clock_steps++;
    if (shed) {
        aw_timeline_skip(timeline, position, count);
        reader->shed += count;
    } else {
        aw_timeline_publish(timeline, position);
        atomic_store(&reader->written, position + (int64_t)count);
    }
    aw_wakeup_signal(pipeline->detector.input_wakeup);
}

/* A frame whose preamble was cut by a radio's retuning seems to start before it. No frame of the
 * old channel fits in so little, so the new frequency holds from L-STF and L-LTF earlier. */
static void retune(aw_pipeline *pipeline, int64_t position, double frequency_hz)
{
    aw_timeline *timeline = &pipeline->timeline;
    /* They last 16 µs, or 320 samples of a channel narrower than 20 MHz. */
    const int64_t early =
        position - llround(fmax(16e-6 * pipeline->source.sample_rate_hz, 320 * pipeline->ratio));
    aw_timeline_tune(timeline, position, frequency_hz);
    if (pipeline->source.live && early > 0)
        aw_timeline_publish(timeline, early);
    pipeline->reader.frequency_hz = frequency_hz;
}

typedef struct {
    bool full;   /* the ring filled up, and has not yet drained enough */
    bool broken; /* an unknown number of samples has been lost since the last that came */
} reader_state;

/* Returns false once the source has ended. */
static bool read_block(aw_pipeline *pipeline, reader_state *state)
{
    aw_reader *reader = &pipeline->reader;
    const int64_t position = atomic_load(&reader->written);
    aw_cf *target = state->full ? reader->waste : aw_ring_at(&pipeline->capture, position);
    aw_error notice;
    const aw_read read = aw_source_read(reader->source, target, reader->block, &notice);

    count_events(reader, &read);
    if (read.retuned_hz > 0)
        retune(pipeline, position, read.retuned_hz);
    aw_timeline_skip(&pipeline->timeline, position, read.lost_samples);
    state->broken |= read.status == AW_READ_WAITING || read.retuned_hz > 0 ||
                     (read.overflow && read.lost_samples == 0);
    if (read.count > 0) {
        take_samples(pipeline, read.count, state->broken, state->full);
        state->broken = false;
    }
    if (read.status == AW_READ_FAILED || read.status == AW_READ_CHANGED) {
        reader->outcome = read.status;
        aw_fail(&reader->cause, "%s", read.has_notice ? notice.text : "the sample rate changed");
    } else if (read.has_notice) {
        post_notice(pipeline, &notice);
    }
    return read.status == AW_READ_SAMPLES || read.status == AW_READ_WAITING;
}

void aw_reader_run(void *context)
{
    aw_pipeline *pipeline = context;
    aw_reader *reader = &pipeline->reader;
    reader_state state = {0};
    while (!atomic_load(&pipeline->stopping)) {
        /* Shedding in long stretches leaves long stretches whole. */
        state.full = state.full ? !aw_reader_may_resume(pipeline)
                                : aw_capture_room(pipeline) < (int64_t)reader->block;
        if (state.full && !pipeline->source.live)
            aw_thread_sleep(&reader->thread, &reader->wakeup, may_go_on, pipeline);
        else if (!read_block(pipeline, &state))
            break;
        aw_thread_beat(&reader->thread);
    }
    atomic_store(&reader->ended, true);
    aw_wakeup_signal(pipeline->detector.input_wakeup);
}
