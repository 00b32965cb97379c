"""Builds captures with NumPy out of the frames that `ampwatch generate` makes."""
import itertools

import numpy as np

import harness

_numbers = itertools.count()


class Air:
    """A capture under construction, in a test's folder."""

    def __init__(self, folder, rate=20e6, seed=1):
        self.folder, self.rate = folder, rate
        self.random = np.random.default_rng(seed)

    def frames(self, *options, count=1, gap_us=0):
        """Noiseless frames of unit power with gaps around them, and the valid MPDUs in them."""
        path = self.folder / f"frames{next(_numbers)}.cf32"
        truth = harness.generate(path, "--frames", count, "--gap-us", gap_us, "--no-noise",
                                 "--level", 0, "--rate", self.rate,
                                 "--seed", self.random.integers(1 << 30), *options)
        return np.fromfile(path, np.complex64), harness.valid_mpdus(truth)

    def noise(self, count, db=0):
        parts = self.random.standard_normal((count, 2)) @ [1, 1j]
        return parts * 10 ** (db / 20) / np.sqrt(2)

    def tone(self, count, hz, db=0):
        return 10 ** (db / 20) * np.exp(2j * np.pi * hz / self.rate * np.arange(count))

    def save(self, samples):
        path = self.folder / f"capture{next(_numbers)}.cf32"
        np.asarray(samples, np.complex64).tofile(path)
        return path

    def decode(self, samples, *options):
        return harness.decode(self.save(samples), "--rate", self.rate, *options)

    def summary(self, samples, *options):
        """What `decode` says on standard error."""
        return harness.run(harness.AMPWATCH, "decode", self.save(samples), "--rate", self.rate,
                           *options).stderr


def overlay(*placed):
    """Adds up (first sample, samples) pairs."""
    total = np.zeros(max(first + len(samples) for first, samples in placed), complex)
    for first, samples in placed:
        total[first:first + len(samples)] += samples
    return total


def resample(samples, up, down):
    """By FFT, so that it owes nothing to the product's filters."""
    samples = np.pad(samples, (0, -len(samples) % (2 * down)))
    spectrum, count = np.fft.fft(samples), len(samples) * up // down
    half = min(count, len(samples)) // 2
    moved = np.zeros(count, complex)
    moved[:half], moved[-half:] = spectrum[:half], spectrum[-half:]
    return np.fft.ifft(moved) * up / down


def k3(packet):
    return complex(*packet["pa"]["k3"])
