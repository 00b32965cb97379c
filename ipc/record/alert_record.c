#include "ipc/record/alert_record.h"

#include <math.h>
#include <stdio.h>

#include "dsp/wifi/format/numerology.h"
#include "ipc/record/address.h"

const char *aw_cause_name(aw_cause cause)
{
    static const char *const names[AW_CAUSE_COUNT] = {"step", "drift", "limit", "receiver"};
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

aw_error aw_alert_message(const aw_alert *alert)
{
    static const char *const signs[AW_SIGN_COUNT] = {
        [AW_SIGN_NONE] = "it distorts",
        [AW_SIGN_TOGETHER] = "the transmitters' distortion rose together",
        [AW_SIGN_LEVEL] = "distortion follows the received level",
        [AW_SIGN_CLIPPING] = "frames are clipped",
    };
    char texts[2][32];
    const char *before = level_text(alert->before.distortion_db, texts[0]);
    const char *after = level_text(alert->after.distortion_db, texts[1]);
    aw_error message;
    if (alert->ending == AW_ENDING_RESET)
        aw_fail(&message, "its baselines were reset");
    else if (alert->cause == AW_CAUSE_RECEIVER && alert->ending)
        aw_fail(&message, "the receiver no longer shows overload");
    else if (alert->cause == AW_CAUSE_RECEIVER)
        aw_fail(&message, "the receiver seems overloaded: %s; lower its gain or add attenuation",
                signs[alert->sign]);
    else if (alert->ending)
        aw_fail(&message, "distortion is back %s",
                alert->cause == AW_CAUSE_LIMIT ? "within the EVM limit" : "near its baseline");
    else if (alert->cause == AW_CAUSE_LIMIT)
        aw_fail(&message, "distortion reached %s, beyond the EVM limit of %.0f dB at %s", after,
                aw_emission_evm_limit_db(&alert->emission),
                aw_emission_modulation(&alert->emission));
    else
        aw_fail(&message, "distortion %s from %s to %s at %s",
                alert->cause == AW_CAUSE_STEP ? "stepped up" : "drifted up", before, after,
                aw_emission_modulation(&alert->emission));
    return message;
}

static const char *transmitter_of(const aw_alert *alert, char text[AW_ADDRESS_TEXT_BYTES])
{
    return alert->cause == AW_CAUSE_RECEIVER ? NULL : aw_address_format(&alert->transmitter, text);
}

static void write_alert(aw_json *json, const aw_alert *alert)
{
    static const char *const signs[AW_SIGN_COUNT] = {NULL, "together", "level", "clipping"};
    static const char *const endings[AW_ENDING_COUNT] = {NULL, "recovered", "reset"};
    char address[AW_ADDRESS_TEXT_BYTES];
    aw_json_count(json, "id", (uint64_t)alert->id);
    aw_json_string(json, "state", alert->ending ? "cleared" : "raised");
    aw_json_string(json, "transmitter", transmitter_of(alert, address));
    aw_json_string(json, "cause", aw_cause_name(alert->cause));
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
