#include <jansson.h>
#include <string.h>

#include "ipc/record/packet_record.h"
#include "tests/testing.h"

static aw_recorder recorder;
static aw_packet packet;
static uint8_t psdu[64];

static aw_frame_report unmeasured_frame(void)
{
    aw_recorder_start(&recorder, "roof");
    packet = (aw_packet){
        .mode = {.width_mhz = 20, .mcs = 7},
        .signal = {NAN, NAN, NAN, NAN, NAN, NAN},
        .psdu = psdu,
        .psdu_length = sizeof psdu,
        .mpdus = {.count = 1, .items = {{.length = sizeof psdu}}},
    };
    return (aw_frame_report){.packet = &packet, .frequency_hz = NAN, .sample = (1ULL << 53) + 1};
}

static json_t *parse(const aw_record *record)
{
    json_t *fields = json_loadb(record->json, record->json_length, JSON_REJECT_DUPLICATES, NULL);
    assert_non_null(fields);
    return fields;
}

static void what_is_unknown_is_null(void **state)
{
    (void)state;
    const aw_frame_report frame = unmeasured_frame();
    const aw_record record = aw_packet_record(&recorder, &frame);
    assert_string_equal(record.topic, "packet/none");
    json_t *fields = parse(&record);
    json_int_t sample = 0;
    int rate_mbps = 0;
    assert_int_equal(json_unpack(fields, "{sI sn sn sn sn sn s{sn si} s{sn sn}}", "sample", &sample,
                                 "frequency_hz", "decoded_by", "transmitter", "kind", "pa", "phy",
                                 "mcs", "rate_mbps", &rate_mbps, "signal", "snr_db", "clock_ppm"),
                     0);
    assert_int_equal(sample, frame.sample);
    assert_int_equal(rate_mbps, 54);
    json_decref(fields);
}

static void print_to(char *text, size_t size, const aw_frame_line *line)
{
    FILE *out = fmemopen(text, size, "w");
    aw_frame_line_print(out, "now", line);
    assert_int_equal(fclose(out), 0);
}

static void a_frame_reads_the_same_from_its_record(void **state)
{
    (void)state;
    aw_frame_report frame = unmeasured_frame();
    frame.frequency_hz = 5180e6;
    packet.mode = (aw_mode){.format = AW_FORMAT_VHT, .width_mhz = 20, .mcs = 8, .aggregated = true};
    packet.transmitter = (aw_address){{0x02, 0, 0, 0xab, 0, 0x01}};
    packet.has_transmitter = packet.decoded = true;
    packet.decoded_by = AW_RECEIVER_TURBO;
    packet.signal.snr_db = 31;
    packet.pa = (aw_pa_figures){
        .basis = AW_BASIS_PAYLOAD, .k3 = aw_complex(-0.043f, 0.004f), .distortion_db = -25.9f};
    packet.mpdus = (aw_mpdu_list){.count = 2, .items = {{4, 28, false}, {36, 28, true}}};
    psdu[36] = 0x80;

    const aw_record record = aw_packet_record(&recorder, &frame);
    assert_string_equal(record.topic, "packet/02:00:00:ab:00:01");
    json_t *fields = parse(&record);
    const aw_frame_line lines[] = {aw_packet_line(&frame),
                                   aw_frame_line_parse(fields, record.psdu_length)};
    for (size_t i = 0; i < 2; i++) {
        char text[256];
        print_to(text, sizeof text, &lines[i]);
        assert_string_equal(text, "now 5180 MHz  vht20 MCS 8     78 Mb/s    64 B  beacon     "
                                  "02:00:00:ab:00:01  1/2 ok   SNR 31.0 dB  k3 -0.0430+0.0040j  "
                                  "distortion -25.9 dB  by turbo\n");
    }
    json_decref(fields);
}

static void the_largest_record_fits(void **state)
{
    (void)state;
    const aw_frame_report frame = unmeasured_frame();
    char sensor[AW_MAX_SENSOR_BYTES + 1] = "";
    memset(sensor, '"', AW_MAX_SENSOR_BYTES);
    aw_recorder_rename(&recorder, sensor);
    packet.mpdus.count = AW_MAX_MPDUS;
    for (size_t i = 0; i < AW_MAX_MPDUS; i++)
        packet.mpdus.items[i] = (aw_mpdu){.offset = 9999999, .length = 9999999};

    const aw_record record = aw_packet_record(&recorder, &frame);
    json_t *fields = parse(&record);
    assert_int_equal(json_array_size(json_object_get(fields, "mpdus")), AW_MAX_MPDUS);
    assert_true(aw_record_line_length(&record) <= aw_record_max_line_length(sizeof psdu));
    json_decref(fields);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_unknown_is_null),
        cmocka_unit_test(a_frame_reads_the_same_from_its_record),
        cmocka_unit_test(the_largest_record_fits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
