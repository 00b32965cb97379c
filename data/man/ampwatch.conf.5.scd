ampwatch.conf(5)

# NAME

ampwatch.conf - settings for ampwatchd

# DESCRIPTION

An INI file of _key_ = _value_ lines, which *ampwatchd --config* reads. Every key is also an option,
and the command line overrides the file.

Sections only group keys: any key may stand in any section, or in none. # or ; starts a comment at
the start of a line or after a space, but a name such as AP #1 is kept whole; quote any other value to
keep one. A list adds up over lines.

Numbers take an exponent, k, M or G; sizes and times take units, as in 100MB, 1GiB, 5s or 1h; and a
path may start with ~.

*ampwatchd --config* _FILE_ *--check-config* checks a file, and *ampwatch ctl reload* applies it.

# KEYS

@KEYS@
# EXAMPLE

```
input = soapy:driver=hackrf
channel = 36
sensor = roof
```

# SEE ALSO

*ampwatchd*(8), *ampwatch*(1)
