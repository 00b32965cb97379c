/* The part of the API that reads the database, and so runs on its thread. */
#include <microhttpd.h>

#include "daemon/web/api.h"

enum { FRAME_BYTES = 256, POINT_BYTES = 512, ALERT_BYTES = 2048 };

static void write_point(aw_json *json, const aw_point *point)
{
    const aw_condition condition = aw_estimate_condition(&point->estimate);
    aw_json_open(json, NULL, '{');
    aw_json_number(json, "time_s", (double)point->time_s, 0);
    aw_json_number(json, "frames", condition.frames, 0);
    aw_condition_write(json, &condition);
    aw_json_number(json, "distortion_se_db", aw_estimate_distortion_se_db(&point->estimate), 2);
    aw_json_close(json, '}');
}

static void write_chain_point(aw_json *json, const aw_point *point)
{
    aw_json_open(json, NULL, '{');
    aw_json_number(json, "time_s", (double)point->time_s, 0);
    aw_json_number(json, "share_db", aw_to_db(point->estimate.power), 2);
    aw_json_number(json, "distortion_db", aw_estimate_distortion_db(&point->estimate), 2);
    aw_json_close(json, '}');
}

static void write_chains(aw_json *json, const aw_list *list)
{
    const aw_point *points = list->items;
    aw_json_open(json, "chains", '[');
    for (size_t i = 0; i < list->count;) {
        const int shift_ns = points[i].shift_ns;
        aw_json_open(json, NULL, '{');
        aw_json_number(json, "shift_ns", shift_ns, 0);
        aw_json_open(json, "points", '[');
        for (; i < list->count && points[i].shift_ns == shift_ns; i++)
            write_chain_point(json, &points[i]);
        aw_json_close(json, ']');
        aw_json_close(json, '}');
    }
    aw_json_close(json, ']');
}

static aw_reply write_trend(const aw_trend_points *trend)
{
    const aw_list *list = &trend->whole;
    const aw_point *points = list->items;
    aw_json json = aw_api_begin(FRAME_BYTES + (list->count + trend->chains.count) * POINT_BYTES);
    aw_json_number(&json, "step_s", list->count > 0 ? (double)points[0].span_s : NAN, 0);
    aw_json_open(&json, "series", '[');
    for (size_t first = 0, end = 0; first < list->count; first = end) {
        const aw_emission *emission = &points[first].emission;
        while (end < list->count && aw_emission_equals(&points[end].emission, emission))
            end++;
        if (!aw_emission_is_valid(emission))
            continue;
        aw_json_open(&json, NULL, '{');
        aw_emission_write(&json, emission);
        aw_json_open(&json, "points", '[');
        for (size_t i = first; i < end; i++)
            write_point(&json, &points[i]);
        aw_json_close(&json, ']');
        aw_json_close(&json, '}');
    }
    aw_json_close(&json, ']');
    write_chains(&json, &trend->chains);
    return aw_api_end(&json, MHD_HTTP_OK);
}

static aw_reply write_alerts(const aw_list *list)
{
    const aw_alert *alerts = list->items;
    aw_json json = aw_api_begin(FRAME_BYTES + list->count * ALERT_BYTES);
    aw_json_open(&json, "alerts", '[');
    for (size_t i = 0; i < list->count; i++)
        if (aw_alert_is_valid(&alerts[i]))
            aw_alert_write_object(&json, NULL, &alerts[i]);
    aw_json_close(&json, ']');
    return aw_api_end(&json, MHD_HTTP_OK);
}

aw_reply aw_api_answer(aw_store *store, const aw_question *question)
{
    const aw_address *address = question->kind == AW_ASK_ALL_ALERTS ? NULL : &question->address;
    aw_list rows = {0};
    aw_trend_points trend = {0};
    aw_error unused;
    aw_reply reply = {0};
    if (store && question->kind == AW_ASK_TREND) {
        if (aw_store_trend(store, address, question->end_s, question->span_s, &trend, &unused))
            reply = write_trend(&trend);
    } else if (store && aw_store_alerts(store, address, question->limit, &rows, &unused)) {
        reply = write_alerts(&rows);
    }
    aw_list_free(&rows);
    aw_list_free(&trend.whole);
    aw_list_free(&trend.chains);
    return reply.status ? reply
                        : aw_api_error(MHD_HTTP_SERVICE_UNAVAILABLE,
                                       "the history cannot be read; check its disk");
}
