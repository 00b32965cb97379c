"""Radios that lose samples, fall silent, hang, or are unplugged."""
import os
import signal
import time

import numpy as np
import pytest

from harness import assert_counts_add_up, generate, replay, valid_mpdus, wait_until
from processes import driver_of, has_ended
from sources import Reader, pattern, read


@pytest.mark.parametrize("driver, reported, counted", [
    ("hackrf", True, False), ("uhd", True, True), ("bladerf", True, True), ("lime", False, True),
    ("udp", True, False), ("plutosdr", False, False)])
def test_a_loss_is_placed_and_counted_as_far_as_the_driver_allows(tmp_path, driver, reported,
                                                                  counted):
    samples = pattern(20000)
    samples.tofile(tmp_path / "a.cf32")
    spec = replay(driver, file=tmp_path / "a.cf32", lose_at=5000, lose=777)
    reading = read(spec, "--channel", 1, "--samples", 10000)
    assert np.allclose(reading.samples, np.delete(samples, range(5000, 5777))[:10000], atol=3e-5)
    assert reading.events("overflow") == [(5000, "1")] * reported
    assert reading.events("lost") == [(5000, "777")] * counted
    assert not reading.notices


def test_the_radios_clock_stepping_is_no_loss():
    reading = read(replay("uhd", step_at=1000), "--channel", 1, "--samples", 10000)
    assert "stepped by -1 s" in reading.notices[0] and not reading.events("lost")


@pytest.mark.parametrize("spec, arguments", [
    (replay("plutosdr"), []), (replay("plutosdr"), ["--scan", "1,6,11"]),
    (replay("uhd", link="6e6"), ["--scan", "1,6,11", "--dwell", 0.02])])
def test_a_link_that_cannot_carry_the_rate_is_named(tmp_path, cleanup, spec, arguments):
    reader = cleanup(Reader(tmp_path, spec, *arguments, keep_samples=False))
    reader.await_log("of its 20 MS/s, so frames are lost")
    assert reader.stop().values("status") == []


def test_endless_instant_timeouts_neither_spin_nor_flood_the_log(tmp_path, cleanup):
    journal = tmp_path / "journal"
    journal.touch()
    spec = replay("plutosdr", fail_at=0, journal=journal)
    reader = cleanup(Reader(tmp_path, spec, "--channel", 1))
    wait_until(lambda: journal.read_text().count("activateStream") == 3)
    reading = reader.stop()
    assert len(reading.notices) == 1 and "no samples for 3 s" in reading.notices[0]
    assert reading.values("status") == ["waiting"]
    calls = journal.read_text().splitlines()
    assert [call for call in calls if "make" in call][:5] == ["make", "unmake"] * 2 + ["make"]
    assert calls.count("readStream -1") < 500


@pytest.mark.parametrize("call", ["make", "setSampleRate", "setFrequency", "setGain", "setupStream",
                                  "activateStream"])
def test_a_driver_that_throws_is_tried_again_and_told_of_once(tmp_path, cleanup, call):
    journal = tmp_path / "journal"
    journal.touch()
    reader = cleanup(Reader(tmp_path, replay("uhd", throw=call, journal=journal), "--channel", 1))
    wait_until(lambda: journal.read_text().splitlines().count("make") >= 3)
    notice, = reader.stop().notices
    assert f"{call} failed" in notice and "waiting for the radio" in notice


@pytest.fixture
def listen(start_daemon, subscribe, endpoint):
    def start(spec, *arguments):
        daemon = start_daemon("--input", spec, "--channel", 1, "--publish", endpoint,
                              "--wait-subscriber", "--status-interval", 0.05, *arguments)
        return daemon, subscribe(endpoint)
    return start


@pytest.mark.threads
@pytest.mark.parametrize("driver, overflows, gaps, lost", [
    ("hackrf", 1, 0, 0), ("uhd", 1, 0, 2 ** 32), ("lime", 0, 1, 2 ** 32)])
def test_overflows_and_gaps_are_told_apart_and_reception_goes_on(tmp_path, listen, driver,
                                                                 overflows, gaps, lost):
    # With a length that divides 2^32, the looped recording goes on as if nothing had been lost.
    truth = generate(tmp_path / "a.cf32", "--frames", 2, "--mbps", 12)
    with open(tmp_path / "a.cf32", "r+b") as recording:
        recording.truncate(8 * 2 ** 19)
    daemon, subscriber = listen(replay(driver, file=tmp_path / "a.cf32", loop=1, lose=2 ** 32,
                                       lose_at=truth[1]["sample"] - 1000))
    packets = [subscriber.first("packet") for _ in truth]
    daemon.stop()
    _, status = subscriber.until_stopped()
    assert valid_mpdus(packets) == valid_mpdus(truth)
    assert abs(packets[1]["sample"] - truth[1]["sample"] - lost) <= 2
    assert (status["events"]["overflows"], status["events"]["gaps"]) == (overflows, gaps)
    assert status["samples"]["lost"] == lost
    assert_counts_add_up(status)


@pytest.mark.parametrize("driver", [pytest.param("hackrf", marks=pytest.mark.threads),
                                    "uhd", "bladerf", "plutosdr"])
def test_a_radio_absent_at_first_then_unplugged_twice_comes_back(tmp_path, listen, driver):
    truth = generate(tmp_path / "a.cf32", "--frames", 3, "--mbps", 12)
    plug = tmp_path / "plug"
    daemon, subscriber = listen(replay(driver, file=tmp_path / "a.cf32", plug=plug, link="2e6"))
    for _ in range(3):
        plug.unlink(missing_ok=True)
        subscriber.first("status", lambda status: status["state"] == "waiting")
        plug.touch()
        assert valid_mpdus([subscriber.first("packet") for _ in truth]) == valid_mpdus(truth)
    daemon.stop()
    _, status = subscriber.until_stopped()
    assert status["events"]["outages"] == 3
    assert daemon.log.count("\n") < 25, daemon.log
    assert "the radio listens on" in daemon.log


def test_a_pluto_named_by_its_usb_address_is_followed_to_its_next(tmp_path, listen):
    plug = tmp_path / "plug"
    plug.touch()
    os.utime(plug, ns=(7, 7))
    daemon, subscriber = listen(replay("plutosdr", plug=plug, uri="usb:1.7.5", link="2e6"))
    subscriber.first("status", lambda status: status["samples"]["received"])
    os.utime(plug, ns=(8, 8))
    plug.rename(tmp_path / "unplugged")
    daemon.await_log("waiting for the radio")
    (tmp_path / "unplugged").rename(plug)
    daemon.await_log("the radio has moved to usb:1.8.5")
    daemon.await_log("the radio is receiving")


@pytest.mark.parametrize("driver, remedy", [
    ("bladerf", "give it an FPGA image"), ("uhd", "uhd_images_downloader")])
def test_a_missing_image_is_named_and_the_radio_comes_with_it(tmp_path, listen, driver, remedy):
    truth = generate(tmp_path / "a.cf32", "--frames", 1, "--mbps", 12)
    daemon, subscriber = listen(replay(driver, file=tmp_path / "a.cf32", image=tmp_path / "image"))
    daemon.await_log(remedy)
    (tmp_path / "image").touch()
    assert valid_mpdus([subscriber.first("packet")]) == valid_mpdus(truth)


@pytest.mark.threads
@pytest.mark.parametrize("driver, fault, words", [
    ("uhd", {"crash_at": 100000}, "its driver crashed"),
    ("udp", {"remote": "sensor", "fail_at": 100000}, "no answer from its server")])
def test_a_driver_that_crashes_or_spins_is_replaced_within_the_run(tmp_path, listen, driver, fault,
                                                                   words):
    generate(tmp_path / "a.cf32", "--frames", 1, "--mbps", 12)
    daemon, subscriber = listen(replay(driver, file=tmp_path / "a.cf32", link="2e6", **fault))
    first, second = subscriber.first("packet"), subscriber.first("packet")
    assert (second["run"], second["seq"], second["psdu"]) == (first["run"], 1, first["psdu"])
    daemon.await_log(words)


def test_a_hung_driver_does_not_outlive_a_daemon_that_is_killed(listen):
    daemon, subscriber = listen(replay("uhd", hang_at=100000), "--hang-timeout", 600)
    subscriber.first("status", lambda status: status["samples"]["received"] > 90000)
    driver = driver_of(daemon)
    daemon.process.kill()
    wait_until(lambda: has_ended(driver))


def test_a_signal_to_every_process_is_no_outage(tmp_path, listen):
    daemon, subscriber = listen(replay("uhd", link="1e6", journal=tmp_path / "journal"))
    subscriber.first("status", lambda status: status["samples"]["received"])
    os.kill(driver_of(daemon), signal.SIGTERM)
    daemon.stop()
    assert subscriber.until_stopped()[1]["events"]["outages"] == 0
    assert (tmp_path / "journal").read_text().splitlines()[-2:] == ["closeStream", "unmake"]


def test_silent_losses_count_as_gaps_and_get_one_warning(listen):
    daemon, subscriber = listen(replay("hackrf", drop=0.04), "--channel-width", 5)
    daemon.await_log("of its 5 MS/s, so frames are lost")
    status = subscriber.first("status", lambda status: status["events"]["gaps"])
    assert 0 < status["samples"]["lost"] < 0.06 * status["samples"]["received"]
    assert status["events"]["overflows"] == 0 and "timestamps" not in daemon.log


def test_a_slow_clock_and_a_host_that_stalls_are_no_loss(listen):
    daemon, subscriber = listen(replay("hackrf", ppm=-100), "--channel-width", 5)
    subscriber.first("status", lambda status: status["samples"]["received"])
    for stalled in (driver_of(daemon), daemon.process.pid):
        os.kill(stalled, signal.SIGSTOP)
        time.sleep(0.6)
        os.kill(stalled, signal.SIGCONT)
    status = subscriber.first("status", lambda status: status["samples"]["received"] > 20e6)
    assert (status["events"]["gaps"], status["samples"]["lost"]) == (0, 0)
    assert "delivers only" not in daemon.log


@pytest.mark.threads
def test_a_radio_that_arrives_late_at_another_rate_is_received(tmp_path, listen):
    truth = generate(tmp_path / "a.cf32", "--frames", 3, "--rate", "25M")
    plug = tmp_path / "plug"
    daemon, subscriber = listen(replay(file=tmp_path / "a.cf32", plug=plug, rates="25e6"))
    daemon.await_log("waiting for the radio")
    plug.touch()
    assert valid_mpdus([subscriber.first("packet") for _ in truth]) == valid_mpdus(truth)
    daemon.stop()


def test_a_radio_that_arrives_late_and_is_unsuitable_ends_the_daemon(tmp_path, listen):
    daemon, _ = listen(replay("rtlsdr", plug=tmp_path / "plug"))
    daemon.await_log("waiting for the radio")
    (tmp_path / "plug").touch()
    daemon.wait(status=1)
    assert "too narrow" in daemon.log


def test_a_read_that_never_returns_ends_in_a_failing_exit(listen):
    daemon, _ = listen(replay("uhd", hang_at=10000), "--hang-timeout", 1)
    daemon.wait(status=1)
    assert "has hung" in daemon.log
