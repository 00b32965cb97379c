"""A radio behind a real SoapySDRServer.

The server and its client module announce themselves by multicast, so both run in a network
namespace that has nothing but loopback. AMPWATCH_SOAPY_REMOTE names a folder that their packages
were unpacked into; without it, the installed ones are used.
"""
import os
import pathlib
import subprocess

import pytest

from harness import AMPWATCHD, generate, isolated, valid_mpdus, wait_until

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
        pytest.skip("SoapySDRServer is not installed, and AMPWATCH_SOAPY_REMOTE does not hold it")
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


def test_frames_come_through_a_real_server(tmp_path, inside, cleanup, subscribe, endpoint):
    truth = generate(tmp_path / "a.cf32", "--frames", 10)
    log_path, journal = tmp_path / "server.log", tmp_path / "journal"
    with open(log_path, "wb") as log:
        cleanup(Process([*inside, SERVER, "--bind=127.0.0.1:55132"],
                        stdout=log, stderr=log, env=isolated()))
    wait_until(lambda: "Press Ctrl+C" in log_path.read_text(), log_path.read_text)

    (tmp_path / "modules").mkdir()
    (tmp_path / "modules" / CLIENT.name).symlink_to(CLIENT)
    spec = ("soapy:driver=remote,remote=127.0.0.1:55132,remote:driver=bladerf,remote:link=2e6,"
            f"remote:file={tmp_path}/a.cf32,remote:journal={journal}")
    cleanup(Process([*inside, AMPWATCHD, "--input", spec, "--publish", endpoint,
                     "--channel", "36", "--wait-subscriber"],
                    env=isolated(SOAPY_SDR_PLUGIN_PATH=str(tmp_path / "modules"))))
    subscriber = subscribe(endpoint, "packet")
    packets = [subscriber.receive() for _ in truth]
    assert valid_mpdus(packets) == valid_mpdus(truth)
    assert packets[0]["signal"]["power_dbfs"] == pytest.approx(-15, abs=0.5)
    told = journal.read_text()
    assert "setFrequency 5180000000" in told and "remote:prot=tcp" in told
