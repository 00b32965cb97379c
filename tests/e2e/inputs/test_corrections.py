"""Samples that were stored with I and Q exchanged or out of step, or with several channels."""
import json

import numpy as np
import pytest

from sources import pattern, read, refused

SAMPLES = pattern(1000)


def saved(folder, samples):
    samples.astype(np.complex64).tofile(folder / "a.cf32")
    return folder / "a.cf32"


@pytest.mark.parametrize("capacity", [1, 7, 4096])
@pytest.mark.parametrize("delay", [-16, -1, 1, 3])
def test_all_corrections_at_once_however_reads_fall(tmp_path, capacity, delay):
    wired = SAMPLES.imag + 1j * np.roll(SAMPLES.real, delay)
    three = np.stack([SAMPLES[::-1], wired, -SAMPLES], axis=1).ravel()[:-1]
    expected = SAMPLES[:-delay] if delay > 0 else np.r_[1j * SAMPLES.imag[:-delay],
                                                        SAMPLES[-delay:]]
    options = ("--interleaved", 3, "--interleaved-pick", 2, f"--q-delay={delay}", "--swap-iq",
               "--capacity", capacity)
    once = read(saved(tmp_path, three), *options)
    assert np.array_equal(once.samples, expected) and once.number("total") == len(expected)
    looped = read(saved(tmp_path, three), *options, "--loop", "--samples", 2 * len(expected))
    assert np.array_equal(looped.samples, np.tile(expected, 2))


def test_corrections_stay_in_step_across_a_loss(tmp_path):
    late = SAMPLES.real + 1j * np.roll(SAMPLES.imag, 2)
    both = np.stack([late, -SAMPLES], axis=1).ravel().astype(np.complex64)
    np.r_[both[:600], both[607:]].tofile(tmp_path / "a.sigmf-data")
    (tmp_path / "a.sigmf-meta").write_text(json.dumps({
        "global": {"core:datatype": "cf32_le", "core:sample_rate": 20e6},
        "captures": [{"core:sample_start": 0, "core:global_index": 0},
                     {"core:sample_start": 600, "core:global_index": 607}]}))
    reading = read(tmp_path / "a", "--interleaved", 2, "--q-delay", 2)
    assert reading.events("lost") == [(298, "6")]
    assert np.array_equal(reading.samples, np.r_[SAMPLES[:298], SAMPLES[304:-2]])


def test_a_channel_that_is_not_there_is_refused(tmp_path):
    path = saved(tmp_path, SAMPLES)
    assert "--interleaved" in refused(path, "--interleaved-pick", 2)
    assert "--interleaved" in refused(path, "--interleaved", 2, "--interleaved-pick", 3)
