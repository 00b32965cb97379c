"""Signals that trip software receivers up."""
import json

import numpy as np
import pytest

import harness
from air import Air, k3, overlay, resample
from harness import valid_mpdus


@pytest.fixture
def air(tmp_path):
    return Air(tmp_path)


def interference(air, count, tones):
    return sum(air.tone(count, hz, db) for hz, db in tones)


STEADY = [[(0, 20)], [(0, 45)], [(3.3e6, 20)], [(-5e6, 30)], [(110e3, 20)],
          [(0, 20), (1.25e6, 20), (-7.77e6, 15)]]


@pytest.mark.parametrize("tones", STEADY, ids=str)
def test_frames_decode_under_dc_and_tones(air, tones):
    frames, sent = air.frames("--cfo", 150e3, count=12, gap_us=150)
    capture = 10 ** (23 / 20) * frames + air.noise(len(frames))
    packets = air.decode(capture + interference(air, len(frames), tones))
    assert valid_mpdus(packets) == sent and len(packets) == len(sent)
    assert np.median([packet["signal"]["snr_db"] for packet in packets]) > 22


@pytest.mark.parametrize("tones", [[]] + STEADY, ids=str)
def test_noise_dc_and_tones_give_no_packets(air, tones):
    assert air.decode(air.noise(1 << 20) + interference(air, 1 << 20, tones)) == []


def test_a_tone_that_comes_and_goes_costs_no_later_frames(air):
    frames, sent = air.frames(count=3, gap_us=1700)
    quiet = 10 ** (25 / 20) * frames + air.noise(len(frames))
    loud = quiet + air.tone(len(frames), 2.2e6, 25)
    received = valid_mpdus(air.decode(np.concatenate([quiet, loud, quiet])))
    assert received[:3] == sent and received[-5:] == sent[1:] + sent


@pytest.mark.parametrize("hz", [3e3, -15e3])
def test_a_tone_too_slow_to_tell_from_dc_at_once_is_cancelled(air, hz):
    frames, sent = air.frames(count=20, gap_us=150)
    capture = frames + air.noise(len(frames), -30) + air.tone(len(frames), hz)
    assert valid_mpdus(air.decode(capture))[-15:] == sent[-15:]


def test_the_dc_offset_may_jump(air):
    frames, sent = air.frames("--cfo", 150e3, count=2, gap_us=50)
    part = 20 * frames + air.noise(len(frames))
    assert valid_mpdus(air.decode(np.concatenate([part + 30, part - 20j]))) == 2 * sent


@pytest.mark.parametrize("up, down", [(11, 10), (5, 4), (192, 125), (2, 1), (384, 125), (100, 99)])
def test_every_sample_rate_gives_the_same_frames(air, up, down):
    frames, sent = air.frames("--phy", "vht", "--mcs", 8, count=4, gap_us=20)
    air.rate *= up / down
    packets = air.decode(resample(frames, up, down))
    assert valid_mpdus(packets) == sent
    assert max(packet["signal"]["evm_db"] for packet in packets) < -50


@pytest.mark.parametrize("snr_db", [60, 90, np.inf])
def test_a_very_clean_signal_loses_nothing(air, snr_db):
    frames, sent = air.frames("--length", 100, count=100, gap_us=30)
    assert valid_mpdus(air.decode(frames + air.noise(len(frames), -snr_db))) == sent


def test_frames_may_touch_and_differ_by_40_db(air):
    pieces = [air.frames("--mcs", mcs % 8, "--length", 100) for mcs in range(16)]
    levels = [100 if i % 3 == 0 else 1 for i in range(16)]
    capture = np.concatenate([level * frame for level, (frame, _) in zip(levels, pieces)])
    packets = air.decode(capture + air.noise(len(capture), -30))
    assert valid_mpdus(packets) == [mpdus[0] for _, mpdus in pieces]


def test_two_equal_paths_beyond_the_guard_interval_hide_nothing(air):
    frames, sent = air.frames("--mbps", 6, "--length", 100, count=10, gap_us=20)
    capture = overlay((0, frames), (17, 1j * frames))
    assert valid_mpdus(air.decode(capture + air.noise(len(capture), -30))) == sent


def test_a_false_length_hides_no_later_frame(air):
    claim, _ = air.frames("--mbps", 6, "--length", 4095)
    frames, sent = air.frames(count=5, gap_us=20)
    capture = np.concatenate([claim[:500], frames])
    assert valid_mpdus(air.decode(capture + air.noise(len(capture), -30))) == sent


@pytest.mark.parametrize("delay", [90, 250, 345, 2000])
def test_a_stronger_frame_inside_a_weaker_decodes(air, delay):
    weak, _ = air.frames("--mbps", 6)
    strong, sent = air.frames("--mbps", 24)
    capture = overlay((300, weak), (300 + delay, 10 * strong))
    assert sent[0] in valid_mpdus(air.decode(capture + air.noise(len(capture), -25)))


LONGEST = [("--mbps", 6, "--length", 4095), ("--mbps", 54, "--length", 4095),
           ("--phy", "ht", "--mcs", 7, "--short-gi", "--mpdus", 32, "--length", 1500),
           ("--phy", "vht", "--mcs", 8, "--coding", "ldpc", "--mpdus", 35, "--length", 1500)]


@pytest.mark.parametrize("mode", LONGEST, ids=lambda mode: " ".join(map(str, mode)))
@pytest.mark.parametrize("sign", [1, -1])
def test_long_frames_are_tracked_through_every_offset(air, mode, sign):
    frames, sent = air.frames(*mode, "--clock-ppm", 40 * sign, "--cfo", 500e3 * sign,
                              "--iq-gain", 0.3, "--iq-phase", 2, "--linewidth", 50, gap_us=20)
    [packet] = air.decode(frames + air.noise(len(frames), -32))
    assert valid_mpdus([packet]) == sent
    assert packet["signal"]["clock_ppm"] == pytest.approx(40 * sign, abs=1)
    assert packet["signal"]["cfo_hz"] == pytest.approx(500e3 * sign, abs=1000)


def test_a_collision_costs_an_aggregate_only_the_mpdus_it_hits(air):
    frames, sent = air.frames("--phy", "vht", "--mcs", 7, "--mpdus", 10, "--backoff", 6)
    capture = overlay((0, frames + air.noise(len(frames), -23)),
                      (len(frames) // 2, air.noise(400, 3)))
    [packet] = air.decode(capture)
    received = valid_mpdus([packet])
    assert set(received) < set(sent) and len(received) >= 8
    assert packet["decoded_by"] == "turbo" and packet["pa"]["basis"] == "payload"
    assert k3(packet).real == pytest.approx(-0.087, abs=0.012)


@pytest.mark.parametrize("scale", [1e-6, 32768, 1e6])
def test_floats_may_have_any_scale(air, scale):
    frames, sent = air.frames(count=3, gap_us=20)
    packets = air.decode(scale * (frames + air.noise(len(frames), -30)))
    assert valid_mpdus(packets) == sent
    assert all(packet["signal"]["clipped"] == 0 for packet in packets)


def test_samples_that_are_no_numbers_cost_no_frames(air):
    frames, sent = air.frames("--mbps", 12, count=4, gap_us=50)
    capture = frames + air.noise(len(frames), -30)
    capture[100:300], capture[2000::1500], capture[700] = np.nan, np.inf, 1e30
    assert valid_mpdus(air.decode(capture)) == sent


def test_samples_a_few_steps_high_decode_and_are_not_clipped(air):
    frames, sent = air.frames("--mbps", 12, count=5, gap_us=20)
    packets = air.decode(np.round(1.5 * frames + air.noise(len(frames), -12)) / 128)
    assert valid_mpdus(packets) == sent
    assert all(packet["signal"]["clipped"] == 0 for packet in packets)


@pytest.mark.parametrize("rail", [1, 0.25, 32767])
def test_clipping_in_the_receiver_is_reported_as_such(air, rail):
    frames, sent = air.frames("--mbps", 24, count=3, gap_us=20)
    parts = (0.7 * (frames + air.noise(len(frames), -30))).view(float).clip(-1, 1)
    packets = air.decode(rail * parts.view(complex))
    assert valid_mpdus(packets) == sent
    assert all(0.05 < packet["signal"]["clipped"] < 0.12 for packet in packets)


def test_a_saturated_amplifier_is_not_taken_for_clipping(air):
    frames, _ = air.frames("--mbps", 24, "--backoff", 3, "--smoothness", 10, count=5, gap_us=20)
    packets = air.decode(0.2 * (frames + air.noise(len(frames), -35)))
    assert len(packets) == 5 and all(packet["signal"]["clipped"] == 0 for packet in packets)


def test_the_overdriven_recording_survives_added_noise(air, corpus):
    [entry] = [entry for entry in json.loads((corpus / "manifest.json").read_text())
               if "overdriven_24mbps" in entry["file"]]
    frame = np.fromfile(corpus / entry["file"], "<i2").astype(float).view(complex) / 32768
    power_db = 10 * np.log10(np.mean(np.abs(frame[400:-400]) ** 2))
    capture = np.tile(frame, 200)
    packets = harness.decode(air.save(capture + air.noise(len(capture), power_db - 20)))
    assert valid_mpdus(packets).count(entry["mpdus"][0]) >= 190
