"""Health and alert records from real frames, and `ampwatch health`."""
import csv
import io
import os

import numpy as np
import pytest

from amplifiers import AILING, BACKOFF_FOR_28_DB, Channel, MARKUP, of_type, records_of, STEADY
from harness import AMPWATCH, AMPWATCHD, parse_lines, refusal, run, without


@pytest.fixture(scope="module")
def whole(step):
    path = step[0].with_name("whole.cf32")
    path.write_bytes(step[0].read_bytes() + step[1].read_bytes())
    return path


def test_a_3_db_rise_is_flagged_within_100_frames_for_that_transmitter_alone(whole):
    records = records_of(whole)
    [alert] = of_type(records, "alert")
    assert (alert["transmitter"], alert["cause"], alert["state"]) == (AILING, "step", "raised")
    assert alert["before"]["distortion_db"] == pytest.approx(-28, abs=0.4)
    assert alert["after"]["distortion_db"] == pytest.approx(-25, abs=0.4)
    before_it = [packet for packet in of_type(records[:records.index(alert)], "packet")
                 if packet["transmitter"] == AILING]
    print(f"flagged after {len(before_it) - 100} frames")
    assert 100 < len(before_it) < 200 and alert["sample"] == before_it[-1]["sample"]

    assert [record["type"] for record in records[-3:]] == ["health", "health", "status"]
    last = {record["transmitter"]: record for record in of_type(records, "health")}
    assert (last[AILING]["state"], last[STEADY]["state"]) == ("alert", "ok")
    assert last[AILING]["frames"] == last[STEADY]["frames"] == 200
    assert last[AILING]["change_db"] == pytest.approx(3, abs=0.5)
    assert last[STEADY]["backoff_db"] == pytest.approx(BACKOFF_FOR_28_DB, abs=0.4)
    assert 2.3 < last[STEADY]["curves"]["amplitude"][-1] < 3.3


def front_end(samples, k3):
    return samples * (1 + k3 * np.abs(samples) ** 2)


def rails(samples, level):
    return np.clip(samples.real, -level, level) + 1j * np.clip(samples.imag, -level, level)


def assert_only_the_receiver_is_blamed(recording, evidence):
    alerts = of_type(records_of(recording), "alert")
    assert [(alert["transmitter"], alert["cause"], alert["evidence"]) for alert in alerts] == [
        (None, "receiver", evidence)]


@pytest.mark.parametrize("overload, evidence", [
    (lambda samples: front_end(samples, -0.025), "together"),
    (lambda samples: rails(samples, 0.15), "clipping")])
def test_overload_is_blamed_on_the_receiver(step, tmp_path, overload, evidence):
    clean = np.fromfile(step[0], np.complex64)
    spoilt = overload(clean) if evidence == "clipping" else overload(10 * clean) / 10
    assert_only_the_receiver_is_blamed(Channel(tmp_path).save(np.r_[clean, spoilt]), evidence)


def test_distortion_that_follows_the_level_is_blamed_on_the_receiver(tmp_path):
    channel = Channel(tmp_path)
    frames = channel.rows(AILING, 13, 200)
    frames[60:] *= 10 ** (channel.random.uniform(0, 14, (140, 1)) / 20)
    assert_only_the_receiver_is_blamed(channel.record(front_end(frames.ravel(), -0.002)), "level")


def test_real_transmitters_raise_no_alert(corpus, tmp_path):
    """One device's recordings at every rate, end to end and over and over."""
    files = sorted(corpus.glob("recorded/cable_*")) + sorted(corpus.glob("recorded/air_n_*"))
    joined = tmp_path / f"joined{files[0].suffix}"
    joined.write_bytes(b"".join(path.read_bytes() * 8 for path in files))
    records = records_of(joined, "--rate", 20e6)
    device = [record for record in of_type(records, "health")
              if record["transmitter"] == "e8:de:27:90:6e:42"][-1]
    assert of_type(records, "alert") == []
    assert device["state"] == "ok" and -48 < device["distortion_db"] < -35


def test_the_command_gives_the_daemons_figures_from_a_recording_or_its_state(whole, tmp_path):
    named = ["--names", f"{AILING}=Roof", "--alert-rise", 2]
    daemon = of_type(records_of(whole, "--state-dir", tmp_path, *named), "health")[-2:]
    stored = parse_lines(run(AMPWATCH, "health", "--state-dir", tmp_path, "--json").stdout)
    direct = parse_lines(run(AMPWATCH, "health", whole, "--json", *named).stdout)
    assert without(stored, "run", "seq") == without(daemon, "run", "seq")
    assert [record["type"] for record in direct] == ["alert", "health", "health"]
    assert [record["k3"] for record in direct[1:]] == [record["k3"] for record in daemon]

    table = run(AMPWATCH, "health", "--state-dir", tmp_path).stdout.splitlines()
    assert table[2].split()[:3] == [AILING, "alert", "200"] and table[2].endswith("Roof")
    assert table[3].endswith(MARKUP) and "stepped up" in table[-1]
    rows = list(csv.DictReader(io.StringIO(run(AMPWATCH, "health", tmp_path, "--csv").stdout)))
    assert (rows[0]["name"], rows[0]["alerts"], rows[1]["ssid"]) == ("Roof", "step", f"'{MARKUP}")
    assert float(rows[0]["distortion_db"]) == daemon[0]["distortion_db"]
    assert None not in rows[1] and None not in rows[1].values()
    if os.path.exists("/usr/share/ieee-data/oui.csv"):
        assert rows[0]["vendor"] == "" and "TP-LINK" in rows[1]["vendor"].upper()


def test_an_ignored_transmitter_has_packets_but_no_health(whole):
    records = records_of(whole, "--ignore", "all", "--watch", STEADY)
    assert {record["transmitter"] for record in records
            if record["type"] in ("health", "alert")} == {STEADY}
    assert len(of_type(records, "packet")) == 400


@pytest.mark.parametrize("program, arguments, words", [
    (AMPWATCH, "health --state-dir /nonexistent", "/nonexistent/health.db"),
    (AMPWATCH, "health a.cs16 --json --csv", "--csv"),
    (AMPWATCH, "health a.cs16 --reset 02:00:00:00:00:01", "recording"),
    (AMPWATCH, "health --reset roof", "address"),
    (AMPWATCH, "generate - --ssid roof --phy vht", "A-MPDU"),
    (AMPWATCHD, "--watch 02:00", "whole address"),
    (AMPWATCHD, "--http 127.0.0.1:99999", "--http"),
])
def test_wrong_usage_is_refused(program, arguments, words):
    assert words in refusal(program, *arguments.split())
