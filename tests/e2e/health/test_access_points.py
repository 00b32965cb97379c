"""Access points with several chains and networks, from their samples to their alerts."""
import shutil

import numpy as np
import pytest

from access_points import AccessPoint, FAULTS, record, Trial
from amplifiers import of_type, records_of
from harness import AMPWATCH, generate, parse_lines, ROOT, run, wait_until


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    return Trial(tmp_path_factory.mktemp("trial"), seed=1)


def health_of(*arguments):
    records = parse_lines(run(AMPWATCH, "health", *arguments, "--json").stdout)
    return {each["transmitter"]: each for each in of_type(records, "health")}


@pytest.mark.parametrize("name", [name for name in FAULTS if "3 dB" not in name])
def test_each_fault_is_put_down_to_the_right_radio(trial, name):
    fault = FAULTS[name]
    alerts = trial.alerts(trial.senders(fault), 28)
    assert trial.outcome(fault, alerts) == "right", alerts
    if fault.causes == {"receiver"}:
        assert [alert["evidence"] for alert in alerts] == ["channel"]
        assert "lower its gain by" in alerts[0]["message"]


def test_the_receivers_distortion_is_taken_out_of_a_transmitters(tmp_path):
    point = AccessPoint(tmp_path, 2)
    clean, overloaded = (
        health_of(record(tmp_path, [point.beacons(60, *options)]))[point.address()]["k3"][0]
        for options in ((), ("--receiver-c3=-0.02",)))
    assert overloaded == pytest.approx(clean, rel=0.15)


def test_generated_networks_are_one_radio(tmp_path):
    truth = generate(tmp_path / "a.cs16", "--frames", 60, "--networks", 3, "--ssid", "Roof",
                     "--mbps", 6, "--length", 160, "--chains", 4, "--delay-spread", "30ns",
                     "--moving", 0.1)
    addresses = [f"02:00:00:00:00:0{number}" for number in (1, 2, 3)]
    assert [each["transmitter"] for each in truth] == 20 * addresses
    radios = {address: each["radio"] for address, each in health_of(tmp_path / "a.cs16").items()}
    assert radios == dict.fromkeys(addresses, addresses[0])


def test_real_networks_are_one_radio_that_raises_no_alert(corpus, tmp_path):
    samples = np.fromfile(corpus / "access_points/three_networks.cs16", np.int16)
    np.tile(samples, 60).tofile(tmp_path / "a.cs16")
    records = records_of(tmp_path / "a.cs16")
    last = {each["transmitter"]: each for each in of_type(records, "health")}
    assert of_type(records, "alert") == [] and len(last) == 3
    for each in last.values():
        assert (each["radio"], each["state"]) == ("b0:b8:67:f6:b2:d0", "ok")
        assert each["standard_shifts"] is False


def test_chains_join_a_database_of_the_first_release_and_outlive_a_restart(tmp_path):
    shutil.copy(ROOT / "tests/releases/0.1.0/health.db", tmp_path)
    before = health_of(tmp_path)
    point = AccessPoint(tmp_path, 1)
    records_of(record(tmp_path, [point.beacons(64)]), "--state-dir", tmp_path)
    dead = record(tmp_path, [point.beacons(100, gain=point.only_its_chain(-100))])
    [alert] = of_type(records_of(dead, "--state-dir", tmp_path), "alert")
    assert (alert["cause"], alert["shift_ns"]) == ("chain_power", -50 * point.chain)

    after = health_of(tmp_path)
    stored = after.pop(point.address())
    assert [chain["state"] == "alert" for chain in stored["chains"]] == [
        chain == point.chain for chain in range(4)]
    assert stored["alerts"][0]["message"] == alert["message"]
    for address, old in before.items():
        assert (after[address]["baselines"], after[address]["alerts"], after[address]["radio"]) == (
            old["baselines"], old["alerts"], address)
    table = run(AMPWATCH, "health", tmp_path).stdout
    assert "CHAINS OF" in table and "seems dead" in table


def test_chains_and_radios_are_served(serve, tmp_path):
    point = AccessPoint(tmp_path, 1)
    site = serve()
    site.feed(record(tmp_path, [point.beacons(64, network=network) for network in range(2)]))
    site.await_frames(128)
    second = point.address(1)
    assert site.get(f"transmitters/{second}")["radio"] == point.address()
    metrics = site.request("/metrics")[1]
    assert f'radio="{point.address()}"' in metrics
    assert f'ampwatch_chain_share_db{{transmitter="{second}",shift_ns="-150"}}' in metrics
    wait_until(lambda: len(site.get(f"transmitters/{second}/history")["chains"]) == 4)
    last = [chain["points"][-1] for chain in site.get(f"transmitters/{second}/history")["chains"]]
    assert sum(10 ** (each["share_db"] / 10) for each in last) == pytest.approx(1, abs=0.1)
