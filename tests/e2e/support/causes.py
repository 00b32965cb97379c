"""Spoils captures as radios and files do, and follows the advice that is then given."""
import re

import numpy as np

from harness import AMPWATCH, run


def shift(samples, hz, rate):
    """As sampling would: what passes one edge of the capture comes in at the other."""
    return samples * np.exp(2j * np.pi * hz / rate * np.arange(len(samples)))


def shift_behind_filter(samples, hz, rate):
    """As a radio's filter would: what passes the edge is lost."""
    spectrum = np.fft.fft(samples)
    spectrum[abs(np.fft.fftfreq(len(samples), 1 / rate) + hz) > 0.48 * rate] = 0
    return shift(np.fft.ifft(spectrum), hz, rate)


def swap(samples):
    return samples.imag + 1j * samples.real


def delay_q(samples, count):
    """A negative count delays I."""
    padded = np.pad(samples, abs(count))
    return padded.real + 1j * np.roll(padded.imag, count)


def interleave(*channels):
    length = max(map(len, channels))
    return np.stack([np.pad(one, (0, length - len(one))) for one in channels], axis=1).ravel()


def explanation(*arguments, program=(AMPWATCH, "decode"), **options):
    lines = run(*program, *arguments, **options).stderr.splitlines()
    [line] = [line for line in lines if "nothing decodes" in line]
    return line


def advised_flags(line):
    match = re.search(r"pass (--[^,;]*)", line)
    return match[1].split() if match else []


def following(line, options):
    """The options, changed as the line advises."""
    def by_name(words):
        return dict(re.findall(r"(--[a-z-]+)(?: (?!--)(\S+))?", " ".join(map(str, words))))

    changed = {**by_name(options), **by_name(advised_flags(line))}
    for name in re.findall(r"--[a-z-]+", line.partition("leave out")[2]):
        del changed[name]
    return [word for pair in changed.items() for word in pair if word]
