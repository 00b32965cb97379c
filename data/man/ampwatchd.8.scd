ampwatchd(8)

# NAME

ampwatchd - always-on Wi-Fi receiver and power-amplifier monitor

# SYNOPSIS

*ampwatchd* [*--config* _FILE_] [options]

# DESCRIPTION

*ampwatchd* listens to Wi-Fi with a software-defined radio, decodes the frames, measures how much
each transmitter's power amplifier distorts, and cancels that distortion. It publishes frames,
measurements and alerts over ZeroMQ. It never transmits.

It stays in the foreground and logs to standard error. With a file as its input, it runs as fast as
it can and exits at the end. Listeners are on loopback or a Unix socket unless told otherwise.

# OPTIONS

@OPTIONS@
# SIGNALS

*SIGINT*, *SIGTERM*
	Publish what has been received, and exit.

*SIGHUP*
	Read the configuration and the keys again. Wrong settings leave the old ones in force.

# FILES

The units _ampwatchd.service_ and _ampwatchd@NAME.service_ use these:

_/etc/ampwatch/ampwatch.conf_, _/etc/ampwatch/NAME.conf_
	The settings. They are under _/usr/local_ after an installation from source.

_/var/lib/ampwatch_, _/var/lib/ampwatch-NAME_
	The state folder.

_/run/ampwatch/control_, _/run/ampwatch-NAME/control_
	The socket for *ampwatch ctl*, open to the group *ampwatch*.

# EXIT STATUS

0 when done, 1 after a failure while running, and 2 for wrong usage or configuration.

# SEE ALSO

*ampwatch*(1), *ampwatch.conf*(5), and the manual in _share/doc/ampwatch_
