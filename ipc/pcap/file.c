#include "ipc/pcap/file.h"

#include <errno.h>
#include <pcap/pcap.h>
#include <unistd.h>

enum { PCAP_HEADER_BYTES = 24, PCAP_PACKET_BYTES = 16 };

/* pcapng (draft-ietf-opsawg-pcapng) is written in the host's byte order. */
enum { SECTION_BLOCK = 0x0A0D0D0A, INTERFACE_BLOCK = 1, PACKET_BLOCK = 6, COMMENT_OPTION = 1 };

typedef struct {
    uint32_t section, section_bytes, byte_order;
    uint16_t major, minor;
    uint32_t unknown_length[2], section_bytes_again;
    uint32_t interface, interface_bytes;
    uint16_t link_type, reserved;
    uint32_t snapshot_length, interface_bytes_again;
} pcapng_header;

typedef struct {
    uint32_t type, bytes, interface, time_high, time_low, captured, length;
} pcapng_packet_start;

typedef struct {
    uint16_t code, length;
} pcapng_option;

typedef struct {
    pcapng_option end_of_options;
    uint32_t bytes;
} pcapng_packet_end;

static size_t padded(size_t length)
{
    return (length + 3) / 4 * 4;
}

static void put(FILE *stream, const void *bytes, size_t length)
{
    (void)fwrite(bytes, 1, length, stream);
    (void)fwrite("\0\0\0", 1, padded(length) - length, stream);
}

static void start_pcapng(FILE *stream)
{
    const uint32_t section_bytes = offsetof(pcapng_header, interface);
    const uint32_t interface_bytes = sizeof(pcapng_header) - section_bytes;
    const pcapng_header header = {
        .section = SECTION_BLOCK,
        .section_bytes = section_bytes,
        .byte_order = 0x1A2B3C4D,
        .major = 1,
        .unknown_length = {UINT32_MAX, UINT32_MAX},
        .section_bytes_again = section_bytes,
        .interface = INTERFACE_BLOCK,
        .interface_bytes = interface_bytes,
        .link_type = DLT_IEEE802_11_RADIO,
        .snapshot_length = AW_PCAP_SNAPLEN,
        .interface_bytes_again = interface_bytes,
    };
    put(stream, &header, sizeof header);
}

static void write_pcapng(FILE *stream, const aw_captured *packet, uint64_t time_us)
{
    const uint32_t bytes = (uint32_t)aw_pcap_packet_bytes(true, packet);
    const pcapng_packet_start start = {.type = PACKET_BLOCK,
                                       .bytes = bytes,
                                       .time_high = (uint32_t)(time_us >> 32),
                                       .time_low = (uint32_t)time_us,
                                       .captured = packet->captured,
                                       .length = packet->length};
    const pcapng_option comment = {COMMENT_OPTION, (uint16_t)packet->note_length};
    const pcapng_packet_end end = {.bytes = bytes};
    put(stream, &start, sizeof start);
    put(stream, packet->bytes, packet->captured);
    put(stream, &comment, sizeof comment);
    put(stream, packet->bytes + packet->note_at, packet->note_length);
    put(stream, &end, sizeof end);
}

static bool start_pcap(aw_pcap_file *file)
{
    pcap_t *link = pcap_open_dead(DLT_IEEE802_11_RADIO, AW_PCAP_SNAPLEN);
    if (!link)
        return false;
    file->dumper = pcap_dump_fopen(link, file->stream);
    if (!file->dumper)
        file->stream = NULL; /* libpcap has closed it */
    pcap_close(link);
    return file->dumper != NULL;
}

bool aw_pcap_file_open(aw_pcap_file *file, int descriptor, bool pcapng)
{
    *file = (aw_pcap_file){.stream = descriptor < 0 ? NULL : fdopen(descriptor, "w"),
                           .bytes = aw_pcap_header_bytes(pcapng)};
    if (file->stream && pcapng)
        start_pcapng(file->stream);
    else if (!file->stream && descriptor >= 0)
        close(descriptor);
    if (file->stream && (pcapng || start_pcap(file)) && fflush(file->stream) == 0)
        return true;
    const int failure = errno;
    aw_pcap_file_close(file);
    errno = failure;
    return false;
}

bool aw_pcap_file_close(aw_pcap_file *file)
{
    bool written = !file->stream || fflush(file->stream) == 0;
    if (file->dumper)
        pcap_dump_close(file->dumper);
    else if (file->stream)
        written &= fclose(file->stream) == 0;
    *file = (aw_pcap_file){0};
    return written;
}

bool aw_pcap_file_is_capture(const char *path)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return false;
    uint32_t start = 0;
    const bool whole = fread(&start, sizeof start, 1, file) == 1;
    (void)fclose(file);
    /* pcap's magic numbers differ in their lower half, and come in both byte orders. */
    return whole && (start == SECTION_BLOCK || start >> 16 == 0xA1B2 || (start & 0xFFFF) == 0xB2A1);
}

size_t aw_pcap_header_bytes(bool pcapng)
{
    return pcapng ? sizeof(pcapng_header) : PCAP_HEADER_BYTES;
}

size_t aw_pcap_packet_bytes(bool pcapng, const aw_captured *packet)
{
    if (!pcapng)
        return PCAP_PACKET_BYTES + packet->captured;
    return sizeof(pcapng_packet_start) + padded(packet->captured) + sizeof(pcapng_option) +
           padded(packet->note_length) + sizeof(pcapng_packet_end);
}

bool aw_pcap_file_write(aw_pcap_file *file, const aw_captured *packet)
{
    const int64_t time_us = packet->time_ns > 0 ? packet->time_ns / 1000 : 0;
    if (file->dumper) {
        const struct pcap_pkthdr header = {.ts = {time_us / 1000000, time_us % 1000000},
                                           .caplen = packet->captured,
                                           .len = packet->length};
        pcap_dump((u_char *)file->dumper, &header, packet->bytes);
    } else {
        write_pcapng(file->stream, packet, (uint64_t)time_us);
    }
    file->bytes += aw_pcap_packet_bytes(!file->dumper, packet);
    return !ferror(file->stream);
}
