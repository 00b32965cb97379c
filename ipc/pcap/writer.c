#include "ipc/pcap/writer.h"

#include <errno.h>
#include <fcntl.h>
#include <pcap/pcap.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "ipc/pcap/file.h"

enum { FILES_UNDER_A_LIMIT = 10 };

struct aw_pcap {
    aw_pcap_config config;
    char path[PATH_MAX];
    char stem[PATH_MAX];
    const char *suffix; /* within `path` */
    aw_pcap_file file;
    aw_file_series *series; /* from a series' first packet on */
    double period;          /* which stretch of `rotate_s` the file is for */
    struct bpf_program filter;
    aw_captured *scratch;
};

static bool is_series(const aw_pcap_config *config)
{
    return config->rotate_bytes > 0 || config->rotate_s > 0 || config->limit_bytes > 0;
}

bool aw_pcap_is_stdout(const aw_pcap_config *config)
{
    return config->path && strcmp(config->path, "-") == 0;
}

bool aw_pcap_check(const aw_pcap_config *config, aw_error *error)
{
    if (is_series(config) && (!config->path || aw_pcap_is_stdout(config)))
        return aw_fail(error, "only files can be rotated or limited; give --pcap FILE");
    if (config->path && strlen(config->path) >= PATH_MAX)
        return aw_fail(error, "the path after --pcap is too long; give a shorter one");
    return config->limit_bytes == 0 || config->rotate_bytes <= config->limit_bytes ||
           aw_fail(error, "one file would exceed --pcap-limit; give a smaller --pcap-rotate-size");
}

static bool fail(aw_pcap *pcap, aw_error *error)
{
    aw_fail(error, "cannot write %.300s: %s; make room there, or give --pcap another place",
            aw_pcap_is_stdout(&pcap->config) ? "the capture to standard output" : pcap->path,
            strerror(errno));
    aw_pcap_file_close(&pcap->file);
    return false;
}

static aw_file_series_config series_of(const aw_pcap *pcap)
{
    return (aw_file_series_config){
        pcap->stem, {pcap->suffix}, (uint64_t)pcap->config.limit_bytes, 1};
}

/* Takes the series' next name, which has the time in UTC. */
static bool next_name(aw_pcap *pcap, time_t time_s, char path[PATH_MAX])
{
    const aw_file_series_config series = series_of(pcap);
    if (!pcap->series)
        pcap->series = aw_file_series_open(&series);
    struct tm date;
    char tag[AW_MAX_TAG_BYTES];
    (void)strftime(tag, sizeof tag, "%Y%m%d%H%M%S", gmtime_r(&time_s, &date));
    return pcap->series && aw_file_series_add(pcap->series, tag) &&
           aw_file_series_path(pcap->series, 0, path);
}

static bool set_old_file_aside(aw_pcap *pcap)
{
    struct stat status;
    if (stat(pcap->path, &status) != 0 || !S_ISREG(status.st_mode) ||
        (size_t)status.st_size <= aw_pcap_header_bytes(pcap->config.pcapng))
        return true;
    char path[PATH_MAX];
    return next_name(pcap, status.st_mtime, path) && rename(pcap->path, path) == 0;
}

static bool start_file(aw_pcap *pcap, const char *path, int flags)
{
    return aw_pcap_file_open(&pcap->file, open(path, O_WRONLY | O_CREAT | O_CLOEXEC | flags, 0666),
                             pcap->config.pcapng);
}

static bool start_single_file(aw_pcap *pcap)
{
    if (aw_pcap_is_stdout(&pcap->config))
        return aw_pcap_file_open(&pcap->file, dup(STDOUT_FILENO), pcap->config.pcapng);
    return (!pcap->config.keeps_old || set_old_file_aside(pcap)) &&
           start_file(pcap, pcap->path, O_TRUNC);
}

static bool start_next_file(aw_pcap *pcap, const aw_captured *packet)
{
    char path[PATH_MAX];
    if (!aw_pcap_file_close(&pcap->file) || !next_name(pcap, packet->time_ns / 1000000000, path))
        return false;
    aw_file_series_charge(pcap->series, aw_pcap_header_bytes(pcap->config.pcapng));
    if (start_file(pcap, path, O_EXCL))
        return true;
    if (errno != EEXIST)
        aw_file_series_withdraw(pcap->series);
    return false;
}

static bool rotate_if_due(aw_pcap *pcap, const aw_captured *packet)
{
    const aw_pcap_config *config = &pcap->config;
    const size_t bytes = aw_pcap_packet_bytes(config->pcapng, packet);
    const double period =
        config->rotate_s > 0 ? floor((double)packet->time_ns / 1e9 / config->rotate_s) : 0;
    /* The frames of several sensors come a little out of order, which is no reason to rotate. */
    const bool expired = period > pcap->period || period < pcap->period - 1;
    const bool full =
        config->rotate_bytes > 0 && (double)(pcap->file.bytes + bytes) > config->rotate_bytes;
    if (!pcap->file.stream || expired || full) {
        if (!start_next_file(pcap, packet))
            return false;
        pcap->period = period;
    }
    aw_file_series_charge(pcap->series, bytes);
    return true;
}

static void take_config(aw_pcap *pcap, const aw_pcap_config *config)
{
    (void)snprintf(pcap->path, sizeof pcap->path, "%s", config->path);
    const char *dot = strrchr(pcap->path, '.');
    pcap->suffix = dot && !strchr(dot, '/') ? dot : strchr(pcap->path, '\0');
    memcpy(pcap->stem, pcap->path, (size_t)(pcap->suffix - pcap->path));
    pcap->config = *config;
    pcap->config.path = pcap->path;
    pcap->config.pcapng |= strcasecmp(pcap->suffix, ".pcapng") == 0;
    if (config->rotate_bytes == 0)
        pcap->config.rotate_bytes = config->limit_bytes / FILES_UNDER_A_LIMIT;
}

bool aw_pcap_find_removable(const aw_pcap_config *config, aw_path_test *test, const void *context,
                            char path[PATH_MAX])
{
    if (!config->path || config->limit_bytes == 0)
        return false;
    aw_pcap unopened = {0};
    take_config(&unopened, config);
    const aw_file_series_config series = series_of(&unopened);
    return aw_file_series_find(&series, test, context, path);
}

static bool folder_is_writable(const char *path)
{
    const char *slash = strrchr(path, '/');
    char folder[PATH_MAX + 1];
    (void)snprintf(folder, sizeof folder, "%.*s.", slash ? (int)(slash + 1 - path) : 0, path);
    return access(folder, R_OK | W_OK | X_OK) == 0;
}

aw_pcap *aw_pcap_open(const aw_pcap_config *config, aw_error *error)
{
    aw_pcap *pcap = calloc(1, sizeof *pcap);
    if (!pcap) {
        aw_fail(error, "cannot write %.300s: out of memory", config->path);
        return NULL;
    }
    take_config(pcap, config);
    pcap->scratch = malloc(sizeof(aw_captured) + AW_PCAP_SNAPLEN);
    if (pcap->scratch &&
        (is_series(config) ? folder_is_writable(pcap->path) : start_single_file(pcap)))
        return pcap;
    fail(pcap, error);
    aw_pcap_close(pcap, error);
    return NULL;
}

bool aw_pcap_flush(aw_pcap *pcap, aw_error *error)
{
    return !pcap || !pcap->file.stream || fflush(pcap->file.stream) == 0 || fail(pcap, error);
}

bool aw_pcap_close(aw_pcap *pcap, aw_error *error)
{
    if (!pcap)
        return true;
    const bool written = aw_pcap_file_close(&pcap->file) || fail(pcap, error);
    aw_file_series_close(pcap->series);
    pcap_freecode(&pcap->filter);
    free(pcap->scratch);
    free(pcap);
    return written;
}

static bool compile(struct bpf_program *program, const char *filter, aw_error *error)
{
    pcap_t *link = pcap_open_dead(DLT_IEEE802_11_RADIO, AW_PCAP_SNAPLEN);
    if (!link)
        return aw_fail(error, "cannot use the filter: out of memory");
    const bool compiled = pcap_compile(link, program, filter, 1, PCAP_NETMASK_UNKNOWN) == 0 ||
                          aw_fail(error, "cannot use the filter '%.80s': %s; see pcap-filter(7)",
                                  filter, pcap_geterr(link));
    pcap_close(link);
    return compiled;
}

bool aw_pcap_set_filter(aw_pcap *pcap, const char *filter, aw_error *error)
{
    pcap_freecode(&pcap->filter);
    return compile(&pcap->filter, filter, error);
}

bool aw_pcap_check_filter(const char *filter, aw_error *error)
{
    struct bpf_program program = {0};
    const bool compiled = compile(&program, filter, error);
    pcap_freecode(&program);
    return compiled;
}

bool aw_pcap_write(aw_pcap *pcap, const aw_captured *packet, aw_error *error)
{
    const struct pcap_pkthdr lengths = {.caplen = packet->captured, .len = packet->length};
    if (pcap->filter.bf_insns && !pcap_offline_filter(&pcap->filter, &lengths, packet->bytes))
        return true;
    const bool ready = is_series(&pcap->config) ? rotate_if_due(pcap, packet)
                                                : pcap->file.stream || start_single_file(pcap);
    return (ready && aw_pcap_file_write(&pcap->file, packet)) || fail(pcap, error);
}

bool aw_pcap_write_frame(aw_pcap *pcap, const aw_frame_report *frame, const aw_origin *origin,
                         aw_error *error)
{
    for (size_t i = 0; pcap && i < aw_piece_count(frame); i++) {
        aw_capture_piece(pcap->scratch, frame, origin, i);
        if (!aw_pcap_write(pcap, pcap->scratch, error))
            return false;
    }
    return true;
}
