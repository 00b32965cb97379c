#include "ipc/record/alert_record.h"

#include <math.h>
#include <stdio.h>

#include "dsp/wifi/format/numerology.h"
#include "ipc/record/address.h"

const char *aw_cause_name(aw_cause cause)
{
    static const char *const names[AW_CAUSE_COUNT] = {
        "step", "drift", "limit", "receiver", "chain", "chain_power", "power", "silent", "evm"};
    return names[cause];
}

void aw_condition_write(aw_json *json, const aw_condition *condition)
{
    aw_json_number(json, "distortion_db", condition->distortion_db, 2);
    if (isnan(condition->k3[0])) {
        aw_json_null(json, "k3");
    } else {
        aw_json_open(json, "k3", '[');
        aw_json_number(json, NULL, condition->k3[0], 6);
        aw_json_number(json, NULL, condition->k3[1], 6);
        aw_json_close(json, ']');
    }
    aw_json_number(json, "k3_se", condition->k3_se, 7);
    aw_json_number(json, "power_dbfs", condition->power_dbfs, 2);
}

static void write_side(aw_json *json, const char *key, const aw_condition *condition)
{
    if (!(condition->frames > 0)) {
        aw_json_null(json, key);
        return;
    }
    aw_json_open(json, key, '{');
    aw_condition_write(json, condition);
    aw_json_number(json, "frames", condition->frames, 0);
    aw_json_close(json, '}');
}

static const char *level_text(double db, char text[32])
{
    if (isnan(db))
        return "below the noise";
    (void)snprintf(text, 32, "%.1f dB", db);
    return text;
}

double aw_gain_to_shed_db(double k3_size)
{
    const double harmless = 0.001;
    return ceil(aw_to_db(fmax(k3_size / harmless, 1)));
}

static aw_error receiver_message(const aw_alert *alert)
{
    static const char *const signs[AW_SIGN_COUNT] = {
        [AW_SIGN_NONE] = "it distorts",
        [AW_SIGN_TOGETHER] = "the transmitters' distortion rose together",
        [AW_SIGN_LEVEL] = "distortion follows the received level",
        [AW_SIGN_CLIPPING] = "frames are clipped",
        [AW_SIGN_CHANNEL] = "distortion arises after the channel",
    };
    char amount[32] = "";
    if (alert->sign == AW_SIGN_CHANNEL)
        (void)snprintf(amount, sizeof amount, " by %.0f dB",
                       aw_gain_to_shed_db(hypot(alert->after.k3[0], alert->after.k3[1])));
    aw_error message;
    aw_fail(&message, "the receiver seems overloaded: %s; lower its gain%s or add attenuation",
            signs[alert->sign], amount);
    return message;
}

static aw_error power_message(const aw_alert *alert)
{
    const double lost_db = alert->before.power_dbfs - alert->after.power_dbfs;
    aw_error message;
    if (alert->cause == AW_CAUSE_POWER)
        aw_fail(&message, "its beacons arrive %.0f dB weaker than they did", lost_db);
    else if (lost_db < 20)
        aw_fail(&message, "the chain shifted by %d ns has lost %.0f dB, and its siblings have not",
                alert->shift_ns, lost_db);
    else
        aw_fail(&message, "the chain shifted by %d ns seems dead", alert->shift_ns);
    return message;
}

static aw_error raising_message(const aw_alert *alert)
{
    char texts[2][32];
    const char *before = level_text(alert->before.distortion_db, texts[0]);
    const char *after = level_text(alert->after.distortion_db, texts[1]);
    const double limit_db = aw_emission_evm_limit_db(&alert->emission);
    const char *modulation = aw_emission_modulation(&alert->emission);
    aw_error message;
    if (alert->cause == AW_CAUSE_LIMIT)
        aw_fail(&message, "distortion reached %s, beyond the EVM limit of %.0f dB at %s", after,
                limit_db, modulation);
    else if (alert->cause == AW_CAUSE_EVM)
        aw_fail(&message, "EVM without the noise is %.1f dB, beyond the limit of %.0f dB at %s",
                alert->evm_db, limit_db, modulation);
    else if (alert->cause == AW_CAUSE_CHAIN)
        aw_fail(&message, "distortion in the chain shifted by %d ns rose from %s to %s",
                alert->shift_ns, before, after);
    else if (alert->cause == AW_CAUSE_SILENT)
        aw_fail(&message, "it has fallen silent, while others on its channel are heard");
    else
        aw_fail(&message, "distortion %s from %s to %s at %s",
                alert->cause == AW_CAUSE_STEP ? "stepped up" : "drifted up", before, after,
                modulation);
    return message;
}

aw_error aw_alert_message(const aw_alert *alert)
{
    static const char *const recoveries[AW_CAUSE_COUNT] = {
        [AW_CAUSE_STEP] = "distortion is back near its baseline",
        [AW_CAUSE_DRIFT] = "distortion is back near its baseline",
        [AW_CAUSE_LIMIT] = "distortion is back within the EVM limit",
        [AW_CAUSE_RECEIVER] = "the receiver no longer shows overload",
        [AW_CAUSE_CHAIN] = "the chain's distortion is back near its baseline",
        [AW_CAUSE_CHAIN_POWER] = "the chain has its power back",
        [AW_CAUSE_POWER] = "its beacons have their power back",
        [AW_CAUSE_SILENT] = "it is heard again",
        [AW_CAUSE_EVM] = "EVM is back within the limit",
    };
    if (alert->ending) {
        aw_error message;
        aw_fail(&message, "%s",
                alert->ending == AW_ENDING_RESET ? "its baselines were reset"
                                                 : recoveries[alert->cause]);
        return message;
    }
    if (alert->cause == AW_CAUSE_RECEIVER)
        return receiver_message(alert);
    const bool of_power = alert->cause == AW_CAUSE_POWER || alert->cause == AW_CAUSE_CHAIN_POWER;
    return of_power ? power_message(alert) : raising_message(alert);
}

static const char *transmitter_of(const aw_alert *alert, char text[AW_ADDRESS_TEXT_BYTES])
{
    return alert->cause == AW_CAUSE_RECEIVER ? NULL : aw_address_format(&alert->transmitter, text);
}

/* An alert from before radios were known has none of its own. */
static const char *radio_of(const aw_alert *alert, char text[AW_ADDRESS_TEXT_BYTES])
{
    return aw_address_equals(&alert->radio, &(aw_address){0})
               ? transmitter_of(alert, text)
               : aw_address_format(&alert->radio, text);
}

static void write_alert(aw_json *json, const aw_alert *alert)
{
    static const char *const signs[AW_SIGN_COUNT] = {NULL, "together", "level", "clipping",
                                                     "channel"};
    static const char *const endings[AW_ENDING_COUNT] = {NULL, "recovered", "reset"};
    char address[AW_ADDRESS_TEXT_BYTES];
    aw_json_count(json, "id", (uint64_t)alert->id);
    aw_json_string(json, "state", alert->ending ? "cleared" : "raised");
    aw_json_string(json, "transmitter", transmitter_of(alert, address));
    aw_json_string(json, "radio", radio_of(alert, address));
    aw_json_string(json, "cause", aw_cause_name(alert->cause));
    const bool of_chain = alert->cause == AW_CAUSE_CHAIN || alert->cause == AW_CAUSE_CHAIN_POWER;
    aw_json_number(json, "shift_ns", of_chain ? (double)alert->shift_ns : NAN, 0);
    aw_json_number(json, "evm_db", alert->cause == AW_CAUSE_EVM ? alert->evm_db : NAN, 2);
    aw_json_string(json, "evidence", signs[alert->sign]);
    aw_json_string(json, "message", aw_alert_message(alert).text);
    aw_json_time(json, "since", alert->since_ns);
    aw_json_time(json, "raised", alert->raised_ns);
    if (alert->ending)
        aw_json_time(json, "cleared", alert->cleared_ns);
    else
        aw_json_null(json, "cleared");
    aw_json_string(json, "cleared_by", endings[alert->ending]);
    if (alert->emission.width_mhz) {
        aw_json_open(json, "emission", '{');
        aw_emission_write(json, &alert->emission);
        aw_json_close(json, '}');
    } else {
        aw_json_null(json, "emission");
    }
    write_side(json, "before", &alert->before);
    write_side(json, "after", &alert->after);
}

void aw_alert_write_object(aw_json *json, const char *key, const aw_alert *alert)
{
    if (!alert->id) {
        aw_json_null(json, key);
        return;
    }
    aw_json_open(json, key, '{');
    write_alert(json, alert);
    aw_json_close(json, '}');
}

aw_record aw_alert_record(aw_recorder *recorder, const aw_alert *alert, const char *name,
                          uint64_t sample, bool simulated)
{
    char address[AW_ADDRESS_TEXT_BYTES];
    const char *transmitter = transmitter_of(alert, address);
    aw_json json = aw_recorder_begin(recorder, AW_RECORD_ALERT, transmitter ? transmitter : "none",
                                     alert->ending ? alert->cleared_ns : alert->raised_ns);
    aw_json_count(&json, "sample", sample);
    write_alert(&json, alert);
    aw_json_string(&json, "name", name);
    aw_json_bool(&json, "simulated", simulated);
    return aw_recorder_end(recorder, &json);
}
