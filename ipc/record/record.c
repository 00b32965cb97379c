#include "ipc/record/record.h"

#include <assert.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char psdu_opening[] = ",\"psdu\":\"";
static const char psdu_closing[] = "\"}\n";

bool aw_sensor_check(const char *sensor, aw_error *error)
{
    if (!sensor)
        return true;
    json_t *text = json_string(sensor); /* fails on invalid UTF-8 */
    const bool valid = text && strlen(sensor) <= AW_MAX_SENSOR_BYTES;
    json_decref(text);
    return valid || aw_fail(error,
                            "the sensor's name is unusable; give --sensor at most %d bytes "
                            "of UTF-8",
                            AW_MAX_SENSOR_BYTES);
}

void aw_recorder_start(aw_recorder *recorder, const char *sensor)
{
    uint8_t identifier[(sizeof recorder->run - 1) / 2];
    arc4random_buf(identifier, sizeof identifier);
    *aw_hex(recorder->run, identifier, sizeof identifier) = '\0';
    memset(recorder->sequence, 0, sizeof recorder->sequence);
    aw_recorder_rename(recorder, sensor);
}

void aw_recorder_rename(aw_recorder *recorder, const char *sensor)
{
    char host[AW_MAX_SENSOR_BYTES + 1] = "";
    aw_error unused;
    if (!sensor) {
        const bool named =
            gethostname(host, sizeof host - 1) == 0 && aw_sensor_check(host, &unused);
        sensor = named ? host : "ampwatch";
    }
    (void)snprintf(recorder->sensor, sizeof recorder->sensor, "%s", sensor);
}

aw_json aw_recorder_begin(aw_recorder *recorder, aw_record_type type, const char *subject,
                          int64_t time_ns)
{
    static const char *const names[AW_RECORD_TYPE_COUNT] = {"packet", "status", "health", "alert"};
    (void)snprintf(recorder->topic, sizeof recorder->topic, "%s%s%s", names[type],
                   subject ? "/" : "", subject ? subject : "");
    aw_json json = {.text = recorder->text, .capacity = sizeof recorder->text};
    aw_json_open(&json, NULL, '{');
    aw_json_string(&json, "type", names[type]);
    aw_json_count(&json, "version", AW_RECORD_VERSION);
    aw_json_string(&json, "sensor", recorder->sensor);
    aw_json_string(&json, "run", recorder->run);
    aw_json_count(&json, "seq", recorder->sequence[type]++);
    aw_json_time(&json, "time", time_ns);
    return json;
}

aw_record aw_recorder_end(aw_recorder *recorder, aw_json *json)
{
    aw_json_close(json, '}');
    assert(!json->overflowed); /* every field's length is bounded */
    return (aw_record){.topic = recorder->topic, .json = json->text, .json_length = json->length};
}

size_t aw_record_line_length(const aw_record *record)
{
    if (!record->psdu)
        return record->json_length + 1;
    return record->json_length - 1 + strlen(psdu_opening) + 2 * record->psdu_length +
           strlen(psdu_closing);
}

void aw_record_write_line(const aw_record *record, char *line)
{
    char *end = mempcpy(line, record->json, record->json_length);
    if (!record->psdu) {
        *end = '\n';
        return;
    }
    end = mempcpy(end - 1, psdu_opening, sizeof psdu_opening - 1); /* over the closing brace */
    end = aw_hex(end, record->psdu, record->psdu_length);
    memcpy(end, psdu_closing, sizeof psdu_closing - 1);
}

size_t aw_record_max_line_length(size_t max_psdu_length)
{
    return AW_MAX_JSON_BYTES + sizeof psdu_opening + 2 * max_psdu_length + sizeof psdu_closing;
}
