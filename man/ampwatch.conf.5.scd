ampwatch.conf(5)

# NAME

ampwatch.conf - settings for ampwatchd

# DESCRIPTION

An INI file of _key_ = _value_ lines, which *ampwatchd --config* reads. Every key is also an option,
and the command line overrides the file.

Sections only group keys: any key may stand in any section, or in none. # or ; starts a comment at
the start of a line or after a space; quote a value to keep one. Numbers take an exponent, k, M or G.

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
