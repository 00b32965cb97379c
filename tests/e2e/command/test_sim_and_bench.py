"""The two measuring commands. What they measure is tested in tests/dsp; nothing here is timed."""
import csv
import io
import re

import pytest

from harness import AMPWATCH, decode, isolated, parse_record, refusal, run


def sim(*options):
    result = run(AMPWATCH, "sim", *options)
    rows = [{key: float(value or "nan") for key, value in row.items()}
            for row in csv.DictReader(io.StringIO(result.stdout))]
    return rows, result


@pytest.mark.threads
def test_sim_depends_on_its_seed_alone():
    options = ("--snr", "16:18", "--packets", 40, "--backoff", 7)
    outputs = [sim(*options, "--workers", workers, "--seed", seed)[1].stdout
               for workers, seed in [(1, 1), (3, 1), (1, 2)]]
    assert outputs[0] == outputs[1] != outputs[2]


def test_sim_gives_rates_with_intervals_and_the_crossing():
    rows, result = sim("--snr", "5,15:18:1.5,30", "--packets", 150, "--errors", 20,
                       "--sync", "perfect", "--receiver", "linear", "--known-channel")
    assert [row["snr_db"] for row in rows] == [5, 15, 16.5, 18, 30]
    assert (rows[0]["per"], rows[-1]["per"]) == (1, 0)
    assert rows[0]["packets"] < rows[-1]["packets"] == 150
    assert rows[-1]["per_high"] == pytest.approx(0.025, abs=0.001)  # Wilson's, for none of 150
    for row in rows:
        assert row["per_low"] <= row["per"] <= row["per_high"]
        assert row["ber_low"] <= row["ber"] <= row["ber_high"]
    assert float(re.search(r"lost at (\S+) dB", result.stderr)[1]) == pytest.approx(16.6, abs=0.4)


def test_sim_runs_the_estimator_alone():
    rows, _ = sim("--experiment", "estimator", "--backoff", 6, "--snr", 30, "--packets", 30)
    assert [row["iteration"] for row in rows] == list(range(11))
    assert rows[0]["mse_gain_db"] == 0 and rows[-1]["mse_gain_db"] > 6


@pytest.mark.parametrize("options, cause", [
    (("--snr", "20,10"), "must rise"), (("--snr", "1:2:0"), "does not rise"),
    (("--snr", "high"), "numbers and ranges"), (("--snr", "0:100:0.1"), "128 points"),
    (("--paper-gamma", 1), "--receiver paper"), (("--paper-order", 7), "--receiver paper"),
    (("--experiment", "estimator", "--multipath", "a"), "its own symbols"),
    (("--receiver", "linear", "--known-channel"), "perfect synchronisation"),
    (("--sync", "perfect", "--clock-ppm", 5), "no clock error"),
])
def test_sim_refuses_what_it_would_get_wrong(options, cause):
    assert cause in refusal(AMPWATCH, "sim", *options)


def test_bench_saves_its_loads_and_times_another_command(tmp_path):
    result = run(AMPWATCH, "bench", "54m", "25msps", "--samples", "1e5", "--runs", 1, "--json",
                 "--save", tmp_path / "loads", "--against", f'echo "$@" >> {tmp_path}/calls')
    rows = [parse_record(line) for line in result.stdout.splitlines()]
    assert [(row["load"], bool(row["command"])) for row in rows] == [
        ("54m", False), ("54m", True), ("25msps", False), ("25msps", True)]
    assert rows[0]["frames_sent"] == rows[0]["frames_decoded"] == rows[0]["frames_with_k3"]
    assert rows[0]["frames_sent"] == len(decode(tmp_path / "loads" / "54m.cf32")) > 0
    assert (tmp_path / "calls").read_text().splitlines() == [
        f"{tmp_path}/loads/54m.cf32 20000000 20", f"{tmp_path}/loads/25msps.cf32 25000000 20"]


def test_bench_delivers_live_frames_and_leaves_nothing_behind(tmp_path):
    result = run(AMPWATCH, "bench", "live", "--samples", "1e5", "--runs", 1,
                 env=isolated(TMPDIR=str(tmp_path)))
    assert "last sample to subscriber" in result.stdout
    assert list(tmp_path.iterdir()) == []


def test_bench_names_what_went_wrong():
    assert "no load 'fast'" in refusal(AMPWATCH, "bench", "fast")
    result = run(AMPWATCH, "bench", "noise", "--samples", "1e4", "--against", "exit 3", status=1)
    assert "--against failed: it ended with status 3" in result.stderr
