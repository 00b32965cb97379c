/* ampwatch extcap: makes a running daemon one of Wireshark's capture interfaces. See extcap(4). */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/config/settings.h"
#include "daemon/options/command_line.h"
#include "daemon/util/log.h"
#include "tools/command/commands.h"
#include "tools/command/follower.h"
#include "tools/command/terminal.h"

typedef struct {
    bool lists_interfaces, lists_link_types, lists_settings, captures;
    const char *interface, *version, *endpoints;
    aw_following following;
} request;

#define FIELD(type, member) .kind = AW_OPTION_##type, .offset = offsetof(request, member)

static const aw_option options[] = {
    {"extcap-interfaces", NULL, "list the interface", FIELD(FLAG, lists_interfaces)},
    {"extcap-dlts", NULL, "list its link type", FIELD(FLAG, lists_link_types)},
    {"extcap-config", NULL, "list its settings", FIELD(FLAG, lists_settings)},
    {"extcap-interface", "NAME", "which is always ampwatch", FIELD(TEXT, interface)},
    {"extcap-version", "VERSION", "Wireshark's own", FIELD(TEXT, version)},
    {"extcap-capture-filter", "FILTER", "in the language of pcap-filter(7)",
     FIELD(TEXT, following.filter)},
    {"capture", NULL, "capture until interrupted", FIELD(FLAG, captures)},
    {"fifo", "PATH", "where to write the capture", FIELD(TEXT, following.pcap.path)},
    {"endpoint", "ENDPOINTS", "divided by spaces (default: " AW_DEFAULT_ENDPOINT ")",
     FIELD(TEXT, endpoints)},
    {"curve-key", "FILE", "our secret key, for publishers that use CURVE",
     FIELD(TEXT, following.upstreams.key_path)},
};

static const char interfaces[] = "extcap {version=" AW_VERSION "}\n"
                                 "interface {value=ampwatch}{display=ampwatch Wi-Fi receiver}\n";
static const char link_types[] =
    "dlt {number=127}{name=IEEE802_11_RADIO}{display=802.11 with radiotap}\n";
static const char settings[] =
    "arg {number=0}{call=--endpoint}{display=Endpoints}{type=string}"
    "{default=" AW_DEFAULT_ENDPOINT "}"
    "{tooltip=Daemons or relays, divided by spaces. For CURVE, add ,key=FILE to each}\n"
    "arg {number=1}{call=--curve-key}{display=Secret key}{type=fileselect}{mustexist=true}"
    "{tooltip=Only for CURVE: your own .key_secret file}\n";

static int capture(request *wanted)
{
    aw_upstreams *upstreams = &wanted->following.upstreams;
    char *endpoints = strdup(wanted->endpoints ? wanted->endpoints : ""), *rest = endpoints;
    for (const char *word = NULL;
         upstreams->count < AW_MAX_UPSTREAMS && (word = strsep(&rest, " "));)
        if (*word)
            upstreams->publishers[upstreams->count++] = word;
    const int status = aw_follow(&wanted->following);
    free(endpoints);
    return status;
}

static int answer(request *wanted)
{
    aw_error error;
    if (wanted->lists_interfaces) {
        printf("%s", interfaces);
    } else if (wanted->lists_link_types) {
        printf("%s", link_types);
    } else if (wanted->lists_settings) {
        printf("%s", settings);
    } else if (wanted->captures && wanted->following.pcap.path) {
        return capture(wanted);
    } else if (wanted->following.filter && !wanted->captures) {
        /* Wireshark asks this while a filter is typed, and takes silence for approval. */
        if (!aw_pcap_check_filter(wanted->following.filter, &error))
            printf("%s\n", error.text);
    } else {
        aw_log(AW_LOG_ERROR, "extcap is for Wireshark to run; by hand, use ampwatch tail --pcap");
        return AW_EXIT_USAGE;
    }
    return aw_finish_output(AW_EXIT_DONE);
}

/* Wireshark passes a field that was left blank as an empty value. Returns the new count. */
static int drop_blank_options(int argc, char **argv)
{
    int kept = 1;
    for (int i = 1; i < argc; i++) {
        if (i + 1 < argc && *argv[i + 1] == '\0')
            i++;
        else
            argv[kept++] = argv[i];
    }
    return kept;
}

int aw_extcap_command(int argc, char **argv)
{
    /* Wireshark shows whatever comes on standard error as a failure. */
    request wanted = {.following = {.quiet = true, .pcap.pcapng = true}};
    const aw_command_line line = {
        .name = "ampwatch extcap",
        .description = "Makes a running daemon a capture interface. Wireshark and tshark run this.",
        .groups = &AW_OPTION_GROUP("Options", options, &wanted),
        .group_count = 1,
    };
    const aw_arguments arguments =
        aw_command_line_parse(&line, drop_blank_options(argc, argv), argv, NULL);
    return arguments.proceed ? answer(&wanted) : arguments.exit_status;
}
