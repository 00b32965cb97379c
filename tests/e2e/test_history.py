"""What the state folder's database goes through."""
import contextlib
import resource
import signal
import sqlite3

import pytest

from amplifiers import AILING, of_type, records_of, STEADY
from harness import AMPWATCH, AMPWATCHD, parse_lines, refusal, run, wait_until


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
