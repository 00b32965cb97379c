"""A wide capture hears every frame inside it, once."""
import numpy as np
import pytest

from air import Air, k3, overlay, resample
from harness import valid_mpdus

WIDE = ("--channel-width", 80, "--frequency", 5210e6)
LANES_MHZ = [-30, -10, 10, 30]


@pytest.fixture
def air(tmp_path):
    return Air(tmp_path, 80e6)


def frame_at(air, centre_mhz, width_mhz, *options):
    return air.frames("--channel-width", width_mhz, "--offset", centre_mhz * 1e6, *options,
                      gap_us=5)


def heard(packets):
    """Each packet's centre, width and valid MPDUs."""
    return [(round(packet["frequency_hz"] / 1e6) - 5210, packet["phy"]["width_mhz"],
             valid_mpdus([packet])) for packet in packets]


@pytest.mark.parametrize("noise_db", [-28, -np.inf])
@pytest.mark.parametrize("phy", ["legacy", "ht", "vht"])
def test_frames_decode_wherever_they_sit(air, phy, noise_db):
    places = [(mhz, 20) for mhz in LANES_MHZ] + [(-20, 40), (0, 40), (20, 40)]
    places += [(-25, 20), (0, 20), (15, 20), (-15, 40), (10, 40)]  # as channels lie at 2.4 GHz
    places += [(0, 80)] * (phy != "ht")
    frames = [frame_at(air, *place, "--phy", phy, "--mcs", 5, "--cfo", 80e3) for place in places]
    capture = np.concatenate([samples for samples, _ in frames])
    packets = air.decode(capture + air.noise(len(capture), noise_db), *WIDE)
    assert heard(packets) == [(*place, sent) for place, (_, sent) in zip(places, frames)]


@pytest.mark.parametrize("stagger", [0, 7, 900])
@pytest.mark.parametrize("mode", [("--mbps", 6), ("--mbps", 36), ("--phy", "vht", "--mcs", 4)])
def test_four_channels_at_once_are_four_frames(air, mode, stagger):
    frames = [frame_at(air, mhz, 20, *mode) for mhz in LANES_MHZ]
    capture = overlay(*[(i * stagger, samples) for i, (samples, _) in enumerate(frames)])
    packets = air.decode(capture + air.noise(len(capture), -22), *WIDE)
    assert sorted(heard(packets)) == [(mhz, 20, sent) for mhz, (_, sent) in zip(LANES_MHZ, frames)]


def test_channels_1_6_and_11_are_heard_together(air):
    frames = [frame_at(air, mhz, 20, "--mbps", 24) for mhz in (-25, 0, 25)]
    capture = overlay(*[(i * 3000, samples) for i, (samples, _) in enumerate(frames)])
    packets = air.decode(capture + air.noise(len(capture), -20), *WIDE)
    assert heard(packets) == [(mhz, 20, sent) for mhz, (_, sent) in zip((-25, 0, 25), frames)]


@pytest.mark.parametrize("centre_mhz", [-15, -10, 0, 5])
def test_a_compressed_frame_leaves_no_phantom_beside_it(air, centre_mhz):
    frames, sent = air.frames("--offset", centre_mhz * 1e6, "--mbps", 12, "--length", 40,
                              "--backoff", 8, count=60, gap_us=10)
    packets = air.decode(frames + air.noise(len(frames), -24), *WIDE)
    assert heard(packets) == [(centre_mhz, 20, [mpdu]) for mpdu in sent]


@pytest.mark.parametrize("phy", ["legacy", "ht"])
def test_a_much_weaker_look_alike_further_off_is_heard(air, phy):
    frames = [frame_at(air, mhz, 20, "--phy", phy, "--mcs", 2) for mhz in (-30, 30)]
    capture = frames[0][0] + frames[1][0] / 50
    packets = air.decode(capture + air.noise(len(capture), -60), *WIDE)
    assert sorted(heard(packets)) == [(-30, 20, frames[0][1]), (30, 20, frames[1][1])]


def test_two_like_frames_side_by_side_are_not_one_wide_one(air):
    frames = [frame_at(air, mhz, 40, "--phy", "ht", "--mcs", 3) for mhz in (-20, 20)]
    capture = frames[0][0] + frames[1][0]
    packets = air.decode(capture + air.noise(len(capture), -25), *WIDE)
    assert sorted(heard(packets)) == [(-20, 40, frames[0][1]), (20, 40, frames[1][1])]


@pytest.mark.parametrize("mode", [("--mbps", 6), ("--phy", "vht", "--mcs", 1)])
def test_a_wide_frame_in_fading_and_noise_is_heard_once(air, mode):
    frames, sent = air.frames("--channel-width", 80, *mode, "--length", 60, "--multipath", "b",
                              "--backoff", 6, count=60, gap_us=20)
    packets = air.decode(frames + air.noise(len(frames), -14), *WIDE)
    assert heard(packets) == [(0, 80, [mpdu]) for mpdu in sent]


@pytest.mark.parametrize("centre_mhz, width_mhz", [(30, 20), (-10, 20), (20, 40), (0, 80)])
def test_resampling_and_channelising_stay_50_db_down(tmp_path, centre_mhz, width_mhz):
    source = Air(tmp_path, width_mhz * 1e6)
    frames, sent = source.frames("--phy", "vht", "--channel-width", width_mhz, count=3, gap_us=20)
    air = Air(tmp_path, 122.88e6)
    capture = resample(frames, 12288 // 4, width_mhz * 100 // 4)
    capture *= air.tone(len(capture), (centre_mhz + 13.7) * 1e6)
    packets = air.decode(capture, *WIDE, "--offset", 13.7e6)
    assert heard(packets) == [(centre_mhz, width_mhz, [mpdu]) for mpdu in sent]
    assert max(packet["signal"]["evm_db"] for packet in packets) < -50
    assert max(abs(k3(packet)) for packet in packets) < 2e-4


def test_an_offset_picks_one_channel_from_beside_a_stronger(tmp_path):
    air = Air(tmp_path, 50e6)
    wanted, sent = frame_at(air, 10, 20, "--mbps", 24)
    other, _ = frame_at(air, -10, 20, "--mbps", 12)
    capture = overlay((0, wanted), (0, 3 * other), (len(other), 100 * other))
    packets = air.decode(capture + air.noise(len(capture), -25), "--offset", 10e6)
    assert valid_mpdus(packets) == sent and len(packets) == 1


def test_a_frame_wider_than_the_channel_is_named_and_hides_nothing(tmp_path):
    air = Air(tmp_path, 40e6)
    wide, _ = frame_at(air, 0, 40, "--phy", "ht")
    narrow, sent = frame_at(air, 10, 20)
    capture = np.concatenate([wide, narrow])
    assert valid_mpdus(air.decode(capture, "--offset", 10e6)) == sent
    assert "1 unsupported: wider than the channel" in air.summary(capture, "--offset", 10e6)
