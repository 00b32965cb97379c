"""Frames that meet more than noise: the rows of disturbances.py, and what their records say."""
import numpy as np
import pytest

import disturbances
import harness
from air import Air
from disturbances import ROWS, Row, run_row, share_decoded
from harness import valid_mpdus

# Each row in its first format, and in one of the others in turn.
CASES = [(row, form) for number, row in enumerate(ROWS)
         for form in (row.formats[0], row.formats[1 + number % (len(row.formats) - 1)])]


@pytest.mark.parametrize("row, form", CASES, ids=lambda value: getattr(value, "name", value))
def test_disturbed_frames_decode(tmp_path, row, form):
    sent, packets = run_row(tmp_path, row, form, count=40)
    assert share_decoded(sent, packets) >= row.least


def with_bluetooth(air, samples, level):
    return samples + level * disturbances.gfsk(air, len(samples)) * air.tone(len(samples), 3e6)


def with_dropouts(air, samples, level):
    return np.where(np.arange(len(samples)) % 2000 < 16, 0, samples)


@pytest.mark.parametrize("disturb", [with_bluetooth, with_dropouts])
def test_a_real_recording_decodes_when_disturbed(corpus, tmp_path, disturb):
    air = Air(tmp_path)
    samples = np.fromfile(corpus / "recorded/cable_a_24mbps.cs16", "<i2") / 32768
    samples = samples.view(complex)
    clean = air.decode(samples)
    level = 10 ** (min(packet["signal"]["power_dbfs"] for packet in clean) / 20)
    received = valid_mpdus(air.decode(disturb(air, samples, level)))
    assert set(received) <= set(valid_mpdus(clean)) and len(received) >= len(clean) - 2 >= 17


def test_a_recovered_frame_says_nothing_of_its_amplifier(tmp_path):
    row = Row("", disturbances.bluetooth(0, 3e6), 24, 400, ("--cfo", 40e3))
    _, packets = run_row(tmp_path, row, "legacy", count=5)
    assert [(packet["decoded_by"], packet["pa"]) for packet in packets] == 5 * [("turbo", None)]
    assert all(packet["signal"]["cfo_hz"] == pytest.approx(40e3, abs=1500) for packet in packets)


def test_a_frame_under_the_end_of_another_has_its_own_power(tmp_path):
    row = Row("", disturbances.after_strong_frame(35, 20), 24, 28)
    sent, packets = run_row(tmp_path, row, "legacy", count=5)
    powers = [packet["signal"]["power_dbfs"] for packet in packets
              if set(valid_mpdus([packet])) & set(sent)]
    assert powers == pytest.approx(5 * [0], abs=0.6)


def test_bluetooth_alone_gives_no_packets(tmp_path):
    air = Air(tmp_path)
    bursts = [np.pad(disturbances.gfsk(air, 7000) * air.tone(7000, 1e6 * (hop % 19 - 9), hop % 40),
                     (0, 5500)) for hop in range(80)]
    assert air.decode(np.concatenate(bursts) + air.noise(80 * 12500)) == []


@pytest.mark.threads
def test_recovery_gives_the_same_packets_with_any_number_of_workers(tmp_path):
    air = Air(tmp_path)
    frames, sent = air.frames("--mbps", 24, count=12, gap_us=30)
    capture = frames + disturbances.gfsk(air, len(frames)) * air.tone(len(frames), -4e6, -3)
    capture += air.noise(len(frames), -30)
    capture[np.arange(len(capture)) % 3100 < 6] = 0
    path = air.save(capture)
    one, several = (harness.without(harness.decode(path, "--workers", workers), "time", "run")
                    for workers in (1, 3))
    assert one == several and len(set(valid_mpdus(one)) & set(sent)) >= 9


@pytest.mark.parametrize("width, mcs, snr", [(80, 7, 20), (160, 4, 14)])
def test_marginal_wide_frames_give_one_packet_each(tmp_path, width, mcs, snr):
    path = tmp_path / "marginal.cs16"
    harness.generate(path, "--phy", "vht", "--coding", "ldpc", "--channel-width", width, "--mcs",
                     mcs, "--snr", snr, "--multipath", "a", "--frames", 400, "--length", 100,
                     "--gap-us", 16)
    packets = harness.decode(path, "--channel-width", width, "--receiver", "linear")
    assert [packet["phy"]["format"] for packet in packets] == 400 * ["vht"]


@pytest.mark.parametrize("name", ["annex_g_36mbps", "tgac_vht20_mcs7", "ht20_mcs1_stbc"])
def test_frames_without_an_fcs_count_as_decoded_when_that_is_expected(corpus, tmp_path, name):
    path = corpus / "generated" / f"{name}.cf32"
    [plain], [expected] = harness.decode(path), harness.decode(path, "--no-fcs")
    assert (plain["decoded_by"], expected["decoded_by"]) == (None, "linear")
    assert expected["psdu"] == plain["psdu"] and not valid_mpdus([expected])
    assert expected["pa"] is None or expected["pa"]["basis"] == "decisions"


@pytest.mark.parametrize("mode, snr", [(("--mbps", 6), -1), (("--mbps", 54), 16),
                                       (("--phy", "ht", "--mcs", 7), 17),
                                       (("--phy", "ht", "--mcs", 7, "--coding", "ldpc"), 15)])
def test_no_fcs_does_not_pass_wrong_bits(tmp_path, mode, snr):
    air = Air(tmp_path)
    frames, sent = air.frames(*mode, "--length", 200, count=40, gap_us=20)
    packets = air.decode(frames + air.noise(len(frames), -snr), "--no-fcs")
    passed = [packet["psdu"] for packet in packets if packet["decoded_by"]]
    assert set(passed) < set(sent) and len(passed) < len(packets)


def test_no_fcs_does_not_pass_a_long_frame_with_one_spoilt_symbol(tmp_path):
    air = Air(tmp_path)
    frame, _ = air.frames("--mbps", 24, "--length", 2000, gap_us=20)
    frame[6000:6080] += air.noise(80, 3)
    [packet] = air.decode(frame + air.noise(len(frame), -30), "--no-fcs")
    assert packet["decoded_by"] is None
