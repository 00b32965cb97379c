"""Debian's own drivers for the HackRF and the bladeRF, over the stand-ins in tests/soapy/usb.

AMPWATCH_SOAPY_DRIVERS names a folder that their packages were unpacked into; without it, the
installed ones are used. Neither touches the USB bus, since its library is replaced. Debian 12
has no driver for the Pluto, so its one test runs only where SoapyPlutoSDR has been built.
"""
import json
import os
import pathlib

import pytest

from harness import AMPWATCH, BUILD, generate, isolated, run, valid_mpdus
from real_air import await_mpdus, join_real_recordings

PREFIX = pathlib.Path(os.environ.get("AMPWATCH_SOAPY_DRIVERS", "/")).resolve()
STAND_INS = BUILD / "tests" / "soapy" / "usb"
PACKAGED = ["hackrf", "bladerf"]
UNPACK = "unpack soapysdr0.8-module-hackrf and soapysdr0.8-module-bladerf, as .ci/run does,"
# The module, its library, and how to get the module.
FILES = {"hackrf": ("libHackRFSupport.so", "libhackrf.so.0", UNPACK),
         "bladerf": ("libbladeRFSupport.so", "libbladeRF.so.2", UNPACK),
         "plutosdr": ("libPlutoSDRSupport.so", "libiio.so.0",
                      "build SoapyPlutoSDR, which Debian 12 lacks, install it with a DESTDIR,")}
MODULE_FOLDERS = ["usr/lib/*", "usr/local/lib", "usr/local/lib/*"]


@pytest.fixture
def environment(tmp_path):
    """One in which SoapySDR has this driver alone, and its radio takes these arguments."""
    def make(driver, **radio):
        module_name, library_name, remedy = FILES[driver]
        patterns = (f"{folder}/SoapySDR/modules0.8/{module_name}" for folder in MODULE_FOLDERS)
        module = next((path for pattern in patterns for path in PREFIX.glob(pattern)), None)
        if not module:
            pytest.skip(f"{remedy} and name the folder in AMPWATCH_SOAPY_DRIVERS")
        if not (STAND_INS / library_name).exists():
            pytest.skip("install libhackrf-dev, libbladerf-dev and libiio-dev, and configure again")
        radio["journal"] = tmp_path / "journal"
        return isolated(SOAPY_SDR_PLUGIN_PATH=str(module), LD_LIBRARY_PATH=str(STAND_INS),
                        AMPWATCH_STAND_IN=",".join(f"{k}={v}" for k, v in radio.items()))
    return make


@pytest.fixture
def listen(environment, start_daemon, subscribe, endpoint):
    def start(driver, *arguments, **radio):
        daemon = start_daemon("--input", f"soapy:driver={driver}", "--publish", endpoint,
                              "--wait-subscriber", "--status-interval", 0.05, *arguments,
                              env=environment(driver, **radio))
        return daemon, subscribe(endpoint)
    return start


@pytest.mark.parametrize("driver", PACKAGED)
def test_real_recordings_decode(corpus, tmp_path, environment, start_daemon, driver):
    air = tmp_path / "air.cf32"
    variables = environment(driver, file=air, loop=1, heard_at="2437e6")
    await_mpdus(start_daemon, tmp_path, join_real_recordings(corpus, air),
                f"soapy:driver={driver}", env=variables)


@pytest.mark.parametrize("driver, arguments, expected", [
    ("hackrf", [], {"rate": 20e6, "filter": 20e6, "lna": 32, "vga": 14, "amp": 0}),
    ("hackrf", ["--stage-gains", "AMP=14,LNA=24,VGA=20"], {"amp": 1, "lna": 24, "vga": 20}),
    ("hackrf", ["--gain", 60, "--stage-gains", "AMP=0"], {"amp": 0}),
    ("hackrf", ["--gain", 112], {"amp": 1, "lna": 40, "vga": 58}),
    ("hackrf", ["--gain", 116], {"amp": 1, "lna": 40, "vga": 62}),
    ("bladerf", [], {"rate": 20e6, "filter": 20e6, "manual": 1, "gain": 15, "buffered": 2 ** 20})])
def test_settings_reach_the_hardware(tmp_path, listen, driver, arguments, expected):
    daemon, subscriber = listen(driver, "--channel", 36, *arguments, link="2e6")
    subscriber.first("status", lambda status: status["samples"]["received"])
    daemon.stop()
    lines = map(str.split, (tmp_path / "journal").read_text().splitlines())
    state = {line[0]: float(line[1]) for line in lines if len(line) == 2}
    assert state.items() >= {"frequency": 5180e6, **expected}.items()
    assert "setGain" not in daemon.log and "gain is" not in daemon.log


def test_a_hackrf_is_not_believed_when_it_echoes_a_rate(listen):
    daemon, _ = listen("hackrf", "--channel", 36, "--channel-width", 40)
    daemon.wait(status=2)
    assert "too narrow: it gives 20 MS/s" in daemon.log


@pytest.mark.parametrize("driver, widths", [("hackrf", [5, 10, 20]), ("bladerf", [5, 10, 20, 40])])
def test_devices_lists_them(environment, driver, widths):
    radio = json.loads(run(AMPWATCH, "devices", "--json", env=environment(driver)).stdout)
    assert (radio["driver"], radio["widths_mhz"]) == (driver, widths)


def test_samples_that_a_hackrf_drops_on_the_bus_are_counted(listen):
    daemon, subscriber = listen("hackrf", "--channel", 1, "--channel-width", 5, drop=0.04)
    subscriber.first("status", lambda status: status["events"]["gaps"])
    daemon.await_log("of its 5 MS/s, so frames are lost")


@pytest.mark.parametrize("driver, lacking, remedy", [
    ("bladerf", "image", "give it an FPGA image"), ("bladerf", "permission", "group plugdev"),
    ("bladerf", "plug", "waiting for the radio"), ("hackrf", "plug", "waiting for the radio")])
def test_what_is_lacking_is_named_and_the_radio_comes_with_it(tmp_path, listen, driver, lacking,
                                                              remedy):
    truth = generate(tmp_path / "a.cf32", "--frames", 1, "--mbps", 12)
    daemon, subscriber = listen(driver, "--channel", 1, file=tmp_path / "a.cf32", link="2e6",
                                **{lacking: tmp_path / lacking})
    daemon.await_log(remedy)
    (tmp_path / lacking).touch()
    assert valid_mpdus([subscriber.first("packet")]) == valid_mpdus(truth)


@pytest.mark.parametrize("driver", PACKAGED)
def test_a_scan_over_a_slow_link_labels_every_frame_rightly(tmp_path, listen, driver):
    generate(tmp_path / "a.cf32", "--frames", 1, "--mbps", 12, "--gap-us", 2000)
    daemon, subscriber = listen(driver, "--scan", "1,6", "--dwell", 0.02, link="6e6", loop=1,
                                file=tmp_path / "a.cf32", heard_at="2437e6")
    assert {subscriber.first("packet")["frequency_hz"] for _ in range(25)} == {2437e6}
    assert "waiting for the radio" not in daemon.log


def test_a_pluto_is_refused_5_ghz_and_comes_back_at_another_address(tmp_path, listen):
    daemon, _ = listen("plutosdr", "--channel", 36)
    daemon.wait(status=2)
    assert "cannot tune to 5180 MHz, and is on 2400 MHz" in daemon.log

    truth = generate(tmp_path / "a.cf32", "--frames", 1, "--mbps", 12)
    plug = tmp_path / "plug"
    plug.touch()
    daemon, subscriber = listen("plutosdr", "--channel", 1, file=tmp_path / "a.cf32", plug=plug)
    assert valid_mpdus([subscriber.first("packet")]) == valid_mpdus(truth)
    daemon.await_log("of its 20 MS/s, so frames are lost")
    plug.unlink()
    daemon.await_log("waiting for the radio")
    plug.touch()
    assert valid_mpdus([subscriber.first("packet")]) == valid_mpdus(truth)
