"""The configuration file: reading, checking and reloading it."""
import re
import signal

import pytest

from harness import (AMPWATCHD, ROOT, assert_counts_add_up, parse_lines, refusal, replay, run,
                     valid_mpdus)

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
