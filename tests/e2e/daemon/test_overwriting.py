"""No output overwrites, moves or removes an input."""
import json
import os
import shutil
import socket
import subprocess

import pytest

from harness import AMPWATCH, AMPWATCHD, PATIENCE_S, isolated, parse_lines, refusal, run

SNAPSHOT = "frame_00001_0123456789abcdef-1"
ROTATED = "air_00001_20240101000000.cs16"
DAEMON = "ampwatchd --json"


@pytest.fixture
def folder(recording, socket_folder, cleanup):
    """Inputs of every kind, some of them under several names."""
    def sigmf(name, **fields):
        (socket_folder / f"{name}.sigmf-meta").write_text(json.dumps({
            "global": {"core:datatype": "ci16_le", "core:sample_rate": 20e6, **fields}}))
    for name in ("snaps", "state", "odd"):
        (socket_folder / name).mkdir()
    for name in ("a.cs16", "v.sigmf-data", "set.bin", ROTATED, f"snaps/{SNAPSHOT}.sigmf-data",
                 "odd/health.db", "state/health.db"):
        shutil.copy(recording[0], socket_folder / name)
    sigmf("v")
    sigmf(f"snaps/{SNAPSHOT}")
    sigmf("named", **{"core:dataset": "set.bin"})
    (socket_folder / "soft.cs16").symlink_to("a.cs16")
    (socket_folder / "old.cs16").symlink_to(ROTATED)
    os.link(socket_folder / "a.cs16", socket_folder / "hard.pcap")
    (socket_folder / "a.conf").write_text("input = a.cs16\n")
    for name in ("own", "peer"):
        run(AMPWATCH, "keygen", socket_folder / name)
    cleanup(socket.socket(socket.AF_UNIX)).bind(str(socket_folder / "feed"))
    return socket_folder


def contents(folder):
    return {path: (path.lstat().st_ino, path.is_file() and path.read_bytes())
            for path in folder.rglob("*")}


def shell(folder, command):
    path = f"{AMPWATCH.parent}:{AMPWATCHD.parent}:{os.environ['PATH']}"
    # Without a terminal, to which a refusal may turn.
    return subprocess.run(["timeout", str(PATIENCE_S), "bash", "-c", command], cwd=folder,
                          env=isolated(PATH=path), text=True, stdin=subprocess.DEVNULL,
                          capture_output=True, start_new_session=True)


@pytest.mark.parametrize("command, words", [
    *((f"{program} {arguments}", words)
      for program in ("ampwatch decode", f"{DAEMON} --input") for arguments, words in [
        ("a.cs16 --pcap a.cs16", "recording"),
        ("a.cs16 --pcap snaps/../soft.cs16", "recording"),
        ("soft.cs16 --pcap hard.pcap", "recording"),
        ("absent.cs16 --pcap ./absent.cs16", "recording"),
        ("v.sigmf-meta --pcap v.sigmf-data", "recording"),
        ("v.sigmf-data --pcap v.sigmf-meta", "recording"),
        ("named.sigmf-meta --pcap set.bin", "recording"),
        ("- --format cs16 --pcap a.cs16 < a.cs16", "recording"),
        ("- --format cs16 --pcap a.cs16 < <(cat a.cs16)", "piped in"),
        ("<(cat a.cs16) --format cs16 --pcap a.cs16", "piped in"),
        ("old.cs16 --pcap air.cs16 --pcap-limit 100k", "could be removed"),
        ("a.cs16 >> soft.cs16", "standard output"),
        ("v.sigmf-meta 1<> v.sigmf-data", "standard output"),
        ("a.cs16 2>> a.cs16", "")]),
    ("ampwatch decode a.cs16 --pcap - >> a.cs16", "standard output"),
    ("ampwatch health a.cs16 --csv >> a.cs16", "standard output"),
    ("ampwatch health state >> state/health.db", "health history"),
    (f"{DAEMON} --config a.conf --pcap a.conf", "configuration file"),
    (f"{DAEMON} --config a.conf --pcap a.cs16 --check-config", "recording"),
    (f"{DAEMON} --config a.conf >> a.conf", "configuration file"),
    (f"{DAEMON} --curve-key own.key_secret --curve-allow peer.key --pcap own.key_secret", "secret"),
    (f"{DAEMON} --curve-key own.key_secret --curve-allow peer.key --pcap peer.key", "allowed"),
    (f"{DAEMON} --state-dir state --pcap state/health.db", "health history"),
    (f"{DAEMON} --state-dir new --pcap new/health.db-wal", "health history"),
    (f"{DAEMON} --input odd/health.db --format cs16 --state-dir odd", "recording"),
    (f"{DAEMON} --input snaps/{SNAPSHOT}.sigmf-meta --snapshot-dir snaps --snapshot-of 02",
     "could be removed"),
    (f"{DAEMON} --input a.cs16 --publish ipc://a.cs16", "recording"),
    *((f"{DAEMON} --input zmq:ipc://feed {option}./feed", "socket")
      for option in ("--publish ipc://", "--pdu ipc://", "--control ")),
    ("ampwatch tail ipc://feed,key=peer.key --curve-key own.key_secret --pcap peer.key", "key"),
    ("ampwatch tail ipc://feed --curve-key own.key_secret >> own.key_secret", "secret key"),
    ("ampwatch extcap --capture --endpoint ipc://feed --curve-key own.key_secret "
     "--fifo own.key_secret", "secret key"),
    ("ampwatch relay ipc://feed --publish ipc://./feed", "socket"),
])
def test_it_is_refused_and_nothing_changes(folder, command, words):
    before = contents(folder)
    result = shell(folder, command)
    assert result.returncode == 2 and words in result.stderr, result.stderr
    assert contents(folder) == before


@pytest.mark.parametrize("command", [
    "ampwatch decode - --format cs16 --pcap /dev/null < /dev/null > /dev/null",
    "for run in 1 2; do cat a.cs16 | ampwatch decode - --format cs16 --pcap a.pcap || exit; done",
    "ampwatch decode old.cs16 --pcap air.pcap --pcap-limit 100k > a.txt",
    f"{DAEMON} --input v.sigmf-meta --snapshot-dir snaps --snapshot-of 02 --pcap v.pcap > v.json",
])
def test_outputs_beside_an_input_are_written(folder, command):
    result = shell(folder, command)
    assert result.returncode == 0, result.stderr


def test_a_reload_spares_the_old_input_and_the_new(folder, start_daemon):
    daemon = start_daemon("--config", "a.conf", "--loop", "--realtime", "--publish", "none",
                          "--http", "none", "--control", "control", cwd=folder)
    daemon.await_log("listening")
    for text in ("input = a.cs16\npcap = soft.cs16", "input = v.sigmf-meta\npcap = a.cs16",
                 "input = v.sigmf-meta\npcap = v.sigmf-data", "input = a.cs16\npcap = a.conf"):
        (folder / "a.conf").write_text(text)
        before = contents(folder)
        assert "overwrite" in refusal(AMPWATCH, "ctl", "--control", "control", "reload", status=1,
                                      cwd=folder)
        assert contents(folder) == before
    status = run(AMPWATCH, "ctl", "--control", "control", "status", "--json", cwd=folder)
    assert parse_lines(status.stdout)[0]["state"] == "receiving"
    daemon.stop()
