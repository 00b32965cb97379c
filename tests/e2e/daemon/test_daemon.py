"""ampwatchd's outputs: standard output, ZeroMQ, and `ampwatch tail`."""
import os
import re
import signal
import subprocess

import pytest
import zmq

from harness import (AMPWATCH, AMPWATCHD, PATIENCE_S, assert_counts_add_up, decode, generate,
                     parse_lines, refusal, run, valid_mpdus, wait_until, without)


@pytest.fixture(scope="module")
def flood(tmp_path_factory):
    """More frames than any queue holds."""
    path = tmp_path_factory.mktemp("flood") / "flood.cs16"
    truth = generate(path, "--frames", 100, "--length", 28, "--gap-us", 16)
    path.write_bytes(40 * path.read_bytes())
    return path, 40 * truth


def test_runs_on_files_need_nothing_and_share_nothing(recording, start_daemon, tmp_path):
    path, _ = recording
    folder = tmp_path / "elsewhere"
    folder.mkdir()
    daemons = [start_daemon("--input", path, "--json", stdout=subprocess.PIPE, cwd=folder)
               for _ in range(3)]
    expected = without(decode(path), "run", "time")
    for daemon in daemons:
        output = daemon.process.stdout.read()
        daemon.wait()
        assert without(parse_lines(output, "packet"), "run", "time") == expected
        assert "warning" not in daemon.log and "publishing" not in daemon.log

        status = parse_lines(output)[-1]
        assert_counts_add_up(status)
        assert status["state"] == "stopped" and status["frames"]["decoded"] == 20
        assert status["samples"]["processed"] == path.stat().st_size // 4
        assert status["signal"]["noise_floor_dbfs"] == pytest.approx(-45, abs=1)
    assert list(folder.iterdir()) == []


def test_a_recording_waits_for_slow_standard_output(flood, start_daemon, subscribe, endpoint):
    path, truth = flood
    daemon = start_daemon("--input", path, "--json", "--publish", endpoint, "--wait-subscriber",
                          stdout=subprocess.PIPE)
    subscriber = subscribe(endpoint, rcvhwm=0)
    subscriber.first("packet")
    while subscriber.socket.poll(300):  # until the unread pipe has brought everything to a halt
        subscriber.receive()
    packets = parse_lines(daemon.process.stdout.read(), "packet")
    daemon.wait()
    assert valid_mpdus(packets) == valid_mpdus(truth)


def test_a_stalled_subscriber_harms_no_other(flood, start_daemon, subscribe, endpoint):
    daemon = start_daemon("--input", flood[0], "--loop", "--publish", endpoint,
                          "--status-interval", 0.05)
    healthy = subscribe(endpoint, rcvhwm=0)
    stalled = subscribe(endpoint, rcvhwm=1)
    sequence = [healthy.first("packet")["seq"]]
    overruns = 0
    while overruns == 0:
        record = healthy.receive()
        if record["type"] == "packet":
            sequence.append(record["seq"])
        elif record["type"] == "status":
            overruns = record["dropped"]["subscriber_overruns"]
    assert sequence == list(range(sequence[0], sequence[-1] + 1))
    daemon.await_log("a subscriber has fallen behind")

    last = stalled.first("packet")["seq"]
    while (following := stalled.first("packet")["seq"]) == last + 1:  # it finds its gap by seq
        last = following
    assert following > last + 1
    stalled.close()
    daemon.stop()


def test_reception_outlives_unread_output_and_log(flood, start_daemon, subscribe, endpoint):
    unread, full_log = os.pipe2(os.O_NONBLOCK)
    with pytest.raises(BlockingIOError):
        while True:
            os.write(full_log, bytes(4096))
    os.set_blocking(full_log, True)
    daemon = start_daemon("--input", flood[0], "--loop", "--realtime", "--json", "--publish",
                          endpoint, "--status-interval", 0.05, stdout=subprocess.PIPE,
                          stderr=full_log)
    subscriber = subscribe(endpoint, "status")
    first = subscriber.first("status", lambda status: status["dropped"]["stdout_records"] > 0)
    subscriber.first("status", lambda s: s["frames"]["decoded"] > first["frames"]["decoded"])
    daemon.stop()
    os.close(unread)
    os.close(full_log)


def test_a_closed_pipe_stops_it_and_a_full_disk_fails_it(recording, start_daemon):
    daemon = start_daemon("--json", stdout=subprocess.PIPE)
    daemon.process.stdout.close()
    daemon.wait()
    with open("/dev/full", "wb") as full:
        result = run(AMPWATCHD, "--input", recording[0], "--json", stdout=full, status=1)
    assert "No space left" in result.stderr


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.threads
def test_a_signal_drains_it(start_daemon, subscribe, signal_number):
    daemon = start_daemon("--publish", "tcp://127.0.0.1:*", "--wait-subscriber")
    daemon.await_log("waiting for a subscriber")
    subscriber = subscribe(re.search(r"publishing on (\S+)", daemon.log)[1], rcvhwm=0)
    assert subscriber.first("packet")["seq"] == 0
    daemon.stop(signal_number)
    packets, status = subscriber.until_stopped()
    assert_counts_add_up(status)
    assert status["input"]["simulated"]
    assert status["samples"]["queued"] == status["frames"]["queued"] == 0
    assert 1 + len(packets) == status["frames"]["decoded"] + status["frames"]["failed"]


def test_a_signal_ends_the_wait_for_a_subscriber(start_daemon, endpoint):
    daemon = start_daemon("--publish", endpoint, "--wait-subscriber")
    daemon.await_log("waiting for a subscriber")
    daemon.stop()


def test_zeromq_filters_by_transmitter(start_daemon, subscribe, endpoint):
    start_daemon("--publish", endpoint)
    subscriber = subscribe(endpoint, "packet/02:00:00:00:00:03")
    assert {subscriber.receive()["transmitter"] for _ in range(4)} == {"02:00:00:00:00:03"}


@pytest.mark.threads
def test_tail_shows_what_decode_does(recording, start_daemon, endpoint):
    path, _ = recording
    outputs = []
    for form in ([], ["--json"]):
        daemon = start_daemon("--input", path, "--publish", endpoint, "--wait-subscriber")
        outputs.append(run(AMPWATCH, "tail", endpoint, "--count", 20, *form).stdout)
        daemon.wait()

    def mode_and_outcome(text):
        return [line[line.index("MHz"):line.index("SNR")] for line in text.splitlines()]
    assert mode_and_outcome(outputs[0]) == mode_and_outcome(run(AMPWATCH, "decode", path).stdout)
    assert without(parse_lines(outputs[1], "packet"), "run", "time") == without(
        decode(path), "run", "time")


def test_tail_trusts_no_publisher(endpoint, cleanup):
    publisher = cleanup(zmq.Context.instance().socket(zmq.XPUB))
    publisher.bind(endpoint)
    with subprocess.Popen([AMPWATCH, "tail", endpoint, "--count", "2"], stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, text=True) as tail:
        wait_until(lambda: publisher.poll(10))
        for message in ([b"packet"], [b"packet", b"[1]", b"", b"", b""], [b"packet", b"{\xff}"],
                        [b"packet", rb'{"type":"packet","run":"a","seq":1,"kind":"\u001b[2J",'
                                    rb'"time":"T\u001b[2J","phy":7,"mpdus":[null]}', b""],
                        [b"packet", b'{"type":"packet","run":"a","seq":9}', b"x"]):
            publisher.send_multipart(message)
        output, log = tail.communicate(timeout=PATIENCE_S)
    assert tail.returncode == 0 and output.count("\n") == 2 and "\x1b" not in output
    assert log.count("not a record") == 3 and "missed 7 frames" in log


def test_a_second_daemon_takes_nothing_over(start_daemon, subscribe, endpoint, tmp_path):
    state = tmp_path / "deep" / "state"
    first = start_daemon("--publish", endpoint, "--state-dir", state, "--sensor", "first")
    on_port = start_daemon("--publish", "tcp://127.0.0.1:*")
    first.await_log("listening")
    on_port.await_log("listening")
    port = re.search(r"publishing on (\S+)", on_port.log)[1]

    assert "in use" in refusal(AMPWATCHD, "--publish", endpoint, status=1)
    assert "in use" in refusal(AMPWATCHD, "--publish", port, status=1)
    assert "in use" in refusal(AMPWATCHD, "--publish", "none", "--state-dir", state, status=1)
    assert subscribe(endpoint).receive()["sensor"] == "first"

    first.stop(signal.SIGKILL, status=-signal.SIGKILL)
    start_daemon("--publish", endpoint, "--state-dir", state, "--sensor", "heir")
    assert subscribe(endpoint).receive()["sensor"] == "heir"


def test_the_default_endpoint_serves_tail_and_is_in_nobodys_way(recording):
    """In a network namespace of its own, away from any daemon that the machine runs."""
    unshare = ["unshare", "--user", "--map-root-user", "--net", "--pid", "--kill-child"]
    if subprocess.run([*unshare, "ip", "link"], capture_output=True).returncode != 0:
        pytest.skip("this user may not make namespaces")
    script = 'ip link set lo up; "$1" & "$2" tail --count 1 && "$1" --input "$3"'
    result = run(*unshare, "--mount-proc", "sh", "-c", script, "sh", AMPWATCHD, AMPWATCH,
                 recording[0])
    assert "02:00:00:00:00:0" in result.stdout
    assert "going on without publishing" in result.stderr and "20 decoded" in result.stderr


def test_a_file_at_the_endpoint_is_left_alone(socket_folder):
    notes = socket_folder / "notes"
    notes.write_text("precious")
    assert "not a socket" in refusal(AMPWATCHD, "--publish", f"ipc://{notes}", status=1)
    assert notes.read_text() == "precious"
