/* The record that says an amplifier has got worse, or is well again. */
#pragma once

#include "dsp/wifi/format/mac.h"
#include "ipc/record/emission.h"
#include "ipc/record/record.h"

/* The values of these enumerations are stored, so add new ones at the end. */

typedef enum {
    AW_CAUSE_STEP,
    AW_CAUSE_DRIFT,
    AW_CAUSE_LIMIT,
    AW_CAUSE_RECEIVER,
    AW_CAUSE_CHAIN,
    AW_CAUSE_CHAIN_POWER,
    AW_CAUSE_POWER,
    AW_CAUSE_SILENT,
    AW_CAUSE_EVM,
    AW_CAUSE_COUNT,
} aw_cause;

/* Why the receiver is blamed. */
typedef enum {
    AW_SIGN_NONE,
    AW_SIGN_TOGETHER,
    AW_SIGN_LEVEL,
    AW_SIGN_CLIPPING,
    AW_SIGN_CHANNEL,
    AW_SIGN_COUNT,
} aw_sign;

typedef enum {
    AW_ENDING_NONE, /* the alert stands */
    AW_ENDING_RECOVERED,
    AW_ENDING_RESET,
    AW_ENDING_COUNT,
} aw_ending;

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
    aw_address radio;       /* its, when the alert was raised */
    int shift_ns;           /* names the chain, if the cause is one */
    double evm_db;          /* less the noise, if that is the cause */
    aw_emission emission;
    int64_t since_ns; /* when the change began */
    int64_t raised_ns;
    int64_t cleared_ns;
    aw_condition before;
    aw_condition after;
} aw_alert;

/* Such as "step" or "chain_power". */
const char *aw_cause_name(aw_cause cause);

/* By how much the receiver's gain should fall for its own k3 of this size not to matter. */
double aw_gain_to_shed_db(double k3_size);

/* One sentence for people. It holds no text from outside. */
aw_error aw_alert_message(const aw_alert *alert);

/* Writes members into an object that is open. */
void aw_condition_write(aw_json *json, const aw_condition *condition);

/* Writes an object, or null if there is no alert. */
void aw_alert_write_object(aw_json *json, const char *key, const aw_alert *alert);

/* `name` is the user's for the transmitter, or NULL. `sample` is that of the latest frame. */
aw_record aw_alert_record(aw_recorder *recorder, const aw_alert *alert, const char *name,
                          uint64_t sample, bool simulated);
