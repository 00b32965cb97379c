"""When nothing decodes, the true cause is named, and the flags that are advised find the frames."""
import json

import numpy as np
import pytest

from air import Air, resample
from causes import (advised_flags, delay_q, explanation, following, interleave, shift,
                    shift_behind_filter, swap)
from harness import AMPWATCH, AMPWATCHD, decode, parse_lines, replay, run, valid_mpdus


class Scene(Air):
    """Two frames, and noise at a given SNR within their width."""

    def __init__(self, folder, options="", rate=20e6, width=20, snr=28, count=2, gap_us=60):
        super().__init__(folder, rate)
        self.options = ["--rate", rate, "--channel-width", width]
        self.noise_db = 10 * np.log10(rate / width / 1e6) - snr
        self.clean, self.sent = self.frames("--channel-width", width, "--cfo", width * 600,
                                            *options.split(), count=count, gap_us=gap_us)

    def heard(self, samples=None):
        samples = self.clean if samples is None else samples
        return samples + self.noise(len(samples), self.noise_db)

    def explain(self, samples):
        return explanation(self.save(samples), *self.options)

    def assert_cured(self, samples, cause, flags, given=""):
        path, options = self.save(samples), [*self.options, *given.split()]
        line = explanation(path, *options)
        assert cause in line and advised_flags(line) == flags.split(), line
        assert valid_mpdus(decode(path, *following(line, options))) == self.sent


@pytest.mark.parametrize("options, rate, width, snr, offset, cause", [
    ("", 20e6, 20, 28, "700k", "carrier is +700 kHz off"),
    ("--mbps 6", 20e6, 20, 6, "-700k", "carrier is -700 kHz off"),
    ("--phy vht --mcs 3", 20e6, 20, 15, "5M", "20 MHz channel at +5 MHz"),
    ("", 20e6, 20, 28, "-9.4M", "at -9.4 MHz"),
    ("--mbps 12", 61.44e6, 20, 10, "-17.3M", "at -17.3 MHz"),
    ("--mbps 6 --length 2000", 100e6, 20, 20, "38M", "at +38 MHz"),
    ("", 20e6, 10, 28, "3.35M", "10 MHz channel at +3.35 MHz"),
    ("--phy vht --multipath a --mcs 2", 100e6, 80, 25, "-7.7M", "80 MHz channel at -7.7 MHz"),
])
def test_a_channel_off_centre(tmp_path, options, rate, width, snr, offset, cause):
    scene = Scene(tmp_path, options, rate, width, snr)
    hz = float(offset.replace("k", "e3").replace("M", "e6"))
    with_dc = scene.heard(shift(scene.clean, hz, rate)) + 0.3
    scene.assert_cured(with_dc, cause, f"--offset {offset}")


@pytest.mark.parametrize("mhz", [-5])
def test_a_channel_whose_edge_was_filtered_away(tmp_path, mhz):
    scene = Scene(tmp_path, "--mbps 6 --length 100", snr=20)
    path = scene.save(scene.heard(shift_behind_filter(scene.clean, mhz * 1e6, 20e6)))
    flags = advised_flags(explanation(path))
    assert flags == ["--offset", f"{mhz}M", "--rate", "20M"]
    assert valid_mpdus(decode(path, *flags)) == scene.sent


def test_wider_frames_off_centre(tmp_path):
    scene = Scene(tmp_path, "--phy ht", 61.44e6, 40)
    scene.options = ["--rate", "61.44M"]
    scene.assert_cured(scene.heard(shift(scene.clean, 7e6, 61.44e6)), "wider",
                       "--offset 7M --channel-width 40 --rate 61.44M")


def test_an_offset_in_a_capture_whose_rate_was_not_given(tmp_path):
    scene = Scene(tmp_path, rate=50e6)
    scene.options = []
    scene.assert_cured(scene.heard(shift(scene.clean, -12e6, 50e6)), "50 MS/s",
                       "--offset -12M --rate 50M --channel-width 20")


@pytest.mark.parametrize("options, rate, width, snr, delay, cause", [
    ("", 20e6, 20, 28, 1, "Q is 1 sample late"),
    ("--mbps 24", 20e6, 20, 14, -1, "I is 1 sample late"),
    ("--phy ht --mcs 4 --multipath a", 20e6, 20, 28, 2, "Q is 2 samples late"),
    ("--phy vht --coding ldpc", 25e6, 20, 28, -3, "I is 3 samples late"),
    ("--mbps 6 --length 4000", 20e6, 20, 15, 7, "Q is 7 samples late"),
    ("--phy vht", 40e6, 40, 28, 1, "Q is 1 sample late"),
])
def test_one_part_late(tmp_path, options, rate, width, snr, delay, cause):
    scene = Scene(tmp_path, options, rate, width, snr)
    scene.assert_cured(delay_q(scene.heard(), delay), cause, f"--q-delay {delay}")


@pytest.mark.parametrize("channels, rate, pick", [
    ("same same", 20e6, ""),
    ("frames turned", 50e6, ""),
    ("frames other", 20e6, ""),
    ("noise frames", 20e6, "--interleaved-pick 2"),
    ("frames turned other noise", 25e6, ""),
    ("zeros zeros frames zeros", 20e6, "--interleaved-pick 3"),
])
def test_interleaved_channels(tmp_path, channels, rate, pick):
    """The frames come late, so that the excerpt does not start where the file does."""
    scene = Scene(tmp_path, "--phy ht --mcs 4", rate, snr=22, gap_us=2001)
    other, _ = scene.frames("--mbps", 12, count=2, gap_us=1990)
    same = scene.heard()
    made = {"same": same, "frames": same, "turned": scene.heard(0.8j * scene.clean),
            "other": scene.heard(0.7 * other), "zeros": 0 * same, "noise": scene.heard(0 * same)}
    count = len(channels.split())
    scene.assert_cured(interleave(*(made[name] for name in channels.split())),
                       f"{count} channels are interleaved", f"--interleaved {count} {pick}")


@pytest.mark.parametrize("rate", [40e6, 80e6])
def test_one_channel_at_a_multiple_of_the_rate_is_not_called_interleaved(tmp_path, rate):
    scene = Scene(tmp_path, rate=rate)
    line = explanation(scene.save(scene.heard()))
    assert "interleaved" not in line and f"--rate {rate / 1e6:g}M --channel-width 20" in line


@pytest.mark.parametrize("spoil, given, cause, flags", [
    (swap, "", "swapped", "--swap-iq"),
    (lambda x: swap(shift(x, 2e6, 25e6)), "", "swapped", "--swap-iq --offset 2M"),
    (lambda x: np.append(x.view(float)[1:], 0).view(complex), "", "I is 1 sample late",
     "--swap-iq --q-delay -1"),
    (lambda x: delay_q(shift(x, -1e6, 25e6), 2), "", "carrier", "--q-delay 2 --offset -1M"),
    (lambda x: interleave(*[delay_q(x, 1)] * 2), "", "Q is 1", "--interleaved 2 --q-delay 1"),
    (lambda x: interleave(*[shift(x, 2e6, 25e6)] * 2), "", "carrier",
     "--interleaved 2 --offset 2M"),
    (lambda x: x, "--swap-iq", "leave out --swap-iq", ""),
    (lambda x: x, "--q-delay 1", "in step already", "--q-delay 0"),
    (lambda x: delay_q(swap(x), 2), "--swap-iq", "Q is 2 samples late", "--q-delay 2"),
    (lambda x: interleave(0 * x, 0 * x, 0 * x, x), "--interleaved 2 --interleaved-pick 2",
     "4 channels", "--interleaved 4 --interleaved-pick 4"),
])
def test_several_faults_and_corrections_already_in_force(tmp_path, spoil, given, cause, flags):
    scene = Scene(tmp_path, rate=25e6, count=1)
    scene.assert_cured(spoil(scene.heard()), cause, flags, given)


def test_silent_channels_beside_one_with_no_quiet_moment(tmp_path):
    scene = Scene(tmp_path, count=1, gap_us=0)
    scene.assert_cured(interleave(scene.heard(), *[0 * scene.clean] * 3), "4 channels",
                       "--interleaved 4")


def test_a_silent_channel_was_picked(tmp_path):
    scene = Scene(tmp_path)
    path = scene.save(interleave(0 * scene.clean, scene.heard()))
    assert "--interleaved-pick" in explanation(path, "--interleaved", 2)


def test_one_frame_that_starts_just_before_the_excerpt_is_full(tmp_path):
    scene = Scene(tmp_path, "--mbps 24 --length 3000", count=1, gap_us=0)
    late = scene.heard(np.pad(scene.clean, (55000, 30000)))
    scene.assert_cured(swap(late), "swapped", "--swap-iq")


@pytest.mark.parametrize("options, rate, width, snr", [
    ("", 80e6, 20, 12), ("--mbps 9", 20e6, 20, 0),
    ("--phy ht --multipath a", 25e6, 20, 12), ("--phy vht --mcs 9", 40e6, 40, 20),
])
def test_weak_frames_are_called_weak_and_nothing_else(tmp_path, options, rate, width, snr):
    scene = Scene(tmp_path, options, rate, width, snr, count=6)
    line = scene.explain(scene.heard())
    assert "too weak" in line and "--" not in line


def test_strong_frames_under_interference_are_not_called_weak(tmp_path):
    scene = Scene(tmp_path, "--length 1500", snr=35, count=1, gap_us=50)
    samples = scene.heard()
    samples[2000:] += scene.noise(len(samples) - 2000, -10)
    line = scene.explain(samples)
    assert "strong enough" in line and "--" not in line


@pytest.mark.parametrize("damage", ["collision", "loss"])
def test_damage_to_one_symbol_is_not_taken_for_a_missing_fcs(tmp_path, damage):
    scene = Scene(tmp_path, "--length 1500", snr=35, count=1, gap_us=50)
    samples = scene.heard()
    if damage == "collision":
        samples[3000:3080] += scene.noise(80, 3)
    else:
        samples = np.delete(samples, slice(5000, 5160))
    assert "strong enough" in scene.explain(samples)


def without_fcs(scene):
    """Two frames' halves, joined between symbols: still clean, but with neither's FCS."""
    first, second = (scene.frames("--mbps", 24, gap_us=50)[0] for _ in range(2))
    seam = 1000 + 400 + 30 * 80
    return np.concatenate([first[:seam], second[seam:]])


@pytest.mark.parametrize("snr, spoil, flags", [
    (18, np.array, "--no-fcs"), (30, swap, "--swap-iq --no-fcs")])
def test_clean_frames_without_an_fcs(tmp_path, snr, spoil, flags):
    scene = Scene(tmp_path, snr=snr, count=1)
    path = scene.save(spoil(scene.heard(without_fcs(scene))))
    line = explanation(path)
    assert "weak" not in line and advised_flags(line) == flags.split()
    assert "1 decoded" in run(AMPWATCH, "decode", path, *flags.split()).stderr


def test_a_frame_that_the_recording_cuts_short(tmp_path):
    scene = Scene(tmp_path, "--length 1500", snr=35, count=1, gap_us=50)
    assert "ends before its frame" in scene.explain(scene.heard()[:4000])


def test_frames_that_only_compensation_decodes(tmp_path):
    scene = Scene(tmp_path, "--backoff 5 --length 1500", snr=35)
    scene.assert_cured(scene.heard(), "distortion", "--receiver turbo", "--receiver linear")


@pytest.mark.parametrize("kind", ["bursts", "tones", "repeats", "narrow"])
def test_other_signals_get_no_cure(tmp_path, kind):
    air = Air(tmp_path)
    on = np.arange(64000) % 8000 < 3000
    signal = {"bursts": air.noise(64000),
              "tones": air.tone(64000, 1.25e6) + air.tone(64000, -3.75e6),
              "repeats": np.tile(air.noise(16), 4000),
              "narrow": shift(resample(air.noise(4000), 16, 1), 3e6, 20e6)}[kind]
    assert "no OFDM preamble" in explanation(air.save(signal * on + air.noise(64000, -25)))


def test_the_daemon_advises_alike(tmp_path):
    scene = Scene(tmp_path)
    path = scene.save(interleave(*[swap(shift(scene.heard(), 700e3, 20e6))] * 2))
    flags = advised_flags(explanation("--input", path, "--json", program=[AMPWATCHD]))
    assert flags == "--interleaved 2 --swap-iq --offset 700k".split()
    output = run(AMPWATCHD, "--input", path, "--json", *flags).stdout
    assert valid_mpdus(parse_lines(output, "packet")) == scene.sent


def test_a_radio_is_retuned_since_its_offset_moves_nothing(tmp_path, start_daemon):
    scene = Scene(tmp_path)
    path = tmp_path / "off.cs16"
    (shift(scene.heard(), -900e3, 20e6).view(float) * 3000).astype(np.int16).tofile(path)
    daemon = start_daemon("--input", replay(file=path, link=1e12), "--rate", "20M",
                          "--channel", 36, "--publish", "none", "--status-interval", 0.1)
    daemon.await_log("-900 kHz off centre; pass --frequency 5179.1M, and leave out --channel")
    daemon.stop()


SPOILERS = {"--swap-iq": swap,
            "--q-delay 2": lambda x: delay_q(x, 2),
            "--offset -3M": lambda x: shift(x, -3e6, 20e6),
            "--interleaved 2": lambda x: interleave(x, x)}


@pytest.mark.parametrize("name, flags", zip(
    ["cable_n_65mbps", "rt5572_54mbps", "air_n_26mbps", "cable_a_24mbps"], SPOILERS))
def test_real_recordings(corpus, tmp_path, name, flags):
    file = f"recorded/{name}.cs16"
    [entry] = [e for e in json.loads((corpus / "manifest.json").read_text()) if e["file"] == file]
    samples = (np.fromfile(corpus / file, np.int16) / 32768).view(complex)
    path = Air(tmp_path).save(SPOILERS[flags](samples))
    line = explanation(path, "--rate", "20M")
    assert advised_flags(line)[0] == flags.split()[0], line
    found = valid_mpdus(decode(path, *following(line, ["--rate", "20M"])))
    assert set(found) >= set(entry["mpdus"])


@pytest.mark.parametrize("name, options", [
    ("annex_g_36mbps", []), ("tgac_vht20_mcs8_sgi", []),
    ("ni_vht40_mcs8", ["--rate", "80M", "--channel-width", 40]),
])
def test_reference_waveforms_without_an_fcs(corpus, name, options):
    path = corpus / f"generated/{name}.cf32"
    line = explanation(path, *options)
    assert "weak" not in line and advised_flags(line) == ["--no-fcs"]
    assert " 0 decoded" not in run(AMPWATCH, "decode", path, *following(line, options)).stderr
