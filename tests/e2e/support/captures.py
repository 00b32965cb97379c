"""Reads capture files with the tools that users have."""
import shutil

import pytest

from harness import isolated, run

needs_tshark = pytest.mark.skipif(not shutil.which("tshark"), reason="tshark is not installed")


def tshark(*arguments, fields, **options):
    """A dictionary of the fields for each packet. FCSs are verified."""
    options.setdefault("env", isolated(HOME="/nonexistent"))
    output = run("tshark", "-n", "-o", "wlan.check_checksum:TRUE", "-T", "fields",
                 *(word for field in fields for word in ("-e", field)), *arguments, **options)
    return [dict(zip(fields, line.split("\t"))) for line in output.stdout.splitlines()]


def packets(path):
    """Each packet of a classic pcap file, as (captured MPDU in hexadecimal, its whole length)."""
    content, found, at = path.read_bytes(), [], 24

    def number(start, size):
        return int.from_bytes(content[start:start + size], "little")
    assert (number(0, 4), number(20, 4)) == (0xA1B2C3D4, 127)
    while at < len(content):
        captured, length, radiotap = number(at + 8, 4), number(at + 12, 4), number(at + 18, 2)
        found.append((content[at + 16 + radiotap:at + 16 + captured].hex(), length - radiotap))
        at += 16 + captured
    assert at == len(content)
    return found


def mpdus(*paths):
    return [mpdu for path in paths for mpdu, _ in packets(path)]
