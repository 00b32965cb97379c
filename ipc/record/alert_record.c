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

static aw_mode mode_of(const aw_emission *emission)
{
    return (aw_mode){.format = emission->format,
                     .width_mhz = emission->width_mhz,
                     .mcs = emission->mcs,
                     .coding = emission->format == AW_FORMAT_VHT ? AW_CODING_LDPC : AW_CODING_BCC,
                     .aggregated = emission->format == AW_FORMAT_VHT};
}

bool aw_emission_equals(const aw_emission *a, const aw_emission *b)
{
    return a->mcs == b->mcs && a->format == b->format && a->width_mhz == b->width_mhz &&
           a->frequency_hz == b->frequency_hz && a->offset_hz == b->offset_hz;
}

bool aw_emission_is_valid(const aw_emission *emission)
{
    return (unsigned)emission->format <= AW_FORMAT_VHT && aw_width_is_valid(emission->width_mhz) &&
           emission->mcs >= 0 && emission->mcs <= (emission->format == AW_FORMAT_VHT ? 9 : 7);
}

const char *aw_emission_modulation(const aw_emission *emission)
{
    static const char *const names[] = {"BPSK", "QPSK", "16-QAM", "64-QAM", "256-QAM"};
    const aw_mode mode = mode_of(emission);
    return names[aw_mode_bits_per_tone(&mode) / 2];
}

/* The allowed relative constellation error of IEEE 802.11-2020, clauses 17, 19 and 21. */
double aw_emission_evm_limit_db(const aw_emission *emission)
{
    static const double by_rate[] = {-5, -8, -10, -13, -16, -19, -22, -25};
    static const double by_mcs[] = {-5, -10, -13, -16, -19, -22, -25, -27, -30, -32};
    return (emission->format == AW_FORMAT_LEGACY ? by_rate : by_mcs)[emission->mcs];
}

void aw_emission_write(aw_json *json, const aw_emission *emission)
{
    static const char *const keys[] = {"frequency_hz", "width_mhz",  "format",      "mcs",
                                       "rate_mbps",    "modulation", "evm_limit_db"};
    if (emission->width_mhz == 0) {
        for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
            aw_json_null(json, keys[i]);
        return;
    }
    const aw_mode mode = mode_of(emission);
    const bool legacy = emission->format == AW_FORMAT_LEGACY;
    aw_json_number(json, "frequency_hz",
                   emission->frequency_hz ? (double)emission->frequency_hz : NAN, 0);
    aw_json_number(json, "width_mhz", emission->width_mhz, 0);
    aw_json_string(json, "format", aw_format_name(emission->format));
    aw_json_number(json, "mcs", legacy ? NAN : (double)emission->mcs, 0);
    aw_json_number(json, "rate_mbps", legacy ? aw_mode_rate_mbps(&mode) : NAN, 2);
    aw_json_string(json, "modulation", aw_emission_modulation(emission));
    aw_json_number(json, "evm_limit_db", aw_emission_evm_limit_db(emission), 0);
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
