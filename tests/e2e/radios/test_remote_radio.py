"""A radio behind a real SoapySDRServer.

The server and its client module announce themselves by multicast, so both run in a network
namespace that has nothing but loopback. AMPWATCH_SOAPY_REMOTE names a folder that their packages
were unpacked into; without it, the installed ones are used.
"""
import os
import pathlib
import signal
import subprocess

import pytest

from harness import AMPWATCHD, generate, isolated, replay, valid_mpdus, wait_until
from real_air import join_real_recordings

PREFIX = pathlib.Path(os.environ.get("AMPWATCH_SOAPY_REMOTE", "/")).resolve()
SERVER = PREFIX / "usr/bin/SoapySDRServer"
CLIENT = next(PREFIX.glob("usr/lib/*/SoapySDR/modules0.8/libremoteSupport.so"), None)
EMPTY_BUS = """<busconfig><listen>unix:path={}/bus</listen><policy context="default">
    <allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""


class Process(subprocess.Popen):
    def close(self):
        with self:
            self.kill()


@pytest.fixture
def inside(cleanup, socket_folder):
    """The start of a command line that runs in the test's own network."""
    if not SERVER.exists() or not CLIENT:
        pytest.skip("unpack soapyremote-server and soapysdr0.8-module-remote, as .ci/run does, and "
                    "name the folder in AMPWATCH_SOAPY_REMOTE")
    holder = cleanup(Process(
        ["unshare", "--map-root-user", "--net", "sh", "-c", "ip link set lo up && echo up && cat"],
        stdin=subprocess.PIPE, stdout=subprocess.PIPE))
    if holder.stdout.readline() != b"up\n":
        pytest.skip("this user cannot make a network namespace")
    assert os.readlink(f"/proc/{holder.pid}/ns/net") != os.readlink("/proc/self/ns/net")
    enter = ["nsenter", f"--target={holder.pid}", "--user", "--net", "--preserve-credentials"]

    # The server exits without a system bus, and the real one leads to Avahi and so to the outside.
    (socket_folder / "bus.conf").write_text(EMPTY_BUS.format(socket_folder))
    bus = cleanup(Process([*enter, "dbus-daemon", "--nofork", "--print-address",
                           f"--config-file={socket_folder}/bus.conf"], stdout=subprocess.PIPE))
    address = bus.stdout.readline().decode().strip()
    assert address
    return [*enter, "env", f"DBUS_SYSTEM_BUS_ADDRESS={address}"]


@pytest.fixture
def start_server(tmp_path, inside, cleanup):
    def start():
        log_path = tmp_path / "server.log"
        with open(log_path, "wb") as log:
            server = cleanup(Process([*inside, SERVER, "--bind=127.0.0.1:55132"],
                                     stdout=log, stderr=log, env=isolated()))
        wait_until(lambda: "Press Ctrl+C" in log_path.read_text(), log_path.read_text)
        return server
    return start


@pytest.fixture
def start_client(tmp_path, inside, start_daemon, subscribe, endpoint):
    """Starts the daemon on one of the server's radios, and returns it with a subscriber."""
    (tmp_path / "modules").mkdir()
    (tmp_path / "modules" / CLIENT.name).symlink_to(CLIENT)

    def start(*arguments, **device):
        spec = replay("remote", remote="127.0.0.1:55132",
                      **{f"remote:{key}": value for key, value in device.items()})
        daemon = start_daemon(*inside[1:], AMPWATCHD, "--input", spec, "--publish", endpoint,
                              "--wait-subscriber", *arguments, program=inside[0],
                              env=isolated(SOAPY_SDR_PLUGIN_PATH=str(tmp_path / "modules")))
        return daemon, subscribe(endpoint)
    return start


def test_frames_come_through_a_real_server(tmp_path, start_server, start_client):
    truth = generate(tmp_path / "a.cf32", "--frames", 10)
    start_server()
    _, subscriber = start_client("--channel", 36, driver="uhd", model="b200", link="2e6",
                                 file=tmp_path / "a.cf32", journal=tmp_path / "journal")
    packets = [subscriber.first("packet") for _ in truth]
    assert valid_mpdus(packets) == valid_mpdus(truth)
    assert packets[0]["signal"]["power_dbfs"] == pytest.approx(-15, abs=0.5)
    told = (tmp_path / "journal").read_text()
    assert "setFrequency 5180000000" in told and "remote:prot=tcp" in told
    assert "transfers 512" in told


def test_real_recordings_come_through_a_real_server(corpus, tmp_path, start_server, start_client):
    wanted = join_real_recordings(corpus, tmp_path / "air.cf32")
    start_server()
    _, subscriber = start_client("--channel", 6, driver="lime", link="4e6", loop=1,
                                 file=tmp_path / "air.cf32")

    def completes_them(packet):
        wanted.difference_update(valid_mpdus([packet]))
        return not wanted
    subscriber.first("packet", completes_them)


@pytest.mark.parametrize("fate", [signal.SIGKILL, signal.SIGSTOP], ids=["dead", "frozen"])
def test_the_daemon_outlives_its_server(tmp_path, start_server, start_client, fate):
    generate(tmp_path / "a.cf32", "--frames", 1, "--gap-us", 2000)
    server = start_server()
    daemon, subscriber = start_client("--channel", 36, "--status-interval", 0.05, driver="bladerf",
                                      link="2e6", loop=1, file=tmp_path / "a.cf32")
    first = subscriber.first("packet")
    server.send_signal(fate)
    subscriber.first("status", lambda status: status["state"] == "waiting")
    daemon.await_log("check its SoapySDRServer")
    server.close()
    start_server()
    subscriber.first("status", lambda status: status["state"] == "receiving")
    assert subscriber.first("packet")["run"] == first["run"]
    daemon.stop()


def test_a_scan_over_a_slow_link_labels_every_frame_rightly(tmp_path, start_server, start_client):
    generate(tmp_path / "a.cf32", "--frames", 1, "--gap-us", 2000)
    start_server()
    daemon, subscriber = start_client("--scan", "1,6", "--dwell", 0.02, driver="lime", link="3e6",
                                      loop=1, file=tmp_path / "a.cf32", heard_at="2437e6")
    assert {subscriber.first("packet")["frequency_hz"] for _ in range(40)} == {2437e6}
    daemon.await_log("of its 20 MS/s, so frames are lost")
    assert "waiting for the radio" not in daemon.log and "not shown" not in daemon.log
