"""Many sensors: topics, the relay, and CURVE."""
import re
import signal
import subprocess

import pytest
import zmq
import zmq.auth
from zmq.utils.monitor import recv_monitor_message

from harness import (AMPWATCH, AMPWATCHD, PATIENCE_S, Daemon, generate, parse_lines, refusal, run,
                     valid_mpdus)

SENSORS = ["roof", "yard", "mast"]


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    for name in [*SENSORS, "relay", "desk", "stranger"]:
        run(AMPWATCH, "keygen", folder / name)
    return folder


def curve(keys, client, server):
    """A stock client's options, with the keys read by pyzmq."""
    public, secret = zmq.auth.load_certificate(keys / f"{client}.key_secret")
    return {"curve_publickey": public, "curve_secretkey": secret,
            "curve_serverkey": zmq.auth.load_certificate(keys / f"{server}.key")[0]}


def published_at(process):
    process.await_log("publishing on")
    return re.search(r"publishing on (\S+)", process.log)[1]


@pytest.fixture
def start_relay(tmp_path, cleanup):
    return lambda *arguments: cleanup(
        Daemon(tmp_path / "relay.log", "relay", *arguments, program=AMPWATCH))


@pytest.fixture(scope="module")
def traffic(tmp_path_factory):
    folder = tmp_path_factory.mktemp("traffic")
    return {name: (folder / f"{name}.cs16", valid_mpdus(generate(
        folder / f"{name}.cs16", "--frames", 1200, "--length", 40, "--mbps", 24, "--gap-us", 10,
        "--seed", number, "--transmitter", f"02:00:00:00:00:0{number}")))
        for number, name in enumerate(SENSORS, 1)}


def assert_hears_nothing(endpoint, **options):
    """Waits for the handshake to fail, which no length of silence would prove."""
    with zmq.Context.instance().socket(zmq.SUB) as socket:
        for name, value in {"linger": 0, **options}.items():
            setattr(socket, name, value)
        socket.subscribe("")
        with socket.get_monitor_socket() as monitor:
            monitor.rcvtimeo = 1000 * PATIENCE_S
            socket.connect(endpoint)
            while (event := recv_monitor_message(monitor)["event"]) != zmq.EVENT_DISCONNECTED:
                assert event != zmq.EVENT_HANDSHAKE_SUCCEEDED
            socket.disable_monitor()
        assert not socket.poll(50)


def test_three_daemons_reach_a_subscriber_through_a_relay_and_strangers_do_not(
        keys, traffic, start_daemon, start_relay, subscribe):
    upstreams = []
    for name in SENSORS:
        security = ["--curve-key", keys / f"{name}.key_secret", "--curve-allow", keys / "relay.key"]
        daemon = start_daemon("--input", traffic[name][0], "--sensor", name, "--wait-subscriber",
                              "--publish", "tcp://127.0.0.1:*", *(security * (name != "yard")))
        upstreams.append(published_at(daemon) + f",key={keys}/{name}.key" * (name != "yard"))
        if name == "roof":
            assert_hears_nothing(published_at(daemon), **curve(keys, "desk", name))
            daemon.await_log("turned away")
    relay = start_relay(*upstreams, "--publish", "tcp://127.0.0.1:*", "--curve-key",
                        keys / "relay.key_secret", "--curve-allow", keys / "desk.key")
    merged = published_at(relay)
    assert_hears_nothing(merged)
    assert_hears_nothing(merged, **curve(keys, "desk", "stranger"))

    subscriber = subscribe(merged, **curve(keys, "desk", "relay"))
    packets = subscriber.until_stopped()[0]
    assert_hears_nothing(merged, **curve(keys, "stranger", "relay"))
    for _ in SENSORS[1:]:
        packets += subscriber.until_stopped()[0]
    for name in SENSORS:
        own = [packet for packet in packets if packet["sensor"] == name]
        assert valid_mpdus(own) == traffic[name][1]
        assert [packet["seq"] for packet in own] == list(range(1200))
    relay.await_log("turned away")
    relay.stop()


@pytest.mark.threads
def test_a_stalled_subscriber_of_a_relay_harms_no_other(start_relay, subscribe, cleanup,
                                                        socket_folder, endpoint):
    source = cleanup(zmq.Context.instance().socket(zmq.XPUB))
    source.rcvtimeo, source.linger = 1000 * PATIENCE_S, 0
    source.bind(f"ipc://{socket_folder}/source")
    relay = start_relay(f"ipc://{socket_folder}/source", "--publish", endpoint, "--queue", 50)
    stalled = subscribe(endpoint, "s", rcvhwm=1)
    assert source.recv() == b"\1s"
    reader = subscribe(endpoint, "status")
    assert source.recv() == b"\1status"
    for number in range(500):
        source.send_multipart([b"status", b'{"type":"status","seq":%d%s}' % (number, b" " * 9999)])
        assert reader.receive()["seq"] == number
    kept = [stalled.receive()]
    while stalled.socket.poll(100):
        kept.append(stalled.receive())
    assert len(kept) < 500
    relay.stop()


def test_tail_merges_endpoints_and_filters_by_topic(keys, traffic, start_daemon, socket_folder):
    def start_all():
        for name in SENSORS:
            start_daemon("--input", traffic[name][0], "--sensor", name, "--wait-subscriber",
                         "--publish", f"ipc://{socket_folder}/{name}{run_number}", "--curve-key",
                         keys / f"{name}.key_secret", "--curve-allow", keys / "desk.key")
        return [f"ipc://{socket_folder}/{name}{run_number},key={keys}/{name}.key"
                for name in SENSORS] + ["--curve-key", keys / "desk.key_secret"]
    run_number = 1
    result = run(AMPWATCH, "tail", *start_all(), "--count", 3600)
    assert [result.stdout.count(f" {name} ") for name in SENSORS] == [1200] * 3
    assert "; 0 more were missed" in result.stderr
    run_number = 2
    records = parse_lines(run(AMPWATCH, "tail", *start_all(), "--count", 1200, "--json", "--topic",
                              "alert,packet/02:00:00:00:00:02").stdout)
    assert valid_mpdus(records) == traffic["yard"][1] and len(records) == 1200


def test_tail_shows_alerts(degrading, start_daemon, endpoint):
    start_daemon("--input", degrading, "--publish", endpoint, "--wait-subscriber")
    output = run(AMPWATCH, "tail", endpoint, "--count", 360).stdout
    assert "alert raised for 02:00:00:00:00:01: distortion" in output


@pytest.mark.threads
def test_a_reload_revokes_a_connected_key(keys, start_daemon, subscribe, endpoint, tmp_path):
    allowed, config = tmp_path / "allowed", tmp_path / "a.conf"
    bare = curve(keys, "stranger", "roof")["curve_publickey"].decode()
    allowed.write_text((keys / "desk.key").read_text() + f"{bare}  # a visitor\r\n")
    config.write_text("sensor = before")
    daemon = start_daemon("--config", config, "--publish", endpoint, "--status-interval", 0.02,
                          "--curve-key", keys / "roof.key_secret", "--curve-allow", allowed)
    desk, visitor = (subscribe(endpoint, "status", **curve(keys, name, "roof"))
                     for name in ("desk", "stranger"))
    assert desk.receive() and visitor.receive()

    allowed.write_text((keys / "desk.key").read_text())
    config.write_text("sensor = after")
    daemon.process.send_signal(signal.SIGHUP)
    desk.first("status", lambda status: status["sensor"] == "after")
    daemon.await_log("turned away")
    while visitor.socket.poll(50):
        assert visitor.receive()["sensor"] == "before"
    daemon.stop()


def test_keygen_guards_the_secret_and_overwrites_nothing(keys):
    secret = (keys / "desk.key_secret").read_text()
    public, private = zmq.auth.load_certificate(keys / "desk.key_secret")
    assert zmq.curve_public(private) == public
    assert zmq.auth.load_certificate(keys / "desk.key") == (public, None)
    assert (keys / "desk.key_secret").stat().st_mode & 0o077 == 0
    assert "exists" in refusal(AMPWATCH, "keygen", keys / "desk", status=1)
    assert (keys / "desk.key_secret").read_text() == secret
    assert "secret-key" in run(AMPWATCH, "keygen").stdout


def test_going_beyond_loopback_takes_curve_or_permission(keys, tmp_path):
    """--check-config binds nothing, and the relay refuses before it binds."""
    check = [AMPWATCHD, "--check-config", "--publish", "tcp://*:8211"]
    zmq.auth.create_certificates(tmp_path, "theirs", metadata={"name": "made by pyzmq"})
    security = ["--curve-key", tmp_path / "theirs.key_secret", "--curve-allow",
                tmp_path / "theirs.key"]
    run(*check, *security)
    run(*check, "--allow-remote")
    assert "--allow-remote" in refusal(*check)
    assert "--allow-remote" in refusal(*check, *security, "--pdu", "tcp://*:5556")
    assert "--allow-remote" in refusal(AMPWATCH, "relay", f"ipc://{tmp_path}/a", "--publish",
                                       "tcp://nowhere0:8210")
    assert "--curve-allow" in refusal(*check, *security[:2])
    assert "no secret key" in refusal(*check, "--curve-key", keys / "desk.key", *security[2:])
    (tmp_path / "theirs.key").write_text("# ours\n" + "a" * 39)
    assert "theirs.key, line 2" in refusal(*check, *security)
    assert "--curve-key" in refusal(AMPWATCH, "tail", f"ipc://{tmp_path}/a,key={keys}/roof.key")


def test_tail_captures_no_impossible_packet(endpoint, cleanup, tmp_path):
    publisher = cleanup(zmq.Context.instance().socket(zmq.XPUB))
    publisher.bind(endpoint)
    good = ('{"type":"packet","time":"2026-01-02T03:04:05.000006Z","frequency_hz":1e300,"phy":'
            '{"format":"vht","width_mhz":20,"mcs":1},"mpdus":[{"offset":4,"length":20}]}')
    texts = [good, *(good.replace(*change) for change in [
        ('"length":20', '"length":21'), ('"offset":4', '"offset":-4'), ('mhz":20', 'mhz":640'),
        ('"mcs":1', '"mcs":99'), ("2026", "9999"), ("vht", "uhr")])]
    with subprocess.Popen([AMPWATCH, "tail", endpoint, "--count", str(len(texts)), "--pcap", "-"],
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as tail:
        assert publisher.poll(1000 * PATIENCE_S)
        for text in texts:
            publisher.send_multipart([b"packet", text.encode(), b"\xAA" * 24])
        output, log = tail.communicate(timeout=PATIENCE_S)
    assert tail.returncode == 0 and output.count(b"\xAA" * 20) == 1 and b"no capture can" in log
