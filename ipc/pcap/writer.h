/* Writes frames to a capture file, to a pipe, or to a series of files. Its calls wait for the disk.
 */
#pragma once

#include "dsp/error.h"
#include "ipc/disk/file_series.h"
#include "ipc/pcap/radiotap.h"

/* A number that is zero was not given. Any of the three makes a series. */
typedef struct {
    const char *path; /* "-" for standard output, or NULL for no capture */
    double rotate_bytes;
    double rotate_s;
    double limit_bytes; /* on the series' total */
    bool pcapng;        /* whatever the name. A name that ends in .pcapng implies it */
    bool keeps_old;     /* a single file that is in the way is given a number, not overwritten */
} aw_pcap_config;

typedef struct aw_pcap aw_pcap;

bool aw_pcap_check(const aw_pcap_config *config, aw_error *error);
bool aw_pcap_is_stdout(const aw_pcap_config *config);

/* Looks for a file that passes the test, among those that the limit could have removed. */
bool aw_pcap_find_removable(const aw_pcap_config *config, aw_path_test *test, const void *context,
                            char path[PATH_MAX]);

/* `config` has a path and has passed its check. */
aw_pcap *aw_pcap_open(const aw_pcap_config *config, aw_error *error);

/* These two and aw_pcap_write_frame() take NULL, and then do nothing. */
bool aw_pcap_flush(aw_pcap *pcap, aw_error *error);
bool aw_pcap_close(aw_pcap *pcap, aw_error *error);

/* From now on, writes only what a filter in tcpdump's language matches. */
bool aw_pcap_set_filter(aw_pcap *pcap, const char *filter, aw_error *error);
bool aw_pcap_check_filter(const char *filter, aw_error *error);

/* A failure closes the file, and the next write starts another. */
bool aw_pcap_write(aw_pcap *pcap, const aw_captured *packet, aw_error *error);
bool aw_pcap_write_frame(aw_pcap *pcap, const aw_frame_report *frame, const aw_origin *origin,
                         aw_error *error);
