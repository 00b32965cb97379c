/* The subcommands of `ampwatch`. Each takes its own name as argv[0] and returns the exit status. */
#pragma once

int aw_decode_command(int argc, char **argv);
int aw_tail_command(int argc, char **argv);
int aw_health_command(int argc, char **argv);
int aw_ctl_command(int argc, char **argv);
int aw_relay_command(int argc, char **argv);
int aw_keygen_command(int argc, char **argv);
int aw_extcap_command(int argc, char **argv);
int aw_generate_command(int argc, char **argv);
int aw_devices_command(int argc, char **argv);
int aw_sim_command(int argc, char **argv);
int aw_bench_command(int argc, char **argv);
