#include "daemon/advice/cures.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "radio/channel.h"

/* What is wrong with one reading of a capture, and the flags for it. */
typedef struct {
    const aw_source_config *config;
    double sample_rate_hz;
    aw_error causes;
    aw_error flags;
    aw_error dropped; /* flags that must go */
} remedy;

__attribute__((format(printf, 3, 4))) static void add(aw_error *list, const char *divider,
                                                      const char *format, ...)
{
    aw_error item;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(item.text, sizeof item.text, format, arguments);
    va_end(arguments);
    const aw_error before = *list;
    aw_fail(list, "%s%s%s", before.text, before.text[0] ? divider : "", item.text);
}

#define ADD_CAUSE(self, ...) add(&(self)->causes, ", and ", __VA_ARGS__)
#define ADD_FLAG(self, ...) add(&(self)->flags, " ", __VA_ARGS__)
#define DROP_FLAG(self, ...) add(&(self)->dropped, " and ", __VA_ARGS__)

static void advise_interleaving(remedy *self, const aw_diagnosis *found)
{
    if (found->interleaved == 1)
        return;
    const int before = aw_max(self->config->interleaved, 1);
    const int pick = aw_max(self->config->interleaved_pick, 1) + before * found->pick;
    ADD_CAUSE(self, "%d channels are interleaved", before * found->interleaved);
    ADD_FLAG(self, "--interleaved %d", before * found->interleaved);
    if (pick > 1)
        ADD_FLAG(self, "--interleaved-pick %d", pick);
}

static void advise_parts(remedy *self, const aw_diagnosis *found)
{
    const aw_source_config *config = self->config;
    if (found->swapped && config->swap_iq) {
        ADD_CAUSE(self, "I and Q did not need swapping");
        DROP_FLAG(self, "--swap-iq");
    } else if (found->swapped) {
        ADD_CAUSE(self, "I and Q are swapped, or the spectrum is inverted");
        ADD_FLAG(self, "--swap-iq");
    }
    if (found->q_delay == 0)
        return;
    /* The delay applies before the swap, after which the input's Q was diagnosed as I. */
    const int delay = config->q_delay + (config->swap_iq ? -found->q_delay : found->q_delay);
    if (delay == 0)
        ADD_CAUSE(self, "I and Q were in step already");
    else
        ADD_CAUSE(self, "%s is %d sample%s late", delay > 0 ? "Q" : "I", abs(delay),
                  abs(delay) == 1 ? "" : "s");
    ADD_FLAG(self, "--q-delay %d", delay);
}

/* A radio is tuned so that the channel lies at --offset, so there that flag moves nothing. */
static void advise_tuning(remedy *self, double error_hz)
{
    const aw_source_config *config = self->config;
    double frequency_hz = config->frequency_hz;
    aw_error unused;
    if (config->channel)
        aw_channel_frequency(config->channel, config->channel_width_mhz, &frequency_hz, &unused);
    if (config->scan || isnan(frequency_hz))
        ADD_FLAG(self, "--frequency with that channel's centre");
    else
        ADD_FLAG(self, "--frequency %.9gM", (frequency_hz + error_hz) / 1e6);
    if (config->channel || config->scan)
        DROP_FLAG(self, "%s", config->scan ? "--scan" : "--channel");
}

static void advise_offset(remedy *self, const aw_diagnosis *found)
{
    const double offset_hz = found->offset_hz;
    const double error_hz = offset_hz - self->config->offset_hz;
    if (error_hz == 0)
        return;
    /* Channels are a quarter of their width apart at least, so half of that is an oscillator's. */
    if (fabs(error_hz) < aw_min(found->width_mhz, 20) * 1e6 / 8)
        ADD_CAUSE(self, "the carrier is %+g kHz off centre", error_hz / 1e3);
    else
        ADD_CAUSE(self, "there is a %d MHz channel at %+g MHz", found->width_mhz, offset_hz / 1e6);
    if (strncasecmp(self->config->spec, "soapy:", strlen("soapy:")) == 0)
        advise_tuning(self, error_hz);
    else if (offset_hz != 0 && fabs(offset_hz) < 1e6)
        ADD_FLAG(self, "--offset %gk", offset_hz / 1e3);
    else
        ADD_FLAG(self, "--offset %gM", offset_hz / 1e6);
}

/* A raw file's rate follows the width unless it is given, so a change to either names both. */
static void advise_rate_and_width(remedy *self, const aw_diagnosis *found)
{
    const double rate_mhz = found->sample_rate_hz / 1e6;
    if (found->sample_rate_hz != self->sample_rate_hz) {
        ADD_CAUSE(self, "the sample rate looks like %.9g MS/s", rate_mhz);
        ADD_FLAG(self, "--rate %.9gM --channel-width %d", rate_mhz, found->width_mhz);
    } else if (found->width_mhz != self->config->channel_width_mhz) {
        if (found->width_mhz > self->config->channel_width_mhz)
            ADD_CAUSE(self, "the frames are wider than the channel");
        else
            ADD_CAUSE(self, "the channel looks %d MHz wide", found->width_mhz);
        ADD_FLAG(self, "--channel-width %d --rate %.9gM", found->width_mhz, rate_mhz);
    } else if (isnan(self->config->sample_rate_hz) && found->offset_hz != self->config->offset_hz &&
               aw_frontend_overhang_hz(&(aw_frontend_config){
                   found->sample_rate_hz, found->offset_hz, found->width_mhz, AW_CPU_AUTO}) > 0) {
        ADD_FLAG(self, "--rate %.9gM", rate_mhz); /* such an offset would put the rate in doubt */
    }
}

static remedy remedy_for(const aw_diagnosis *found, const aw_source_config *config,
                         double sample_rate_hz)
{
    remedy self = {.config = config, .sample_rate_hz = sample_rate_hz};
    advise_interleaving(&self, found);
    advise_parts(&self, found);
    advise_offset(&self, found);
    advise_rate_and_width(&self, found);
    if (found->frames == AW_FRAMES_CLEAN) {
        ADD_CAUSE(&self, "the frames carry no valid FCS");
        ADD_FLAG(&self, "--no-fcs");
    }
    return self;
}

/* Frames of 20 MHz are those of a narrower channel, with every clock faster in proportion. */
static aw_diagnosis narrowed(aw_diagnosis found, int width_mhz)
{
    found.sample_rate_hz *= width_mhz / 20.0;
    found.offset_hz *= width_mhz / 20.0;
    found.width_mhz = width_mhz;
    return found;
}

void aw_advise_reading(const aw_diagnosis *diagnosis, const aw_source_config *config,
                       double sample_rate_hz, aw_error *advice)
{
    const double speed = diagnosis->sample_rate_hz / sample_rate_hz;
    const bool may_be_narrow = diagnosis->width_mhz == 20 && speed > 1;
    const int width_mhz = speed == 2 ? 10 : speed == 4 ? 5 : config->channel_width_mhz;
    const bool ambiguous = may_be_narrow && width_mhz < 20 &&
                           (width_mhz != config->channel_width_mhz || (speed != 2 && speed != 4));
    const aw_diagnosis likeliest = ambiguous ? narrowed(*diagnosis, width_mhz) : *diagnosis;

    const remedy first = remedy_for(&likeliest, config, sample_rate_hz);
    aw_fail(advice, "%s", first.causes.text);
    if (first.flags.text[0])
        add(advice, "; ", "pass %s", first.flags.text);
    if (ambiguous)
        add(advice, ", ", "or for a channel of 20 MHz, %s",
            remedy_for(diagnosis, config, sample_rate_hz).flags.text);
    if (first.dropped.text[0])
        add(advice, first.flags.text[0] ? ", and " : "; ", "leave out %s", first.dropped.text);
}
