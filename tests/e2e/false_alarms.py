#!/usr/bin/python3
"""Feeds `ampwatch decode` minutes of noise, DC and tones, and counts what it claims to hear.

It measures, so it is not part of the tests. It fails on any valid FCS, or on one packet a minute.
"""
import argparse
import subprocess
import tempfile

import numpy as np

import harness

RATE = 20_000_000
BLOCK = RATE // 100


def scenes(random):
    """What is added to the noise, for a tenth of a second each: (frequency, dB over the noise)."""
    while True:
        yield []
        yield [(0, random.uniform(10, 40))]
        for count in (1, 3, 10):  # the last is more than the front end cancels
            yield [(0, 20)] + [(random.uniform(-RATE / 2, RATE / 2), random.uniform(0, 30))
                               for _ in range(count)]


def write_air(pipe, minutes):
    random = np.random.default_rng(1)
    cycles = np.arange(BLOCK) / BLOCK
    for _, tones in zip(range(round(600 * minutes)), scenes(random)):
        steady = np.zeros(BLOCK, np.complex64)
        for hz, db in tones:  # a whole number of cycles in a block, so that blocks join
            steady += np.sqrt(2) * 10 ** (db / 20) * np.exp(2j * np.pi * round(hz / 100) * cycles)
        for _ in range(10):
            pipe.write(random.standard_normal(2 * BLOCK, np.float32).view(np.complex64) + steady)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10, help="of signal; default: 10")
    minutes = parser.parse_args().minutes
    with tempfile.TemporaryFile("w+") as records:
        with subprocess.Popen([harness.AMPWATCH, "decode", "-", "--format", "cf32", "--json"],
                              stdin=subprocess.PIPE, stdout=records) as decoder:
            write_air(decoder.stdin, minutes)
        records.seek(0)
        packets = harness.parse_lines(records.read(), "packet")
    valid = len(harness.valid_mpdus(packets))
    print(f"{len(packets)} packets in {minutes:g} minutes, {valid} with a valid FCS")
    assert decoder.returncode == 0 and valid == 0 and len(packets) < minutes
    print("passed")


if __name__ == "__main__":
    main()
