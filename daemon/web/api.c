#include "daemon/web/api.h"

#include <microhttpd.h>
#include <stdlib.h>

#include "daemon/health/report.h"
#include "ipc/record/address.h"
#include "radio/clock.h"
#include "radio/text.h"

#define API "/api/v1"

enum {
    SMALL_BYTES = 4096,
    SUMMARY_BYTES = 14336, /* of a transmitter without its baselines, whatever its texts hold */
    DEFAULT_LIMIT = 200,
    MAX_LIMIT = 20000,
    DEFAULT_SPAN_S = 3600,
    MAX_SPAN_S = 1000000000,
};

aw_json aw_api_begin(size_t capacity)
{
    char *text = malloc(capacity);
    aw_json json = {.text = text, .capacity = text ? capacity : 0};
    aw_json_open(&json, NULL, '{');
    return json;
}

aw_reply aw_api_end(aw_json *json, unsigned status)
{
    aw_json_close(json, '}');
    if (json->overflowed) {
        free(json->text);
        json->text = NULL;
    }
    return (aw_reply){status, "application/json", json->text, json->length};
}

aw_reply aw_api_error(unsigned status, const char *message)
{
    aw_json json = aw_api_begin(SMALL_BYTES);
    aw_json_string(&json, "error", message);
    return aw_api_end(&json, status);
}

/* The log has the cause, with a path that need not be UTF-8, nor be shown to everyone. */
static const char *history_state(const aw_site *site)
{
    if (aw_history_problem(site->history))
        return "failing";
    return aw_history_is_on_disk(site->history) ? "disk" : "memory";
}

static aw_reply get_liveness(const aw_site *site)
{
    const bool receiving = aw_site_is_receiving(site);
    const char *verdict = aw_history_problem(site->history) ? "degraded" : "ok";
    aw_json json = aw_api_begin(SMALL_BYTES);
    aw_json_string(&json, "status", receiving ? verdict : "unavailable");
    aw_json_string(&json, "state", site->status->state);
    aw_json_string(&json, "history", history_state(site));
    return aw_api_end(&json, receiving ? MHD_HTTP_OK : MHD_HTTP_SERVICE_UNAVAILABLE);
}

static aw_reply get_status(const aw_site *site)
{
    const aw_health *health = site->health;
    aw_json json = aw_api_begin(AW_MAX_JSON_BYTES);
    aw_json_string(&json, "release", AW_VERSION);
    aw_json_string(&json, "sensor", site->recorder->sensor);
    aw_json_string(&json, "run", site->recorder->run);
    aw_json_time(&json, "time", aw_instant_now().wall_ns);
    aw_status_write(&json, site->status);
    aw_json_string(&json, "history", history_state(site));
    aw_json_bool(&json, "headers_only", health->settings.headers_only);
    aw_json_count(&json, "learning_frames", AW_LEARNING_FRAMES);
    aw_json_open(&json, "transmitter_table", '{');
    aw_json_bool(&json, "full", aw_health_is_full(health));
    aw_json_count(&json, "limit", (uint64_t)health->settings.max_transmitters);
    aw_json_count(&json, "established", health->registry.established_count);
    aw_json_count(&json, "waiting", aw_health_count_waiting(health));
    aw_json_close(&json, '}');
    aw_alert_write_object(&json, "receiver_alert", &health->receiver_alert);
    return aw_api_end(&json, MHD_HTTP_OK);
}

static aw_reply get_spectrum(const aw_site *site)
{
    static const char *const keys[AW_SAMPLE_TAP_KIND_COUNT] = {"any_time_dbfs", "frames_dbfs"};
    aw_json json = aw_api_begin(SMALL_BYTES + 32 * AW_SPECTRUM_BINS);
    const double rate_hz = site->status->input.sample_rate_hz;
    aw_json_number(&json, "first_offset_hz", -rate_hz / 2, 0);
    aw_json_number(&json, "bin_hz", rate_hz / AW_SPECTRUM_BINS, 3);
    for (aw_sample_tap_kind kind = 0; kind < AW_SAMPLE_TAP_KIND_COUNT; kind++) {
        const float *power = aw_spectrum_power(site->spectrum, kind);
        aw_json_open(&json, keys[kind], '[');
        for (int bin = 0; power && bin < AW_SPECTRUM_BINS; bin++)
            aw_json_number(&json, NULL, aw_to_db(power[bin]), 1);
        aw_json_close(&json, ']');
    }
    return aw_api_end(&json, MHD_HTTP_OK);
}

static aw_reply get_transmitters(const aw_site *site, size_t limit)
{
    aw_list ranking = aw_report_ranking(site->health);
    const aw_ranked *ranked = ranking.items;
    const size_t count = ranking.count < limit ? ranking.count : limit;
    aw_json json = aw_api_begin(SMALL_BYTES + count * SUMMARY_BYTES);
    aw_json_count(&json, "total", ranking.count);
    aw_json_open(&json, "transmitters", '[');
    for (size_t i = 0; i < count; i++) {
        aw_health_report report;
        aw_report_transmitter(site->health, ranked[i].transmitter, false, &report);
        aw_json_open(&json, NULL, '{');
        aw_health_write(&json, &report, false);
        aw_json_close(&json, '}');
    }
    aw_json_close(&json, ']');
    aw_list_free(&ranking);
    return aw_api_end(&json, MHD_HTTP_OK);
}

static aw_reply get_transmitter(const aw_site *site, const aw_transmitter *transmitter)
{
    aw_health_report report;
    aw_report_transmitter(site->health, transmitter, true, &report);
    aw_json json = aw_api_begin(AW_MAX_JSON_BYTES);
    aw_health_write(&json, &report, true);
    return aw_api_end(&json, MHD_HTTP_OK);
}

static void write_points(aw_json *json, const char *key, const int16_t (*points)[2], int count)
{
    aw_json_open(json, key, '[');
    for (int i = 0; i < count; i++) {
        aw_json_open(json, NULL, '[');
        aw_json_number(json, NULL, (double)points[i][0] / AW_POINT_SCALE, 3);
        aw_json_number(json, NULL, (double)points[i][1] / AW_POINT_SCALE, 3);
        aw_json_close(json, ']');
    }
    aw_json_close(json, ']');
}

static aw_reply get_constellation(const aw_transmitter *transmitter)
{
    static const aw_scatter none;
    const aw_scatter *scatter = transmitter->scatter ? transmitter->scatter : &none;
    aw_json json = aw_api_begin(SMALL_BYTES + 40 * AW_DETAIL_POINTS);
    aw_emission_write(&json, &scatter->emission);
    write_points(&json, "before", scatter->before, scatter->count);
    write_points(&json, "after", scatter->after, scatter->count);
    return aw_api_end(&json, MHD_HTTP_OK);
}

static aw_reply get_routes(void)
{
    static const char *const routes[] = {
        API "/status",
        API "/spectrum",
        API "/alerts",
        API "/transmitters",
        API "/transmitters/ADDRESS",
        API "/transmitters/ADDRESS/history",
        API "/transmitters/ADDRESS/alerts",
        API "/transmitters/ADDRESS/constellation",
    };
    aw_json json = aw_api_begin(SMALL_BYTES);
    aw_json_open(&json, "routes", '[');
    for (size_t i = 0; i < AW_COUNT(routes); i++)
        aw_json_string(&json, NULL, routes[i]);
    aw_json_close(&json, ']');
    return aw_api_end(&json, MHD_HTTP_OK);
}

static aw_reply no_such_route(void)
{
    return aw_api_error(MHD_HTTP_NOT_FOUND, "there is nothing here; " API " lists the routes");
}

/* `path` starts with the address. */
static aw_reply get_of_transmitter(const aw_site *site, const char *path, aw_question *question)
{
    const char *rest = NULL;
    const bool whole = aw_address_parse_prefix(path, &question->address, &rest) == AW_ADDRESS_BYTES;
    const aw_transmitter *transmitter =
        aw_registry_find(&site->health->registry, &question->address);
    if (!whole || !transmitter || transmitter->ignored)
        return aw_api_error(MHD_HTTP_NOT_FOUND,
                            "no such transmitter; " API "/transmitters lists them");
    if (*rest == '\0')
        return get_transmitter(site, transmitter);
    if (strcmp(rest, "/constellation") == 0)
        return get_constellation(transmitter);
    const bool trend = strcmp(rest, "/history") == 0;
    question->kind = trend ? AW_ASK_TREND : AW_ASK_ALERTS_OF;
    question->end_s = transmitter->profile.last_heard_ns / 1000000000;
    const int64_t known_s = question->end_s - transmitter->profile.first_heard_ns / 1000000000 + 1;
    if (known_s > 0 && known_s < question->span_s) /* so a short history comes in fine steps */
        question->span_s = known_s;
    return trend || strcmp(rest, "/alerts") == 0 ? (aw_reply){0} : no_such_route();
}

/* Zero if the text is no whole number from 1 to `most`. */
static int read_count(const char *text, int fallback, int most)
{
    char *end = NULL;
    const long value = text ? strtol(text, &end, 10) : fallback;
    return (!end || *end == '\0') && value >= 1 && value <= most ? (int)value : 0;
}

/* Zero if the text is neither whole seconds nor a time such as "1h". */
static int read_span_s(const char *text)
{
    double span_s = 0;
    if (!text || !aw_text_duration(text, &span_s))
        return read_count(text, DEFAULT_SPAN_S, MAX_SPAN_S);
    return span_s >= 1 && span_s <= MAX_SPAN_S ? (int)ceil(span_s) : 0;
}

aw_reply aw_api_get(const aw_site *site, const aw_query *query, aw_question *question)
{
    static const char each[] = API "/transmitters/";
    const char *path = query->path;
    *question = (aw_question){.kind = AW_ASK_ALL_ALERTS,
                              .limit = read_count(query->limit, DEFAULT_LIMIT, MAX_LIMIT),
                              .span_s = read_span_s(query->span)};
    if (question->limit == 0 || question->span_s == 0)
        return aw_api_error(MHD_HTTP_BAD_REQUEST, "give limit a whole number from 1 to 20000, and "
                                                  "span whole seconds or a time such as 1h");
    if (strcmp(path, "/healthz") == 0)
        return get_liveness(site);
    if (strcmp(path, API "/status") == 0)
        return get_status(site);
    if (strcmp(path, API "/spectrum") == 0)
        return get_spectrum(site);
    if (strcmp(path, API "/transmitters") == 0)
        return get_transmitters(site, (size_t)question->limit);
    if (strcmp(path, API "/alerts") == 0)
        return (aw_reply){0};
    if (strncmp(path, each, strlen(each)) == 0)
        return get_of_transmitter(site, path + strlen(each), question);
    const bool index = strcmp(path, API) == 0 || strcmp(path, API "/") == 0 ||
                       strcmp(path, "/api") == 0 || strcmp(path, "/api/") == 0;
    return index ? get_routes() : no_such_route();
}
