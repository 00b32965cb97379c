"""Each chain of a transmitter, the receiver's own distortion, and what moves within a frame."""
import collections

import numpy as np
import pytest

import harness
from air import Air, k3, resample

BEACONS = ("--mbps", 6, "--length", 160, "--ssid", "Roof", "--cfo", "31k", "--clock-ppm", 6,
           "--c3", -0.012, "--snr", 28)
ROOM = ("--delay-spread", 30)


def measure(tmp_path, *options, frames=20, decode=()):
    harness.generate(tmp_path / "a.cf32", "--frames", frames, *options)
    packets = harness.decode(tmp_path / "a.cf32", *decode)
    assert len(packets) == frames and all(packet["decoded_by"] for packet in packets)
    return packets


def shifts(packet):
    return tuple(chain["shift_ns"] for chain in packet["pa"].get("chains", []))


def usual_chains(packets, expected):
    """The chains of the frames that show the expected ones, which nearly all must."""
    found = collections.Counter(map(shifts, packets))
    assert found[expected] >= 0.85 * len(packets), found
    return [packet["pa"]["chains"] for packet in packets if shifts(packet) == expected]


def median_k3(frames):
    return np.median([[chain["k3"][0] for chain in chains] for chains in frames], axis=0)


@pytest.mark.parametrize("window", [0, 100])
@pytest.mark.parametrize("expected", [(0,), (0, -200), (0, -100, -200), (0, -50, -100, -150)])
def test_chains_are_counted_whatever_the_window(tmp_path, expected, window):
    packets = measure(tmp_path, *BEACONS, *ROOM, "--chains", len(expected), "--window", window)
    assert median_k3(usual_chains(packets, expected)) == pytest.approx(-0.012, abs=0.0015)
    assert all(set(shifts(packet)) <= set(expected) for packet in packets)
    assert all(packet["pa"]["standard_shifts"] for packet in packets)


def test_one_chain_that_distorts_is_told_from_its_siblings(tmp_path):
    frames = usual_chains(measure(tmp_path, *BEACONS, *ROOM, "--chain-drives", "0,3,0,0"),
                          (0, -50, -100, -150))
    truth = [-0.012, -0.024, -0.012, -0.012]
    assert median_k3(frames) == pytest.approx(truth, abs=0.002)
    errors = [(chain["k3"][0] - true) / chain["k3_se"]
              for chains in frames for chain, true in zip(chains, truth)]
    assert 0.6 < np.std(errors) < 1.5


def test_shares_are_the_chains_powers_and_a_dead_chain_is_absent(tmp_path):
    frames = usual_chains(measure(tmp_path, *BEACONS, "--chain-gains", "0,-100,-3,-6"),
                          (0, -100, -150))
    powers = 10 ** (np.array([0, -3, -6]) / 10)
    shares = np.median([[chain["share_db"] for chain in chains] for chains in frames], axis=0)
    assert shares == pytest.approx(10 * np.log10(powers / powers.sum()), abs=0.5)


def test_shifts_outside_the_standard_are_found_and_said_to_be(tmp_path):
    packets = measure(tmp_path, *BEACONS, *ROOM, "--chain-shifts=-25,-175,-275")
    assert not any(packet["pa"]["standard_shifts"] for packet in packets)
    found = [shifts(packet) for packet in packets if len(shifts(packet)) == 3]
    assert len(found) >= 15
    assert np.median(found, axis=0) == pytest.approx([-25, -175, -275], abs=5)


def test_chains_are_found_in_another_transmitters_frames(tmp_path):
    """The copies are shifted here, symbol by symbol, with hard edges and a cubic of their own."""
    air = Air(tmp_path)
    frame, _ = air.frames("--mbps", 6, "--length", 160, "--ssid", "Roof", "--window", 0)
    starts = [0, 160, *range(320, len(frame) + 1, 80)]
    total = np.zeros(4 * len(frame), complex)
    for advance, gain, c3 in (0, 1, -0.01), (4, 0.6j, -0.04):
        for start, end in zip(starts, starts[1:]):
            tones = np.fft.fft(np.roll(frame[end - 72:end - 8], -8))
            body = 4 * np.fft.ifft(np.r_[tones[:32], np.zeros(192), tones[32:]])
            field = body[(np.arange(4 * (start - end), 0) + 4 * advance) % 256]
            total[4 * start:4 * end] += gain * field * (1 + c3 * (abs(field) ** 2 - 2))
    samples = np.pad(resample(np.pad(total, 800), 1, 4), 400)
    [packet] = air.decode(0.1 * (samples + air.noise(len(samples), -35)))
    assert shifts(packet) == (0, -200)
    chains = packet["pa"]["chains"]
    assert chains[1]["share_db"] - chains[0]["share_db"] == pytest.approx(-4.4, abs=0.5)
    assert [chain["k3"][0] for chain in chains] == pytest.approx([-0.01, -0.04], abs=0.003)


@pytest.mark.parametrize("mode", [BEACONS, ("--phy", "ht", "--mcs", 2, "--c3", -0.012)])
def test_the_receivers_distortion_is_told_from_the_transmitters(tmp_path, mode):
    packets = measure(tmp_path, *mode, "--chains", 2, "--receiver-c3=-0.02",
                      decode=("--chains", "all"))
    own = np.median([packet["pa"]["receiver_k3"][0] for packet in packets])
    level = 10 ** ((np.median([packet["signal"]["power_dbfs"] for packet in packets]) + 15) / 10)
    assert own == pytest.approx(-0.02 * level, abs=0.002)
    assert np.median([k3(packet).real for packet in packets]) < -0.017
    if mode == BEACONS:
        assert median_k3(usual_chains(packets, (0, -200))) == pytest.approx(-0.012, abs=0.002)


def test_a_flat_channel_cannot_show_the_receiver(tmp_path):
    packets = measure(tmp_path, *BEACONS, "--receiver-c3=-0.02")
    assert not any("receiver_k3" in packet["pa"] for packet in packets)
    assert median_k3(usual_chains(packets, (0,))) == pytest.approx(-0.032, abs=0.003)


@pytest.mark.parametrize("path", [("--cfo", "1k"), ("--cfo", "-140k"), ("--cfo", 0, *ROOM)])
def test_the_receivers_image_is_told_from_the_transmitters(tmp_path, path):
    air, image = Air(tmp_path), 0.02 - 0.01j
    frames, _ = air.frames(*BEACONS[:-2], *path, "--iq-gain", 0.5, count=20, gap_us=20)
    samples = 0.1 * (frames + air.noise(len(frames), -30))
    found = [complex(*packet["pa"]["receiver_image"])
             for packet in air.decode(samples + image * samples.conj())
             if "receiver_image" in packet["pa"]]
    assert len(found) >= 15 and abs(np.mean(found) - image) < 0.002


def test_which_frames_are_measured(tmp_path):
    def measured(choice):
        packets = harness.decode(tmp_path / "a.cf32", "--chains", choice)
        return [packet["psdu"] for packet in packets if shifts(packet)]

    truth = harness.generate(tmp_path / "a.cf32", "--frames", 300, "--length", 150, "--gap-us", 20)
    assert measured("none") == [] and len(measured("all")) == 300
    chosen = [packet["psdu"] for packet in truth if int(packet["psdu"][-2:], 16) % 128 == 0]
    assert chosen and measured("sampled") == chosen


@pytest.mark.parametrize("mode", [BEACONS, ("--mbps", 54, "--c3", -0.012, "--snr", 28)])
@pytest.mark.parametrize("change, droop", [(("--droop", 2), 2), (("--gain-step", 1), -1.55),
                                           (("--settling", "30k"), 0)])
def test_gain_and_carrier_that_move_leave_k3_alone(tmp_path, mode, change, droop):
    steady, moving = measure(tmp_path, *mode), measure(tmp_path, *mode, *change)
    ratio = np.mean([k3(packet) for packet in moving]) / np.mean([k3(packet) for packet in steady])
    assert abs(ratio - 1) < 0.05
    assert np.mean([packet["pa"]["droop_db"] for packet in moving]) == pytest.approx(droop, abs=0.2)
    assert np.median([packet["signal"]["evm_compensated_db"] for packet in moving]) < -27


@pytest.mark.parametrize("options, complaint", [
    (("--chain-gains", "0,1", "--chains", 3), "2 values for 3 chains"),
    (("--chain-gains", "0,1,2,3,4"), "up to 4 numbers"),
    (("--chain-shifts", "0,200"), "from -800 to 0"),
    (("--chain-drives", "0,3"), "add --backoff"),
    (("--moving", 0.1), "needs echoes"),
    (("--multipath", "a", "--delay-spread", "30ns"), "of its own"),
    (("--phy", "ht", "--stbc", "--chains", 1), "two chains")])
def test_impossible_chains_are_refused(tmp_path, options, complaint):
    result = harness.run(harness.AMPWATCH, "generate", tmp_path / "a.cf32", *options, status=2)
    assert complaint in result.stderr and not (tmp_path / "a.cf32").exists()


@pytest.mark.parametrize("name, address, expected, shares", [
    ("recorded/cable_a_6mbps.cs16", "e8:de:27:90:6e:42", (-200,), [0]),
    ("recorded/air_n_26mbps.cs16", "e8:de:27:90:6e:42", (0,), [0]),
    ("recorded/air_n_26mbps.cs16", "98:5f:d3:c7:06:27", (0, -200), [-5, -2]),
    ("recorded/drone_24mbps.wav", "a0:14:3d:be:21:31", (0, -200), [-6, -1]),
    ("recorded/rt5572_18mbps.cs16", "13:22:33:44:55:66", (0,), [0]),
    ("access_points/four_chains.cs16", "04:d4:c4:51:c5:84", (0, -50, -100, -150),
     [-8, -4, -6, -7])])
def test_real_transmitters_show_their_chains(corpus, name, address, expected, shares):
    packets = harness.decode(corpus / name, "--rate", "20M", "--chains", "all")
    own = [packet for packet in packets if packet["transmitter"] == address and shifts(packet)]
    assert own and {shifts(packet) for packet in own} == {expected}
    assert [chain["share_db"] for chain in own[0]["pa"]["chains"]] == pytest.approx(shares, abs=2)


def test_a_real_radio_with_odd_shifts_distorts_at_its_own_end(corpus):
    packets = harness.decode(corpus / "access_points/three_networks.cs16")
    assert len(packets) == 3
    for packet in packets:
        assert not packet["pa"]["standard_shifts"]
        assert all(-250 <= shift <= -100 for shift in shifts(packet))
        assert abs(complex(*packet["pa"]["receiver_k3"])) < 0.1 * abs(k3(packet))
