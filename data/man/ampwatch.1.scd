ampwatch(1)

# NAME

ampwatch - decode Wi-Fi recordings, and work with running ampwatchd receivers

# SYNOPSIS

*ampwatch* _COMMAND_ [options]

# DESCRIPTION

*ampwatch* is the companion of *ampwatchd*(8). Both decode 802.11 frames from the samples of a
software-defined radio, measure how much each transmitter's power amplifier distorts, and cancel
that distortion. Neither ever transmits.

Results go to standard output, and logs and summaries to standard error. Every command takes
*--help* and *--version*. Numbers may be written as 20e6 or 20M.

# COMMANDS

@COMMANDS@
# EXIT STATUS

0 when done, 1 after a failure while running, and 2 for wrong usage.

# EXAMPLES

Make a recording with a hard-driven amplifier, and decode it for Wireshark:

```
ampwatch generate demo.cs16 --mbps 54 --backoff 8.5 --snr 25
ampwatch decode demo.cs16 --pcap demo.pcap
```

Follow one transmitter on a running daemon:

```
ampwatch tail --topic packet/02:00:00:00:00:01
```

# SEE ALSO

*ampwatchd*(8), *ampwatch.conf*(5), and the manual in _share/doc/ampwatch_
