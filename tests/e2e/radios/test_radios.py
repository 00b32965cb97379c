"""Setting and reading radios, through the real SoapySDR library and the module in tests/soapy."""
import json

import numpy as np
import pytest

from harness import AMPWATCH, generate, parse_lines, replay, run, valid_mpdus, without
from real_air import await_mpdus, join_real_recordings
from sources import pattern, read, refused

SAMPLES = pattern(300000)


@pytest.fixture
def samples_file(tmp_path):
    SAMPLES.tofile(tmp_path / "a.cf32")
    return tmp_path / "a.cf32"


@pytest.fixture
def calls(tmp_path):
    """What a radio is told when it is opened with these options."""
    def open_radio(driver, *arguments, **device):
        journal = tmp_path / "journal"
        journal.write_text("")
        read(replay(driver, journal=journal, **device), "--samples", 1, *arguments)
        return journal.read_text().splitlines()
    return open_radio


@pytest.mark.parametrize("driver, stream_format", [
    ("replay", "CF32"), ("hackrf", "CS8"), ("uhd", "CS16"), ("bladerf", "CS16"), ("lime", "CS16"),
    ("plutosdr", "CS16"), ("udp", "CS16")])
def test_each_radio_is_read_in_its_own_format_and_scale(samples_file, calls, driver, stream_format):
    reading = read(replay(driver, file=samples_file), "--channel", 1, "--samples", len(SAMPLES))
    assert np.allclose(reading.samples, SAMPLES, rtol=0, atol=3e-5)
    assert reading.number("live") and reading.number("rate") == 20e6
    assert not reading.notices and not reading.events("overflow") and not reading.events("lost")
    assert ["setupStream", stream_format] in [call.split()[:2] for call in calls(driver)]


def test_with_no_driver_named_a_sound_card_is_passed_over(tmp_path):
    read(f"soapy:journal={tmp_path}/journal", "--samples", 1)
    assert "setGainMode 0" in (tmp_path / "journal").read_text()  # the bladeRF comes next


def test_a_hackrf_gets_a_filter_as_wide_as_the_channel_after_its_rate(calls):
    told = calls("hackrf", "--channel", 36)
    assert told.index("setBandwidth 20000000") > told.index("setSampleRate 20000000")
    assert "setFrequency 5180000000" in told and "setGain 46" in told
    assert told[-2:] == ["closeStream", "unmake"]


def test_every_setting_reaches_the_radio(calls):
    told = calls("hackrf", "--channel", "6g5", "--gain", 30, "--stage-gains", "LNA=24, vga=20",
                 "--antenna", "tx/rx", "--bandwidth", "24M", "--device-settings", "bias_tx=true",
                 "--stream-settings", "buffers=32")
    assert {"setFrequency 5975000000", "setAntenna TX/RX", "setBandwidth 24000000",
            "writeSetting bias_tx true", "setupStream CS8 buffers=32"} <= set(told)
    assert [call for call in told if "Gain" in call] == [
        "setGain 30", "setGain LNA 24", "setGain VGA 20"]


def test_automatic_gain_goes_off_and_dc_removal_on(calls):
    assert {"setGainMode 0", "setBandwidth 20000000"} <= set(calls("plutosdr"))
    assert "setDCOffsetMode 1" in calls("uhd")


def test_ppm_goes_to_the_driver_or_else_into_the_tuning(calls):
    options = "--frequency", "5G", "--ppm", 10
    assert {"setFrequencyCorrection 10", "setFrequency 5000000000"} <= set(calls("udp", *options))
    assert "setFrequency 4999950000.5" in calls("hackrf", *options)


def test_an_offset_moves_the_tuning_and_raises_the_rate(calls):
    options = "--channel", 36, "--offset", "2M"
    assert {"setFrequency 5178000000", "setSampleRate 24000000"} <= set(calls("uhd", *options))
    assert read(replay("uhd"), "--samples", 1, *options).number("rate") == 25e6


@pytest.mark.parametrize("spec", [replay("uhd", model="b200"), replay("bladerf")])
@pytest.mark.parametrize("width", [5, 20, 40])
def test_a_rate_is_asked_for_whatever_the_list_says(spec, width):
    reading = read(spec, "--channel", 36, "--channel-width", width, "--samples", 1)
    assert reading.number("rate") == 1e6 * width and not reading.notices


def test_small_buffers_are_raised_unless_the_user_sets_them(calls):
    assert "transfers 512" in calls("uhd", model="b200")
    assert "transfers 64" in calls("uhd", model="b200", num_recv_frames=64)
    assert "setupStream CS16 buffers=256" in calls("bladerf")
    assert "setupStream CS16 buffers=8" in calls("bladerf", "--stream-settings", "buffers=8")


@pytest.mark.parametrize("model, arguments, ports", [
    ("usb", ["--channel", 6], ["LNAH"]), ("usb", ["--frequency", "868M"], ["LNAL"]),
    ("usb", ["--frequency", "1.2G"], ["LNAW"]), ("usb", ["--antenna", "lnaw"], ["LNAW"]),
    ("mini", ["--channel", 6], [])])
def test_a_limesdr_gets_the_port_for_its_frequency(calls, model, arguments, ports):
    told = calls("lime", *arguments, model=model)
    assert [call.split()[1] for call in told if call.startswith("setAntenna")] == ports


@pytest.mark.parametrize("driver, port", [
    ("lime", "port LNAH, with"), ("uhd", "port RX2"), ("hackrf", "port TX/RX, with 46 dB"),
    ("bladerf", "port RX"), ("plutosdr", "port A_BALANCED"), ("replay", "does not name")])
def test_the_log_names_the_port(start_daemon, driver, port):
    daemon = start_daemon("--input", replay(driver), "--channel", 6, "--publish", "none")
    daemon.await_log("the radio listens on")
    assert port in daemon.log


def test_a_hackrfs_amplifier_is_switched_once_it_streams(calls):
    told = calls("hackrf", "--stage-gains", "amp=14,LNA=16")
    assert told.index("setGain AMP 14") > told.index("activateStream")


def test_a_pluto_that_reaches_5_ghz_is_not_refused():
    reading = read(replay("plutosdr", model="ad9364"), "--channel", 36, "--samples", 1)
    assert reading.number("frequency") == 5180e6 and not reading.notices


@pytest.mark.parametrize("rates, expected", [
    ("20000000.4", 20e6), ("20.48e6", 20.48e6), ("15.36e6/30.72e6", 30.72e6)])
def test_the_rate_is_read_back_and_raised_if_it_was_rounded_down(rates, expected):
    assert read(replay(rates=rates), "--samples", 1).number("rate") == expected


@pytest.mark.parametrize("spec, arguments, words", [
    (replay("rtlsdr"), [], "too narrow: it gives 3.2 MS/s"),
    (replay("hackrf"), ["--channel-width", 40], "too narrow"),
    (replay(rates="10e6"), [], "too narrow: it gives 10 MS/s"),
    (replay("uhd", model="b200"), ["--channel-width", 80, "--channel", 36], "gives 61.44 MS/s"),
    (replay("plutosdr"), ["--channel", 36], "cannot tune to 5180 MHz, and is on 2400 MHz"),
    (replay("plutosdr"), ["--scan", "1,149,6"], "cannot tune to 5745 MHz"),
    (replay("lime"), ["--scan", "1,36"], "cannot tune to 5180 MHz"),
    (replay("uhd"), ["--antenna", "RX1"], "one of TX/RX, RX2"),
    (replay("uhd"), ["--gain", 60], "give 0 to 31.5"),
    (replay("hackrf"), ["--stage-gains", "IF=3"], "it has LNA, AMP, VGA"),
    (replay("hackrf"), ["--stage-gains", "LNA=50"], "give 0 to 40"),
    (replay("hackrf"), ["--stage-gains", "LNA=high"], "not a number"),
    (replay("hackrf"), ["--device-settings", "bias_tx"], "write it like"),
    ("soapy:hackfr", [], "no driver 'hackfr' (it has audio, bladerf, hackrf")])
def test_what_a_radio_cannot_do_is_refused_with_what_it_can(spec, arguments, words):
    assert words in refused(spec, *arguments)


@pytest.mark.parametrize("spec, arguments, words", [
    (replay("hackrf"), ["--channel", 1, "--bandwidth", "15M"], "cuts into the channel"),
    (replay("hackrf"), ["--channel", 1, "--device-settings", "bias=1"], "no setting 'bias'"),
    (replay(rates="25e6"), ["--channel", 1, "--rate", "24M"], "runs at 25 MS/s"),
    (replay(throw="getSampleRate"), ["--channel", 1], "taken on trust"),
    (replay("bladerf", throw="setGainMode"), ["--channel", 1], "cannot turn automatic gain off"),
    (replay("plutosdr", model="ad9364"), ["--channel", 36, "--gain", 70], "is 62 dB, not 70"),
    (replay(throw="getStreamMTU"), [], "listening on channel 6")])
def test_doubtful_settings_get_a_warning(spec, arguments, words):
    notice, = read(spec, "--samples", 10000, *arguments).notices
    assert words in notice


def test_a_scan_dwells_on_each_channel_and_never_mixes_them(samples_file):
    spec = replay("uhd", file=samples_file, loop=1, heard_at="2437e6")
    reading = read(spec, "--scan", "1,6,36", "--dwell", 0.01, "--samples", 800000)
    assert reading.number("frequency") == 2412e6
    assert reading.events("retuned") == [
        (200000, "2437000000"), (400000, "5180000000"), (600000, "2412000000")]
    heard = [np.mean(dwell != 0) for dwell in reading.samples.reshape(4, -1)]
    assert heard == pytest.approx([0, 1, 0, 0], abs=1e-3) and not reading.events("lost")


@pytest.fixture
def receive(start_daemon, subscribe, endpoint):
    """The first packets that a stock ZeroMQ client gets from the daemon."""
    def first_packets(count, spec, *arguments):
        daemon = start_daemon("--input", spec, "--publish", endpoint, "--wait-subscriber",
                              *arguments)
        subscriber = subscribe(endpoint, "packet")
        packets = [subscriber.receive() for _ in range(count)]
        daemon.stop()
        subscriber.close()
        return packets
    return first_packets


@pytest.mark.threads
def test_real_frames_reach_a_subscriber_the_same_with_any_workers(corpus, receive):
    entries = json.loads((corpus / "manifest.json").read_text())
    entry = next(entry for entry in entries if entry["file"] == "recorded/cable_a_24mbps.cs16")
    spec, count = replay("uhd", file=corpus / entry["file"], link=1e6), len(entry["mpdus"])
    one, four = (receive(count, spec, "--channel", 36, "--workers", workers) for workers in (1, 4))
    assert valid_mpdus(one) == entry["mpdus"]
    assert [packet["seq"] for packet in one] == list(range(count))
    assert all(len(packet["pa"][name]) == 2 for packet in one for name in ("c3", "c5", "k3"))
    assert {packet["frequency_hz"] for packet in one} == {5180e6}
    assert without(one, "run", "time") == without(four, "run", "time")


@pytest.mark.threads
@pytest.mark.parametrize("driver, rate", [("hackrf", "20e6"), ("bladerf", "30.72e6")])
def test_a_radio_that_rounds_the_rate_gives_the_same_frames(tmp_path, receive, driver, rate):
    truth = generate(tmp_path / "a.cf32", "--frames", 8, "--mbps", 24, "--rate", rate)
    packets = receive(8, replay(driver, file=tmp_path / "a.cf32", rates=rate, link=1e6))
    assert valid_mpdus(packets) == valid_mpdus(truth)


@pytest.mark.threads
def test_a_scan_labels_frames_with_the_channel_they_were_heard_on(tmp_path, receive):
    generate(tmp_path / "a.cf32", "--frames", 1, "--gap-us", 2000)
    spec = replay(file=tmp_path / "a.cf32", loop=1, heard_at="2437e6")
    packets = receive(12, spec, "--scan", "1,6,11", "--dwell", 0.02)
    assert {packet["frequency_hz"] for packet in packets} == {2437e6}


def test_a_frame_cut_by_a_retuning_belongs_to_the_new_channel(tmp_path, receive):
    # So short and so close that many dwells begin within a preamble.
    narrow = "--channel-width", 5
    generate(tmp_path / "a.cf32", *narrow, "--frames", 100, "--length", 40, "--gap-us", 30)
    spec = replay(file=tmp_path / "a.cf32", loop=1, heard_at="2437e6")
    packets = receive(2000, spec, *narrow, "--scan", "1,6", "--dwell", 0.01)
    assert {packet["frequency_hz"] for packet in packets} == {2437e6}


@pytest.mark.parametrize("driver", ["replay", "uhd", "hackrf"])
def test_a_scan_over_a_slow_link_never_mixes_channels(samples_file, driver):
    spec = replay(driver, file=samples_file, loop=1, heard_at="2437e6", link=5e6)
    reading = read(spec, "--scan", "1,6", "--dwell", 0.02, "--samples", 2400000)
    heard = [np.mean(dwell != 0) for dwell in reading.samples.reshape(6, -1)]
    assert heard == pytest.approx([0, 1] * 3, abs=1e-3)


def test_a_scan_sets_again_what_a_stopped_stream_switches_off(tmp_path):
    journal = tmp_path / "journal"
    read(replay("hackrf", journal=journal, link=2e6), "--scan", "1,6", "--dwell", 0.02,
         "--stage-gains", "AMP=14", "--device-settings", "bias_tx=true", "--samples", 400001)
    told = journal.read_text().splitlines()
    assert {"writeSetting bias_tx true", "setGain AMP 14"} <= set(told[told.index("closeStream"):])


@pytest.mark.parametrize("driver, device", [
    ("hackrf", {}), ("uhd", {}), ("uhd", {"model": "b200"}), ("bladerf", {}), ("lime", {}),
    ("lime", {"model": "mini"}), ("plutosdr", {}), ("udp", {})], ids=str)
def test_real_recordings_decode_with_only_an_input_and_a_channel(corpus, tmp_path, start_daemon,
                                                                 driver, device):
    wanted = join_real_recordings(corpus, tmp_path / "air.cf32")
    spec = replay(driver, file=tmp_path / "air.cf32", loop=1, heard_at="2437e6", **device)
    await_mpdus(start_daemon, tmp_path, wanted, spec)


def test_what_a_driver_prints_stays_out_of_the_records(start_daemon, tmp_path):
    with open(tmp_path / "records", "wb") as records:
        daemon = start_daemon("--input", replay("lime", chatter=1), "--json", stdout=records)
    daemon.await_log("Rx calibration finished")
    daemon.stop()
    assert parse_lines((tmp_path / "records").read_text(), "status")


def devices(*arguments):
    return run(AMPWATCH, "devices", *arguments)


def test_devices_says_which_widths_each_radio_carries():
    lines = map(json.loads, devices("--json").stdout.splitlines())
    found = {line["driver"]: line for line in lines}
    assert {driver: line["widths_mhz"] for driver, line in found.items()} == {
        "hackrf": [5, 10, 20], "uhd": [5, 10, 20], "bladerf": [5, 10, 20, 40], "plutosdr": [5],
        "lime": [5, 10, 20, 40], "rtlsdr": [], "audio": [], "replay": None, "udp": None}
    assert found["hackrf"]["gain_stages"] == ["LNA", "AMP", "VGA"]
    assert "too narrow" in found["rtlsdr"]["note"]
    assert len(read(found["lime"]["input"], "--samples", 5).samples) == 5

    assert found["plutosdr"]["input"] == "soapy:driver=plutosdr"  # its address would not last

    b200 = json.loads(devices("--json", replay("uhd", model="b200")).stdout)
    assert b200["widths_mhz"] == [5, 10, 20, 40] and b200["sample_rate_hz"][1] == 61.44e6

    text = devices("soapy:driver=lime").stdout
    assert "5, 10, 20, 40 MHz" in text and "bands     2.4 GHz" in text


def test_devices_copes_with_busy_absent_and_oddly_named_radios(tmp_path):
    assert "cannot open it: make failed" in devices(replay("uhd", throw="make")).stdout
    assert devices(replay("uhd", label="a\x1b[2Jb")).stdout.startswith("a?[2Jb\n")
    for spec in (replay("uhd", plug=tmp_path / "absent"), "soapy:none"):
        result = devices(spec)
        assert result.stdout == "" and "no radio was found" in result.stderr


def test_devices_names_a_missing_image(tmp_path):
    assert "uhd_images_downloader" in devices(replay("uhd", image=tmp_path / "absent")).stderr
    assert "an FPGA image" in devices(replay("bladerf", image=tmp_path / "absent")).stdout
