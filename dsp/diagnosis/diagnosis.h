/* Works out why a capture gives no frames, by listening to a piece of it in other ways. */
#pragma once

#include "dsp/frontend/frontend.h"

enum { AW_DIAGNOSIS_MAX_SAMPLES = 1 << 18 }; /* any more are ignored */

/* Fading and a long payload raise the SNR that a rate needs by about this much. */
enum { AW_FADING_MARGIN_DB = 4 };

/* Where several things are wrong, the last of them in this list. */
typedef enum {
    AW_FOUND_NOTHING,
    AW_FOUND_DSSS,        /* 802.11b */
    AW_FOUND_FRAMES,      /* preambles are there just as configured */
    AW_FOUND_LATE_PART,   /* Q lags by `q_delay` */
    AW_FOUND_SWAPPED,     /* I and Q are swapped, or Q is inverted */
    AW_FOUND_OFF_CENTRE,  /* the channel lies at `offset_hz` */
    AW_FOUND_WIDER,       /* the frames need a channel of `width_mhz` */
    AW_FOUND_OTHER_RATE,  /* at `sample_rate_hz` the frames would fit a channel of `width_mhz` */
    AW_FOUND_INTERLEAVED, /* `interleaved` channels take turns */
} aw_finding;

/* Where the frames differ, the last in this list that any of them is. */
typedef enum {
    AW_FRAMES_UNJUDGED,  /* there are none of a supported kind */
    AW_FRAMES_WEAK,      /* noise alone defeats their rate */
    AW_FRAMES_DISTORTED, /* strong enough, but something else spoils them */
    AW_FRAMES_CUT,       /* clean up to the end of the samples */
    AW_FRAMES_CLEAN,     /* whole and clean, yet without a valid FCS */
    AW_FRAMES_RESCUED,   /* they decode, but only with compensation */
    AW_FRAMES_DECODED,
} aw_frames_state;

typedef struct {
    aw_finding finding;

    /* How to read the capture. What is not at fault is as configured. */
    double sample_rate_hz;
    int width_mhz;
    double offset_hz;
    int interleaved; /* first take channel `pick`, from zero, of this many */
    int pick;
    int q_delay;  /* then advance Q by this many samples */
    bool swapped; /* and then exchange I and Q */

    /* What the frames are like when it is read so. The figures are those of the best. */
    aw_frames_state frames;
    double snr_db;
    double evm_db;
    double needed_snr_db; /* roughly, for its rate */
} aw_diagnosis;

typedef struct aw_diagnoser aw_diagnoser;

/* Returns NULL if the configuration has a problem or memory runs out. A diagnoser creates receivers
 * as it goes, so use it only on the thread that creates the library's objects. */
aw_diagnoser *aw_diagnoser_create(const aw_frontend_config *config);
void aw_diagnoser_destroy(aw_diagnoser *diagnoser);

/* Takes capture samples as they were read; a few milliseconds with a frame in them are enough. */
aw_diagnosis aw_diagnose(aw_diagnoser *diagnoser, const aw_cf *capture, size_t count);

/* Only whether there are preambles as configured, which is far quicker. To test for a wrong sample
 * format, reinterpret the samples' bytes and ask this. */
bool aw_finds_preambles(aw_diagnoser *diagnoser, const aw_cf *capture, size_t count);
