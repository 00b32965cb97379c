"""The control socket and `ampwatch ctl`."""
import json
import os
import pathlib
import random
import re
import stat

import pytest
import zmq

from harness import AMPWATCH, AMPWATCHD, PATIENCE_S, isolated, refusal, replay, run, wait_until

pytestmark = pytest.mark.threads


@pytest.fixture
def ctl(socket_folder):
    return lambda *words, **options: run(AMPWATCH, "ctl", "--state-dir", socket_folder, *words,
                                         **options)


@pytest.fixture
def radio(start_daemon, socket_folder, endpoint, recording, tmp_path):
    (tmp_path / "a.conf").write_text("channel = 36\ngain = 20")
    daemon = start_daemon("--input", replay("hackrf", file=recording[0], link=1e6), "--rate", "20M",
                          "--config", tmp_path / "a.conf", "--publish", endpoint, "--state-dir",
                          socket_folder, "--status-interval", 0.05, "--http", "none", umask=0)
    daemon.await_log("listening")
    return daemon


def tuning(ctl):
    status = json.loads(ctl("status", "--json").stdout)
    return status["input"]["frequency_hz"], status["input"]["gain_db"], status["sensor"]


def test_retune_gain_and_reload(radio, ctl, subscribe, endpoint, tmp_path):
    subscriber = subscribe(endpoint, "status", rcvhwm=0)  # it is read only at the end
    first = subscriber.receive()
    assert "input.frequency_hz: 5180000000\n" in ctl("status").stdout
    ctl("retune", 6)
    ctl("gain", 31)
    assert tuning(ctl)[:2] == (2437e6, 31)
    ctl("retune", "5.5G")
    assert "cannot be 199 dB on this radio" in ctl("gain", 199, status=1).stderr
    assert "channel" in ctl("retune", "nowhere", status=1).stderr
    assert tuning(ctl)[:2] == (5500e6, 31)

    (tmp_path / "a.conf").write_bytes(b"chanel\xff = 1")
    assert "a.conf, line 1" in ctl("reload", status=1).stderr
    (tmp_path / "a.conf").write_text("channel = 1\nsensor = new")
    ctl("reload")
    assert tuning(ctl) == (2412e6, None, "new")
    radio.stop()
    statuses = [first]
    while statuses[-1]["state"] != "stopped":
        statuses.append(subscriber.receive())
    assert [status["seq"] - first["seq"] for status in statuses] == list(range(len(statuses)))
    assert "No such file" in ctl("status", status=1).stderr


def test_a_baseline_is_reset(start_daemon, ctl, subscribe, socket_folder, endpoint, recording):
    daemon = start_daemon("--input", recording[0], "--loop", "--publish", endpoint, "--state-dir",
                          socket_folder, "--http", "none")
    subscribe(endpoint, "health").receive()
    ctl("reset-baseline", "02:00:00:00:00:01")
    daemon.await_log("reset the baselines")
    assert "no baseline" in ctl("reset-baseline", "02:00:00:00:00:09", status=1).stderr
    assert "no radio" in ctl("retune", 6, status=1).stderr
    assert "no radio" in ctl("gain", 6, status=1).stderr
    assert "is no request" in ctl("gain", "loud", status=2).stderr
    daemon.stop()


def test_bad_requests_get_an_error_and_change_nothing(radio, ctl, socket_folder, cleanup):
    before = tuning(ctl)
    client = cleanup(zmq.Context.instance().socket(zmq.REQ))
    client.rcvtimeo, client.linger = 1000 * PATIENCE_S, 0
    client.connect(f"ipc://{socket_folder}/control")
    good = b'{"command":"retune","channel":"6"}'
    noise = random.Random(1)
    requests = [[text] for text in (
        b"", b"retune 6", b"[]", b"{}", b"\xff\0", good[:-1], good + b"x", b"[" * 4000,
        good + b" " * 4096, good + b" " * (8 << 20), b'{"command":7}', b'{"command":"explode"}',
        b'{"command":"retune"}', b'{"command":"retune","channel":6}',
        b'{"command":"retune","channel":"6","channel":"1"}',
        b'{"command":"retune","channel":"6","frequency_hz":2e9}',
        b'{"command":"retune","channel":"6\\u0000"}', b'{"command":"retune","frequency_hz":-1}',
        ('{"command":"retune","channel":"a%s"}' % ("é" * 900)).encode(),
        b'{"command":"gain","gain_db":1e999}', b'{"command":"gain","gain_db":1e99}',
        b'{"command":"gain","gain_db":"9"}', b'{"command":"reload","force":true}',
        b'{"command":"reset-baseline","transmitter":"%n%s"}',
        *(noise.randbytes(noise.randrange(6000)) for _ in range(100)))]
    for request in [*requests, [good, good], [b"", good], [good] * 50]:
        client.send_multipart(request)
        reply = client.recv_json()
        assert reply["ok"] is False and reply["error"], request
    assert tuning(ctl) == before and radio.log.count("listening") == 1

    client.send(good)
    assert client.recv_json() == {"ok": True} and tuning(ctl)[0] == 2437e6
    radio.stop()


def strangers_environment(folder):
    """With every sanitizer option kept, and the suppressions where a stranger can read them."""
    def share(option):
        copy = folder / "tsan.supp"
        copy.write_text(pathlib.Path(option[1]).read_text())
        copy.chmod(0o644)
        return f"suppressions={copy}"
    return isolated(ASAN_OPTIONS=f"{os.environ.get('ASAN_OPTIONS', '')}:detect_leaks=0",
                    TSAN_OPTIONS=re.sub("suppressions=([^:]+)", share,
                                        os.environ.get("TSAN_OPTIONS", "")))


def test_only_the_owner_and_the_group_can_open_it(radio, socket_folder):
    path = socket_folder / "control"
    assert stat.S_IMODE(path.stat().st_mode) == 0o660
    assert "in use" in refusal(AMPWATCHD, "--json", "--control", path, status=1)
    for place in ("tcp://127.0.0.1:1", "ipc://@abstract"):
        assert "permissions" in refusal(AMPWATCHD, "--check-config", "--control", place)
    if os.geteuid() == 0:
        socket_folder.chmod(0o755)
        with open(AMPWATCH, "rb") as program:  # a stranger may not be let into the build's folder
            ask = [f"/proc/self/fd/{program.fileno()}", "ctl", "--control", path, "status"]
            options = {"user": 65534, "extra_groups": [], "pass_fds": [program.fileno()],
                       "env": strangers_environment(socket_folder)}
            assert "join the socket's group" in refusal(*ask, group=65534, status=1, **options)
            run(*ask, group=path.stat().st_gid, **options)
    radio.stop()
    wait_until(lambda: not path.exists())
