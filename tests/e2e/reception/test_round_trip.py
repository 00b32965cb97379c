"""Random modes, lengths and offsets, from `generate` through the threaded pipeline."""
import random

import pytest

from harness import decode, generate, valid_mpdus


def random_mode(draw):
    phy = draw.choice(["legacy", "ht", "vht"])
    width = draw.choice({"legacy": [5, 10, 20, 20, 40, 80], "ht": [20, 40],
                         "vht": [20, 40, 80, 160]}[phy])
    highest = 7 if phy != "vht" else 8 if width == 20 else 9
    options = ["--phy", phy, "--mcs", draw.randint(0, highest), "--length", draw.randint(28, 1200)]
    if phy != "legacy":
        options += ["--coding", draw.choice(["bcc", "ldpc"])]
        options += [flag for flag in ("--short-gi", "--stbc") if draw.random() < 0.4]
        options += draw.choice([[], ["--mpdus", draw.randint(1, 3)]])
    return width, options


@pytest.mark.parametrize("seed", range(16))
def test_any_frame_comes_back(tmp_path, seed):
    draw = random.Random(seed)
    width, mode = random_mode(draw)
    rate = round(width * 1e6 * draw.choice([1, draw.uniform(1, 2)]))
    offset = round(draw.uniform(-1, 1) * (rate - width * 1e6) / 4)
    capture = ["--channel-width", width, "--rate", rate, "--offset", offset]
    path = tmp_path / "frames.cs16"
    truth = generate(path, *mode, *capture, "--frames", 3, "--gap-us", draw.uniform(0, 30),
                     "--cfo", draw.uniform(-1, 1) * min(width, 20) * 1e4,
                     "--clock-ppm", draw.uniform(-40, 40), "--snr", 36, "--level", -20,
                     "--seed", seed)
    packets = decode(path, *capture, "--workers", draw.randint(1, 3))
    assert valid_mpdus(packets) == valid_mpdus(truth)
    assert [packet["phy"] for packet in packets] == [frame["phy"] for frame in truth]
    for packet, frame in zip(packets, truth):  # within a guard interval
        assert abs(packet["sample"] - frame["sample"]) < 16 * rate / (min(width, 20) * 1e6)
