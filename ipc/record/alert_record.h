/* The record that says an amplifier has got worse, or is well again. */
#pragma once

#include "dsp/wifi/format/mac.h"
#include "dsp/wifi/format/mode.h"
#include "ipc/record/record.h"

/* The values of these enumerations are stored, so add new ones at the end. */

typedef enum {
    AW_CAUSE_STEP,
    AW_CAUSE_DRIFT,
    AW_CAUSE_LIMIT,
    AW_CAUSE_RECEIVER,
    AW_CAUSE_COUNT,
} aw_cause;

/* Why the receiver is blamed. */
typedef enum {
    AW_SIGN_NONE,
    AW_SIGN_TOGETHER,
    AW_SIGN_LEVEL,
    AW_SIGN_CLIPPING,
    AW_SIGN_COUNT,
} aw_sign;

typedef enum {
    AW_ENDING_NONE, /* the alert stands */
    AW_ENDING_RECOVERED,
    AW_ENDING_RESET,
    AW_ENDING_COUNT,
} aw_ending;

/* A way of sending that has a baseline of its own, since a device may drive its amplifier
 * differently for each. */
typedef struct {
    int64_t frequency_hz; /* zero if unknown */
    int64_t offset_hz;    /* stands in for an unknown frequency, and is otherwise zero */
    int width_mhz;        /* zero if this is no way of sending at all */
    aw_format format;
    int mcs;
} aw_emission;

/* An amplifier over some frames. What is unknown is NaN. */
typedef struct {
    double frames;
    double distortion_db;
    double k3[2];
    double k3_se;
    double power_dbfs;
} aw_condition;

typedef struct {
    int64_t id; /* from 1; zero where there is no alert */
    aw_cause cause;
    aw_sign sign;
    aw_ending ending;
    aw_address transmitter; /* unless the cause is the receiver */
    aw_emission emission;
    int64_t since_ns; /* when the change began */
    int64_t raised_ns;
    int64_t cleared_ns;
    aw_condition before;
    aw_condition after;
} aw_alert;

/* "step", "drift", "limit" or "receiver". */
const char *aw_cause_name(aw_cause cause);

/* One sentence for people. It holds no text from outside. */
aw_error aw_alert_message(const aw_alert *alert);

/* Such as "64-QAM". */
const char *aw_emission_modulation(const aw_emission *emission);

/* The most error that the standard allows the transmitter, in dB. */
double aw_emission_evm_limit_db(const aw_emission *emission);

bool aw_emission_equals(const aw_emission *a, const aw_emission *b);
bool aw_emission_is_valid(const aw_emission *emission);

/* These write members into an object that is open. */
void aw_emission_write(aw_json *json, const aw_emission *emission);
void aw_condition_write(aw_json *json, const aw_condition *condition);

/* Writes an object, or null if there is no alert. */
void aw_alert_write_object(aw_json *json, const char *key, const aw_alert *alert);

/* `name` is the user's for the transmitter, or NULL. `sample` is that of the latest frame. */
aw_record aw_alert_record(aw_recorder *recorder, const aw_alert *alert, const char *name,
                          uint64_t sample, bool simulated);
