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
POOL = 1 << 24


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
    # Drawing every sample would take longer than decoding it. The sum of two random stretches of a
    # pool is as good: the same pair all but never comes twice.
    pool = random.standard_normal(2 * (POOL + BLOCK), np.float32).view(np.complex64) / 2
    turn = np.exp(2j * np.pi * np.arange(BLOCK) / BLOCK).astype(np.complex64)
    for _, tones in zip(range(round(600 * minutes)), scenes(random)):
        steady = np.zeros(BLOCK, np.complex64)
        for hz, db in tones:  # a whole number of cycles in a block, so that blocks join
            steady += 10 ** (db / 20) * turn[round(hz / 100) * np.arange(BLOCK) % BLOCK]
        for first, second in random.integers(POOL, size=(10, 2)):
            pipe.write(pool[first:first + BLOCK] + pool[second:second + BLOCK] + steady)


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
    for packet in packets:
        print(packet["sample"], packet["phy"], packet["signal"])
    valid = len(harness.valid_mpdus(packets))
    print(f"{len(packets)} packets in {minutes:g} minutes, {valid} with a valid FCS")
    assert decoder.returncode == 0 and valid == 0 and len(packets) < minutes
    print("passed")


if __name__ == "__main__":
    main()
