"""What the state folder's database goes through."""
import contextlib
import resource
import signal
import sqlite3

import pytest

from amplifiers import AILING, of_type, records_of, Site, STEADY
from harness import (AMPWATCH, AMPWATCHD, generate, parse_lines, PATIENCE_S, refusal, run,
                     wait_until)


def stored(folder):
    records = parse_lines(run(AMPWATCH, "health", folder, "--json").stdout)
    return {record["transmitter"]: record for record in records}


def await_stored(folder, frames):
    wait_until(lambda: stored(folder).get(STEADY, {}).get("frames") == frames)


def execute(path, statement):
    with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as database:
        return database.execute(statement).fetchall()


@pytest.mark.threads
def test_baselines_survive_kill_9_and_can_be_reset(step, serve, tmp_path):
    folder = tmp_path / "state"
    first = serve("--state-dir", folder)
    first.feed(step[0])
    await_stored(folder, 100)
    first.daemon.stop(signal.SIGKILL, -signal.SIGKILL)
    assert execute(folder / "health.db", "PRAGMA integrity_check") == [("ok",)]

    second = serve("--state-dir", folder)
    second.feed(step[1])
    second.daemon.await_log(f"alert for {AILING}: distortion stepped up")
    second.await_frames(400)
    assert "not in" in refusal(AMPWATCH, "health", folder, "--reset", "02:00:00:00:00:09", status=1)
    run(AMPWATCH, "health", folder, "--reset", AILING)
    second.daemon.await_log(f"alert cleared for {AILING}")
    second.daemon.stop()
    after = stored(folder)
    assert (after[AILING]["baselines"], after[AILING]["alerts"]) == ([], [])
    assert after[STEADY]["state"] == "ok"

    run(AMPWATCH, "health", folder, "--reset", "all")
    third = serve("--state-dir", folder)
    assert third.get(f"transmitters/{STEADY}")["state"] == "learning"


def test_a_full_disk_is_reported_and_made_up_for(step, serve, tmp_path):
    folder = tmp_path / "state"
    site = serve("--state-dir", folder, "--status-interval", 0.1)

    def limit_files(size):
        resource.prlimit(site.daemon.process.pid, resource.RLIMIT_FSIZE,
                         (size, resource.RLIM_INFINITY))
    wait_until(lambda: site.request("/healthz")[0] == 200)
    limit_files(4096)  # room for the log alone
    site.feed(*step)
    site.daemon.await_log(f"cannot write to {folder}/health.db")
    site.await_frames(400)
    assert site.request("/healthz") == (
        200, '{"status":"degraded","state":"receiving","history":"failing"}')
    assert "\nampwatch_history_failing 1\n" in site.request("/metrics")[1]
    limit_files(resource.RLIM_INFINITY)
    site.daemon.await_log("being saved again")
    site.daemon.stop()
    after = stored(folder)[AILING]
    assert after["frames"] == 200 and len(after["alerts"]) == 1


def scribble(path):
    with open(path, "r+b") as file:
        file.seek(3 * 4096)
        file.write(b"\xa5" * 8192)


@pytest.mark.parametrize("spoil, words", [
    (lambda path: path.write_bytes(b"not a database\n" * 99), "damaged"),
    (scribble, "damaged"),
    (lambda path: execute(path, "DROP TABLE baselines"), "damaged"),
    (lambda path: execute(path, "PRAGMA user_version = 2"), "schema version 2"),
    (lambda path: execute(path, "PRAGMA application_id = 7"), "not ampwatch's"),
])
def test_an_unusable_database_is_reported_and_left_as_it_is(recording, tmp_path, spoil, words):
    records_of(recording[0], "--state-dir", tmp_path)
    path = tmp_path / "health.db"
    spoil(path)
    before = path.read_bytes()
    result = run(AMPWATCHD, "--input", recording[0], "--json", "--state-dir", tmp_path)
    assert result.stderr.count(words) == 1 and str(path) in result.stderr
    assert parse_lines(result.stdout, "health")[-1]["frames"] == 20
    assert words in refusal(AMPWATCH, "health", tmp_path, status=1)
    assert path.read_bytes() == before


def test_rows_that_make_no_sense_are_passed_over(step, tmp_path):
    records_of(step[0], "--state-dir", tmp_path)
    path = tmp_path / "health.db"
    execute(path, f"UPDATE baselines SET mcs = 99 WHERE address = '{AILING}'")
    execute(path, "UPDATE transmitters SET ssid = CAST(x'1bff' AS TEXT), last_heard_ns = -9e18")
    after = stored(tmp_path)
    assert after[AILING]["baselines"] == [] and after[STEADY]["ssid"] is None
    assert of_type(records_of(step[0], "--state-dir", tmp_path), "alert") == []


def test_a_database_of_the_first_release_is_carried_on(step, tmp_path):
    records_of(step[0], "--state-dir", tmp_path)
    execute(tmp_path / "health.db", "ALTER TABLE transmitters DROP COLUMN access_point")
    assert stored(tmp_path)[STEADY]["frames"] == 100
    records_of(step[0], "--state-dir", tmp_path)
    assert execute(tmp_path / "health.db", "SELECT address, frames, access_point FROM transmitters "
                   "ORDER BY address") == [(AILING, 200, 0), (STEADY, 200, 1)]


class Switchable:
    """A daemon with a state folder, whose configuration is rewritten."""

    def __init__(self, start_daemon, folder, text):
        self.folder, self.config = folder, folder / "a.conf"
        self.config.write_text(text)
        self.site = Site(start_daemon("--config", self.config, "--state-dir", folder, "--publish",
                                      "none", "--http", "127.0.0.1:*", "--loop", "--realtime"))
        self.site.daemon.await_log("listening")

    def reload(self, text, status=0):
        self.config.write_text(text)
        return run(AMPWATCH, "ctl", "--state-dir", self.folder, "--timeout", PATIENCE_S, "reload",
                   status=status).stderr

    def await_air(self, simulated):
        def heard():
            listed = self.site.get("transmitters")["transmitters"]
            assert {each["simulated"] for each in listed} <= {simulated}
            return any(each["frames"] >= 50 for each in listed)
        wait_until(heard)


def addresses_in(folder):
    return {address for table in ("transmitters", "baselines", "history", "alerts") for (address,)
            in execute(folder / "health.db", f"SELECT address FROM {table}")}


@pytest.fixture
def real_air(tmp_path):
    generate(tmp_path / "real.cs16", "--frames", 10, "--transmitter", STEADY, "--gap-us", "2ms")
    return f"input = {tmp_path}/real.cs16"


def test_simulated_air_never_enters_a_real_history(start_daemon, socket_folder, real_air):
    daemon = Switchable(start_daemon, socket_folder, real_air)
    daemon.await_air(simulated=False)
    for text in ("", "# input = soapy:\nchannel = 6"):
        assert "names no input" in daemon.reload(text, status=1)
    before = daemon.site.get(f"transmitters/{STEADY}")["frames"]
    daemon.reload("input = sim")
    daemon.await_air(simulated=True)
    daemon.site.daemon.await_log("stays in memory")
    assert stored(socket_folder)[STEADY]["frames"] >= before
    for text in (real_air, "input = sim", real_air):
        daemon.reload(text)
    daemon.await_air(simulated=False)
    daemon.reload("input = sim")
    daemon.site.daemon.stop()

    daemon = Switchable(start_daemon, socket_folder, "")
    daemon.await_air(simulated=True)
    assert daemon.site.get("status")["history"] == "memory"
    daemon.site.daemon.stop()
    assert addresses_in(socket_folder) == {STEADY}
    assert stored(socket_folder)[STEADY]["frames"] >= before


@pytest.mark.threads
def test_real_air_does_not_inherit_a_simulated_history(start_daemon, socket_folder, real_air):
    daemon = Switchable(start_daemon, socket_folder, "")
    daemon.await_air(simulated=True)
    daemon.reload(real_air)
    daemon.await_air(simulated=False)
    daemon.site.daemon.stop()
    assert addresses_in(socket_folder) == {STEADY}
    assert {each["simulated"] for each in stored(socket_folder / "simulated").values()} == {True}
