#include "radio/file/names.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char digits[] = "0123456789";

/* Reads a whole number and the text that follows it, and returns what is left, or NULL. */
static const char *read_field(const char *text, const char *follower, double *number)
{
    const size_t length = text ? strspn(text, digits) : 0;
    if (length == 0 || length > 12 || strncasecmp(text + length, follower, strlen(follower)) != 0)
        return NULL;
    *number = (double)strtoll(text, NULL, 10);
    return text + length + strlen(follower);
}

/* Reads YYYYMMDD_HHMMSS in UTC. */
static const char *read_time(const char *text, const char *follower, int64_t *time_ns)
{
    double date = 0, time = 0;
    const char *rest = read_field(read_field(text, "_", &date), follower, &time);
    if (!rest || date >= 1e8 || time >= 1e6)
        return NULL;
    const int day = (int)date, second = (int)time;
    *time_ns = aw_tuning_date((struct tm){.tm_year = day / 10000,
                                          .tm_mon = day / 100 % 100,
                                          .tm_mday = day % 100,
                                          .tm_hour = second / 10000,
                                          .tm_min = second / 100 % 100,
                                          .tm_sec = second % 100},
                              0);
    return rest;
}

/* As in gqrx_20240327_110612_5180000000_20000000_fc.raw. */
static bool read_gqrx(const char *name, aw_tuning *tuning)
{
    const char *rest = strcasestr(name, "gqrx_");
    aw_tuning found = AW_NO_TUNING;
    rest = read_time(rest ? rest + strlen("gqrx_") : NULL, "_", &found.start_time_ns);
    if (!read_field(read_field(rest, "_", &found.centre_hz), "_fc", &found.sample_rate_hz))
        return false;
    found.centre_hz = aw_tuning_centre(found.centre_hz);
    *tuning = found;
    return true;
}

/* People put widths and rates in names too, so from them only a Wi-Fi band's frequency counts. */
static double least_centre_hz(const char *name)
{
    static const char *const recorders[] = {"baseband_", "HDSDR_", "SDRSharp_", "SDRuno_"};
    for (size_t i = 0; i < sizeof recorders / sizeof *recorders; i++) {
        if (strcasestr(name, recorders[i]))
            return 1;
    }
    return 700e6;
}

/* As in baseband_5180000000Hz_11-06-12_27-03-2024.wav, which has the local time, and in
 * HDSDR_20240327_110612Z_5180000kHz_RF.wav. */
aw_tuning aw_name_tuning(const char *path)
{
    const char *name = basename(path);
    aw_tuning tuning = AW_NO_TUNING;
    if (read_gqrx(name, &tuning))
        return tuning;
    for (const char *at = strchr(name, '_'); at; at = strchr(at + 1, '_')) {
        double centre_hz = 0;
        if (!read_field(at + 1, "Hz", &centre_hz) && read_field(at + 1, "kHz", &centre_hz))
            centre_hz *= 1e3;
        if (isnan(tuning.centre_hz) && centre_hz >= least_centre_hz(name))
            tuning.centre_hz = aw_tuning_centre(centre_hz);
        read_time(at + 1, "Z_", &tuning.start_time_ns);
    }
    return tuning;
}

bool aw_name_sample_format(const char *path, aw_sample_format *format)
{
    if (aw_sample_format_of_path(path, format))
        return true;
    aw_tuning ignored;
    *format = (aw_sample_format){.type = AW_SAMPLE_F32};
    return strcasestr(basename(path), "_fc.raw") && read_gqrx(basename(path), &ignored);
}
