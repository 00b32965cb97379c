"""Staying on: systemd, the journal, faults of the radio, and overload."""
import os
import re
import shutil
import signal
import socket

import pytest

from harness import (AMPWATCHD, BUILD, PATIENCE_S, assert_counts_add_up, generate, isolated,
                     replay, run)


@pytest.fixture
def start_radio(start_daemon, endpoint):
    return lambda radio, *arguments, **options: start_daemon(
        "--input", radio, "--channel", 6, "--rate", "20M", "--publish", endpoint,
        "--status-interval", 0.05, *arguments, **options)


class Manager:
    """The socket on which systemd would listen."""

    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind(str(path))
        self.socket.settimeout(PATIENCE_S)
        self.environment = isolated(NOTIFY_SOCKET=str(path), WATCHDOG_USEC="400000")

    def until(self, start):
        """The messages before one that starts so."""
        messages = []
        while not (message := self.socket.recv(4096).decode()).startswith(start):
            messages.append(message)
        return messages

    def close(self):
        self.socket.close()


@pytest.fixture
def manager(socket_folder, cleanup):
    return cleanup(Manager(socket_folder / "notify"))


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
@pytest.mark.parametrize("built, name", [("ampwatchd.service", "ampwatchd.service"),
                                         ("ampwatchd@.service", "ampwatchd@roof.service"),
                                         ("ampwatch-relay.service", "ampwatch-relay.service")])
def test_the_units_are_valid_and_hardened(tmp_path, built, name):
    unit = tmp_path / name
    text = (BUILD / "systemd" / built).read_text()
    unit.write_text(re.sub(r"=/\S*/ampwatchd? ", f'="{AMPWATCHD}" ', text))
    result = run("systemd-analyze", "verify", "--man=no", unit)
    assert "ampwatch" not in result.stdout + result.stderr
    run("systemd-analyze", "security", "--offline=true", "--threshold=25", unit)


def test_systemd_is_told_each_step_while_the_radio_is_absent(start_radio, manager, tmp_path):
    daemon = start_radio(replay(plug=tmp_path / "plug"), env=manager.environment)
    for message in ("READY=1", "STATUS=waiting", "WATCHDOG=1", "WATCHDOG=1"):
        manager.until(message)
    (tmp_path / "plug").touch()
    manager.until("STATUS=receiving")
    manager.until("WATCHDOG=1")
    daemon.process.send_signal(signal.SIGHUP)
    manager.until("RELOADING=1")
    manager.until("READY=1")
    daemon.process.terminate()
    manager.until("STOPPING=1")
    daemon.wait()


@pytest.mark.threads
def test_a_read_that_never_returns_starves_the_watchdog_and_fails(start_radio, manager):
    daemon = start_radio(replay(hang_at=0), "--hang-timeout", 2, env=manager.environment)
    manager.until("STATUS=receiving")
    feeds = manager.until("STOPPING=1").count("WATCHDOG=1")
    daemon.wait(status=1)
    assert "a read from the input has hung" in daemon.log
    assert feeds < 10  # of the twenty that were due


def test_the_journal_gets_priorities(tmp_path, start_daemon):
    with open(tmp_path / "journal", "w+") as journal:
        stream = os.fstat(journal.fileno())
        start_daemon("--input", "-", "--format", "cf32", "--json", stderr=journal,
                     env=isolated(JOURNAL_STREAM=f"{stream.st_dev}:{stream.st_ino}")).wait()
        journal.seek(0)
        assert {line[:3] for line in journal} == {"<4>", "<6>"}


@pytest.mark.parametrize("driver, event, counted", [
    ("uhd", "overflows", True), ("hackrf", "overflows", False), ("lime", "gaps", True)])
def test_losses_are_told_apart(recording, start_radio, subscribe, endpoint, driver, event, counted):
    path, truth = recording
    lose_at = truth[10]["sample"] - 1000
    lost = truth[12]["sample"] - truth[10]["sample"]
    daemon = start_radio(replay(driver, file=path, lose_at=lose_at, lose=lost, link=1e6),
                         "--wait-subscriber")
    subscriber = subscribe(endpoint)
    last = subscriber.first("packet", lambda packet: packet["psdu"] == truth[-1]["psdu"])
    # Not the last status: in time, the slow link itself shows as a loss.
    status = subscriber.first("status", lambda status: status["frames"]["decoded"] >= 18)
    daemon.stop()

    assert {name: count for name, count in status["events"].items() if count} == {event: 1}
    assert status["samples"]["lost"] == lost * counted
    assert status["frames"]["decoded"] == 18
    assert abs(last["sample"] - truth[-1]["sample"] + lost * (not counted)) <= 2
    assert {"overflows": "overflowed", "gaps": "gap in the timestamps"}[event] in daemon.log


@pytest.mark.threads
def test_a_radio_that_comes_at_another_rate_gets_a_new_pipeline(start_daemon, subscribe, endpoint,
                                                                tmp_path):
    path, plug = tmp_path / "fast.cf32", tmp_path / "plug"
    truth = generate(path, "--frames", 2, "--mbps", 12, "--rate", "25M")
    daemon = start_daemon("--input", replay(file=path, loop=1, plug=plug, rates=25e6, link=1e6),
                          "--channel", 36, "--publish", endpoint, "--status-interval", 0.05)
    subscriber = subscribe(endpoint)
    assert subscriber.first("status", lambda s: s["events"]["outages"])["state"] == "waiting"
    plug.touch()
    subscriber.first("packet", lambda packet: packet["psdu"] == truth[0]["psdu"])
    assert subscriber.first("status")["input"]["sample_rate_hz"] == 25e6
    daemon.stop()


def test_overload_is_shed_counted_and_logged_sparingly(start_radio, subscribe, endpoint, tmp_path):
    path = tmp_path / "hard.cf32"
    generate(path, "--frames", 40, "--backoff", 6, "--snr", 24, "--gap-us", 16)
    daemon = start_radio(replay(file=path, loop=1, link=1e12), "--workers", 1)
    subscriber = subscribe(endpoint, "status")

    def sheds_both(status):
        assert_counts_add_up(status)
        return status["frames"]["rescues_shed"] and status["frames"]["shed"]
    subscriber.first("status", sheds_both)
    for _ in range(15):
        assert_counts_add_up(subscriber.receive())
    daemon.stop()
    assert 1 <= daemon.log.count("overloaded") <= 5
