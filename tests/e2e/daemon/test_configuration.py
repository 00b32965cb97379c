"""The configuration file: reading, checking and reloading it."""
import re
import signal
import subprocess

import pytest

from amplifiers import AILING, STEADY, records_of
from harness import (AMPWATCH, AMPWATCHD, ROOT, assert_counts_add_up, isolated, parse_lines,
                     refusal, replay, run, valid_mpdus, wait_until)

EXAMPLE = ROOT / "conf" / "ampwatch.conf"


def test_the_example_is_valid_and_every_option_is_documented():
    run(AMPWATCHD, "--config", EXAMPLE, "--check-config")
    options = set(re.findall(r"^  --([a-z-]+)", run(AMPWATCHD, "--help").stdout, re.M))
    keys = options - {"help", "version", "config", "check-config"}
    assert keys == set(re.findall(r"^#?([a-z-]+) = ", EXAMPLE.read_text(), re.M))
    manual = (ROOT / "docs" / "configuration.md").read_text()
    assert {key for key in keys if f"`{key}`" not in manual} == set()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_from_any_editor_yields_to_the_command_line(recording, tmp_path, encoding):
    path, truth = recording
    config = tmp_path / "a.conf"
    config.write_text(f"[Input]\nINPUT = {path}\nRate = 20e6\nfrequency = 2.412G\njson = Yes\n"
                      "sensor = Dachböden\nreceiver = paper\n", encoding=encoding, newline="\r\n")
    result = run(AMPWATCHD, "--config", config, "--channel", 36, "--receiver", "linear")
    packets = parse_lines(result.stdout, "packet")
    assert valid_mpdus(packets) == valid_mpdus(truth)
    assert (packets[0]["sensor"], packets[0]["frequency_hz"]) == ("Dachböden", 5180e6)
    assert "linear receiver" in result.stderr


@pytest.mark.parametrize("text, words", [
    ("\n\nwokers = 2", "a.conf, line 3: unknown key 'wokers'; did you mean 'workers'?"),
    ("rate = 10M", "--rate"),
    ("channel = 36\nfrequency = 5.18G", "only one"),
    ("publish = 8211", "tcp://127.0.0.1:PORT"),
    ("publish = tcp://*:8211", "--allow-remote"),
    ("publish = none\nwait-subscriber = yes", "nobody can subscribe"),
    (None, "a.conf"),
])
def test_checking_names_the_mistake(tmp_path, text, words):
    config = tmp_path / "a.conf"
    if text:
        config.write_text(text)
    assert words in refusal(AMPWATCHD, "--config", config, "--check-config")


def test_checking_touches_nothing(tmp_path, socket_folder, endpoint):
    run(AMPWATCHD, "--check-config", "--input", replay(journal=tmp_path / "journal"),
        "--channel", 1, "--publish", endpoint, "--state-dir", tmp_path / "state")
    assert list(tmp_path.iterdir()) == list(socket_folder.iterdir()) == []


@pytest.mark.parametrize("text, words", [
    ("input = absent.cs16", "absent.cs16"),
    ("input = absent.sigmf-meta", "absent.sigmf-meta"),
    ("input = alone.sigmf-meta", "alone.sigmf-data"),
    ("input = soapy:driver=absent\nchannel = 1", "absent"),
    ("curve-key = absent.key_secret\ncurve-allow = absent.key", "absent.key_secret"),
    ("pcap = absent/a.pcap", "--pcap"),
    ("snapshot-dir = absent/snaps\nsnapshot-of = failed", "--snapshot-dir"),
    ("snapshot-dir = a.conf\nsnapshot-of = failed", "--snapshot-dir"),
    ("state-dir = a.conf/state", "--state-dir"),
    ("publish = ipc://absent/records", "--publish"),
    ("pdu = ipc://alone.sigmf-meta", "not a socket"),
    ("control = absent/control", "--control"),
])
def test_checking_finds_what_is_missing(tmp_path, text, words):
    (tmp_path / "a.conf").write_text(text)
    (tmp_path / "alone.sigmf-meta").write_text('{"global": {"core:datatype": "ci16_le"}}')
    assert words in refusal(AMPWATCHD, "--config", "a.conf", "--check-config", cwd=tmp_path)


def test_checking_knows_which_folders_the_daemon_makes(recording, socket_folder):
    arguments = ["--input", recording[0], "--state-dir", "new/state/", "--control", "new/control",
                 "--snapshot-dir", "new/state/snaps", "--snapshot-of", "failed", "--json",
                 "--pcap", "new/state/snaps/a.pcap", "--publish", "ipc://new/state/records"]
    run(AMPWATCHD, *arguments, "--check-config", cwd=socket_folder)
    assert list(socket_folder.iterdir()) == []
    run(AMPWATCHD, *arguments, cwd=socket_folder)


def test_settings_work_as_people_type_them(step, tmp_path):
    (tmp_path / "in.cf32").symlink_to(step[0])
    (tmp_path / "a.conf").write_text(
        "input = ~/in.cf32\nstate-dir = ~/state\nhistory-size = 1G\nhealth-interval = 5s\n"
        "names = 0200.0000.0001=AP #1 # upstairs\nnames = E8DE27000002=AP #2\n"
        "pcap = ~/a.pcap\npcap-limit = 100MB\npcap-rotate-time = 1h\njson = yes\n")

    def names(*arguments):
        result = run(AMPWATCHD, "--config=~/a.conf", *arguments, env=isolated(HOME=str(tmp_path)))
        return {each["transmitter"]: each["name"] for each in parse_lines(result.stdout, "health")}
    assert names() == {AILING: "AP #1", STEADY: "AP #2"}
    assert (tmp_path / "state" / "health.db").exists() and list(tmp_path.glob("a_*.pcap"))
    assert names("--names", f"{AILING}=One") == {AILING: "One", STEADY: None}
    assert names("--names", f"{AILING}=1", "--names", f"{STEADY}=2") == {AILING: "1", STEADY: "2"}


def test_a_folder_that_is_really_named_tilde_is_still_found(recording, tmp_path):
    records_of(recording[0], "--state-dir", tmp_path / "~" / "state")
    assert AILING in run(AMPWATCH, "health", "--state-dir", "~/state", cwd=tmp_path,
                         env=isolated(HOME=str(tmp_path / "home"))).stdout


@pytest.mark.parametrize("spelling", ["e8de.2700.0002", "E8DE27000002", "e8-de-27-00-00-02"])
def test_every_spelling_of_an_address_works_everywhere(step, serve, start_daemon, socket_folder,
                                                       endpoint, spelling):
    site = serve("--state-dir", socket_folder, "--watch", f"{AILING} {spelling}", "--publish",
                 endpoint, "--snapshot-dir", socket_folder, "--snapshot-of", spelling,
                 "--wait-subscriber")
    tail = start_daemon("tail", endpoint, "--topic", f"alert, packet/{spelling}", "--count", 1,
                        "--json", program=AMPWATCH, stdout=subprocess.PIPE)
    site.feed(step[0])
    tail.wait()
    assert parse_lines(tail.process.stdout.read().decode())[0]["transmitter"] == STEADY
    site.await_frames(200)
    assert site.get(f"transmitters/{spelling}")["watched"]
    wait_until(lambda: site.get(f"transmitters/{spelling}/history?span=1h")["series"])
    run(AMPWATCH, "ctl", "--state-dir", socket_folder, "--timeout", "2min", "reset-baseline",
        spelling)
    run(AMPWATCH, "health", socket_folder, "--reset", spelling)
    site.daemon.stop()
    assert len(list(socket_folder.glob("*.sigmf-meta"))) == 100


def test_an_empty_file_is_not_taken_for_a_radio(tmp_path):
    (tmp_path / "a.conf").touch()
    assert "simulated" in run(AMPWATCHD, "--config", tmp_path / "a.conf", "--check-config").stderr


def test_a_missing_input_is_wrong_usage(tmp_path):
    assert "absent.cf32" in refusal(AMPWATCHD, "--input", tmp_path / "absent.cf32", "--json")


class Reloadable:
    def __init__(self, start_daemon, path, **settings):
        self.path, self.settings = path, {"status-interval": 0.05, **settings}
        self.write()
        self.daemon = start_daemon("--config", path)
        self.daemon.await_log("listening")

    def write(self, **changes):
        lines = (f"{key} = {value}\n" for key, value in {**self.settings, **changes}.items())
        self.path.write_text("".join(lines))

    def reload(self, outcome, **changes):
        before = self.daemon.log.count(outcome)
        self.write(**changes)
        self.daemon.process.send_signal(signal.SIGHUP)
        self.daemon.await_log(outcome, before + 1)


@pytest.mark.threads
def test_a_reload_retunes_and_goes_on_counting(recording, start_daemon, subscribe, endpoint,
                                               tmp_path):
    journal = tmp_path / "journal"
    service = Reloadable(start_daemon, tmp_path / "a.conf", publish=endpoint, channel=36,
                         input=replay(file=recording[0], loop=1, link=1e6, journal=journal))
    subscriber = subscribe(endpoint, rcvhwm=0)
    before = subscriber.first("packet")

    service.reload("reloaded", sensor="renamed", receiver="linear")
    subscriber.first("packet", lambda packet: packet["sensor"] == "renamed")
    assert "unmake" not in journal.read_text()

    service.reload("reloaded", channel=6)
    after = subscriber.first("packet", lambda packet: packet["frequency_hz"] == 2437e6)
    assert journal.read_text().count("unmake") == 1
    assert after["run"] == before["run"]
    assert after["seq"] > before["seq"] and after["sample"] > before["sample"]

    service.reload("reloaded", publish=endpoint + "2")
    status = subscribe(endpoint + "2").first("status")
    assert_counts_add_up(status)
    assert status["frames"]["decoded"] + status["frames"]["failed"] > after["seq"]
    service.daemon.stop()


@pytest.mark.threads
def test_bad_settings_leave_all_the_old_ones(start_daemon, subscribe, endpoint, tmp_path):
    service = Reloadable(start_daemon, tmp_path / "a.conf", publish=endpoint, sensor="old")
    for mistake in ({"wokers": 2}, {"rate": "1M"}, {"state-dir": "/dev/null/state"},
                    {"publish": f"ipc://{tmp_path}/absent/records"},
                    {"input": tmp_path / "absent.cf32", "publish": endpoint + "2"}):
        service.reload("keeping the old settings", sensor="new", **mistake)
        assert subscribe(endpoint).first("packet")["sensor"] == "old"
    service.daemon.stop()


@pytest.mark.parametrize("text, cause", [
    ("input = hackrf", "soapy:driver="), ("input = -", "--format"),
    ("[radio] channel = 6", "line 1: there is text after"),
])
def test_the_check_refuses_what_could_not_start_or_would_be_dropped(tmp_path, text, cause):
    (tmp_path / "conf").write_text(text)
    assert cause in refusal(AMPWATCHD, "--config", tmp_path / "conf", "--check-config")
