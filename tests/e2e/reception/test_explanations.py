"""What a user is told when the capture is not what they said, or not what they hoped."""
import numpy
import pytest

from causes import explanation
from harness import AMPWATCH, AMPWATCHD, generate, replay, run

RANDOM = numpy.random.default_rng(1)


def noise(count):
    return RANDOM.normal(0, 0.003, 2 * count).view(complex)


def dsss():
    """802.11b at 1 Mb/s: a Barker word for each bit, sampled at 20 MS/s."""
    chips = numpy.kron(RANDOM.choice([-0.1, 0.1], 600), [1, -1, 1, 1, -1, 1, 1, 1, -1, -1, -1])
    burst = chips[numpy.arange(12000) * 11 // 20]
    return numpy.concatenate([numpy.zeros(200000), burst, numpy.zeros(90000)]) + noise(302000)


@pytest.mark.parametrize("samples, cause", [
    (numpy.zeros(0), "no samples"),
    (numpy.zeros(50000), "all alike"),
    (numpy.full(50000, numpy.nan), "not numbers"),
    (noise(50000), "no OFDM preamble"),
    (dsss(), "802.11b"),
], ids=["empty", "silence", "nan", "noise", "dsss"])
def test_a_capture_without_frames(samples, cause):
    assert cause in explanation("-", "--format", "cf32",
                                input=samples.astype(numpy.complex64).tobytes())


@pytest.mark.parametrize("made, read, advice", [
    ("--channel-width 10 --rate 20M", "", "--channel-width 10"),
    ("--rate 25M", "", "--rate 25M"),
    ("", "--channel-width 40", "--rate 20M --channel-width 20"),
    ("--phy vht --channel-width 40", "--rate 40M", "--channel-width 40 --rate 40M"),
    ("--phy vht --channel-width 40 --rate 50M", "--channel-width 40", "--rate 50M"),
    ("", "--rate 30.72M", "--rate 20M"),
    ("--rate 40M --offset 10M", "--rate 40M", "--offset 10M"),
    ("--snr 8", "", "none has a valid FCS"),
])
def test_a_channel_that_is_not_as_described(tmp_path, made, read, advice):
    """The frames come late, so that they have to be looked for."""
    path = tmp_path / "a.cf32"
    generate(path, "--frames", 2, "--gap-us", 7000, *made.split())
    assert advice in explanation(path, *read.split())


@pytest.mark.parametrize("made, read", [("cs16", "cf32"), ("cf32", "cs16"), ("cs8", "cs16"),
                                        ("cs16", "cs8"), ("cu8", "cs8")])
def test_a_wrong_format(tmp_path, made, read):
    path = tmp_path / f"a.{read}"
    generate(path, "--frames", 3, "--format", made)
    assert f"pass --format {made}" in explanation(path)


@pytest.fixture
def swapped(recording, tmp_path):
    path = tmp_path / "swapped.cs16"
    numpy.fromfile(recording[0], numpy.int16).reshape(-1, 2)[:, ::-1].tofile(path)
    return path


def test_swapped_parts_in_a_recording(swapped):
    assert "I and Q are swapped" in explanation(swapped)
    assert "I and Q are swapped" in explanation("--input", swapped, "--json", program=[AMPWATCHD])


@pytest.mark.threads
def test_swapped_parts_from_a_radio(swapped, start_daemon):
    daemon = start_daemon("--input", replay(file=swapped, link=1e12), "--rate", "20M",
                          "--channel", 6, "--publish", "none", "--status-interval", 0.1)
    daemon.await_log("nothing decodes: I and Q are swapped")
    daemon.stop()


@pytest.mark.parametrize("level, advice", [(-38, "raise the gain"), (0, "lower the gain")])
def test_the_gain_is_advised(tmp_path, level, advice):
    path = tmp_path / "gain.cs8"
    generate(path, "--frames", 5, "--mbps", 6, "--length", 100, "--level", level)
    for command in ([AMPWATCH, "decode"], [AMPWATCHD, "--json", "--input"]):
        log = run(*command, path).stderr
        assert "5 decoded" in log and advice in log
