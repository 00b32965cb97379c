/* The ampwatch command: hands over to one of its subcommands. */
#include <stdio.h>
#include <string.h>

#include "daemon/options/command_line.h"
#include "daemon/util/log.h"
#include "tools/command/commands.h"

static const struct {
    const char *name;
    int (*run)(int argc, char **argv);
    const char *summary;
} commands[] = {
    {"decode", aw_decode_command, "decode the frames in a recording"},
    {"tail", aw_tail_command, "show the frames that running daemons receive"},
    {"health", aw_health_command, "rank transmitters by the health of their amplifiers"},
    {"devices", aw_devices_command, "list the attached radios"},
    {"generate", aw_generate_command, "write a recording of simulated frames"},
    {"sim", aw_sim_command, "measure error rates on simulated frames"},
    {"bench", aw_bench_command, "measure speed, latency and memory"},
    {"ctl", aw_ctl_command, "ask a running daemon for its status, or change it"},
    {"relay", aw_relay_command, "merge the records of several daemons"},
    {"keygen", aw_keygen_command, "make a pair of CURVE keys"},
    {"extcap", aw_extcap_command, "be a capture interface; Wireshark runs this"},
};

static void print_help(void)
{
    printf("Usage: ampwatch COMMAND [options]\n\n"
           "Decodes Wi-Fi and measures each transmitter's power amplifier.\n\nCommands:\n");
    for (size_t i = 0; i < AW_COUNT(commands); i++)
        printf("  %-10s %s\n", commands[i].name, commands[i].summary);
    printf("\n`ampwatch COMMAND --help` lists a command's options. The daemon is ampwatchd.\n");
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        aw_log(AW_LOG_ERROR, "COMMAND is missing; see ampwatch --help");
        return AW_EXIT_USAGE;
    }
    const char *name = argv[1];
    for (size_t i = 0; i < AW_COUNT(commands); i++)
        if (strcmp(name, commands[i].name) == 0)
            return commands[i].run(argc - 1, argv + 1);

    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        print_help();
    } else if (strcmp(name, "--version") == 0) {
        printf("ampwatch %s\n", AW_VERSION);
    } else {
        aw_log(AW_LOG_ERROR, "unknown command '%s'; see ampwatch --help", name);
        return AW_EXIT_USAGE;
    }
    return AW_EXIT_DONE;
}
