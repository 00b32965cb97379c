/* ampwatch tail: shows what running daemons publish. */
#include <limits.h>

#include "daemon/config/settings.h"
#include "daemon/options/command_line.h"
#include "tools/command/commands.h"
#include "tools/command/follower.h"

#define FIELD(type, member) .kind = AW_OPTION_##type, .offset = offsetof(aw_following, member)

static const aw_option options[] = {
    {"json", NULL, "print every record as JSON Lines", FIELD(FLAG, json)},
    {"count", "N", "stop after this many frames", FIELD(INTEGER, count), .minimum = 1,
     .maximum = INT_MAX},
    {"topic", "PREFIX,...", "only these, such as alert or packet/02:00:00", FIELD(TEXT, topics)},
    {"curve-key", "FILE", "our secret key, for publishers that use CURVE",
     FIELD(TEXT, upstreams.key_path)},
};

int aw_tail_command(int argc, char **argv)
{
    aw_following settings = {0};
    const aw_option_group groups[] = {
        AW_OPTION_GROUP("Options", options, &settings),
        aw_pcap_options(&settings.pcap),
    };
    const aw_command_line line = {
        .name = "ampwatch tail",
        .operands = "[ENDPOINT]...",
        .description = "Shows a line for each frame and alert that daemons or relays publish.\n"
                       "ENDPOINT is " AW_DEFAULT_ENDPOINT " unless given. For CURVE, "
                       "add the publisher's\npublic key, as in tcp://roof:8211,key=roof.key.",
        .max_operands = AW_MAX_UPSTREAMS,
        .groups = groups,
        .group_count = AW_COUNT(groups),
    };
    const aw_arguments arguments =
        aw_command_line_parse(&line, argc, argv, settings.upstreams.publishers);
    settings.upstreams.count = arguments.operand_count;
    return arguments.proceed ? aw_follow(&settings) : arguments.exit_status;
}
