/* Records: what every output carries. docs/records.md describes their fields. */
#pragma once

#include "dsp/error.h"
#include "dsp/ofdm/plan.h"
#include "dsp/wifi/format/ampdu.h"
#include "ipc/record/json.h"

enum {
    AW_RECORD_VERSION = 1,
    AW_MAX_SENSOR_BYTES = 128,
    AW_MAX_TOPIC_BYTES = 32,
    AW_MAX_JSON_BYTES = 4096 + 56 * AW_MAX_MPDUS + 32 * AW_MAX_TONES,
};

typedef enum {
    AW_RECORD_PACKET,
    AW_RECORD_STATUS,
    AW_RECORD_HEALTH,
    AW_RECORD_ALERT,
    AW_RECORD_TYPE_COUNT,
} aw_record_type;

typedef struct {
    const char *topic;
    const char *json; /* one object on one line, not terminated */
    size_t json_length;
    const uint8_t *psdu; /* NULL unless it is a packet */
    size_t psdu_length;
} aw_record;

/* Makes the records of one run. A record is valid until the next is begun. */
typedef struct {
    char sensor[AW_MAX_SENSOR_BYTES + 1];
    char run[33];
    uint64_t sequence[AW_RECORD_TYPE_COUNT];
    char topic[AW_MAX_TOPIC_BYTES];
    char text[AW_MAX_JSON_BYTES];
} aw_recorder;

/* Whether a name can go into records. NULL, which stands for the host's name, can. */
bool aw_sensor_check(const char *sensor, aw_error *error);

/* Starts a run under a random identifier. `sensor` has passed its check. */
void aw_recorder_start(aw_recorder *recorder, const char *sensor);
void aw_recorder_rename(aw_recorder *recorder, const char *sensor);

/* Writes the fields that all records share. The topic is the type, then '/' and `subject` if there
 * is one. */
aw_json aw_recorder_begin(aw_recorder *recorder, aw_record_type type, const char *subject,
                          int64_t time_ns);
aw_record aw_recorder_end(aw_recorder *recorder, aw_json *json);

/* A record as a line of JSON Lines, with the PSDU in hexadecimal. It is not terminated. */
size_t aw_record_line_length(const aw_record *record);
void aw_record_write_line(const aw_record *record, char *line);

/* No line is longer in a channel whose longest PSDU is this. */
size_t aw_record_max_line_length(size_t max_psdu_length);
