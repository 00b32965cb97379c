"""Channel estimates, snapshots, and keeping payloads out of every output."""
import json

import numpy as np
import pytest
import zmq

import captures
from air import Air
from harness import (AMPWATCH, AMPWATCHD, PATIENCE_S, decode, generate, parse_lines, refusal, run,
                     valid_mpdus)


def test_the_channel_estimate_is_the_channel(tmp_path):
    air = Air(tmp_path)
    frames, _ = air.frames("--phy", "ht", "--mcs", 4, count=150, gap_us=20)
    taps = [1, 0, 0, 0.5j]
    samples = 0.1 * np.convolve(frames, taps)
    path = air.save(samples + air.noise(len(samples), -55))
    packets = decode(path, "--channel-estimates")
    assert len(packets) == 150 and "channel_estimate" not in decode(path)[0]
    for packet in packets:
        subcarriers = np.array(packet["channel_estimate"]["subcarriers"])
        gains = np.array(packet["channel_estimate"]["gains"]) @ [1, 1j]
        assert list(subcarriers) == [*range(-28, 0), *range(1, 29)]
        truth = np.fft.fft(taps, 64)[subcarriers]
        ratio = gains / truth * np.sqrt(np.mean(abs(truth) ** 2))
        assert abs(ratio) == pytest.approx(1, abs=0.12)
        phase = np.unwrap(np.angle(ratio))  # a line, from where the receiver's window lay
        assert phase == pytest.approx(np.polyval(np.polyfit(subcarriers, phase, 1), subcarriers),
                                      abs=0.1)


def joined(tmp_path, *parts):
    path = tmp_path / "joined.cs16"
    with open(path, "wb") as whole:
        for options in parts:
            generate(tmp_path / "part.cs16", *options)
            whole.write((tmp_path / "part.cs16").read_bytes())
    return path


def take_snapshots(path, folder, choice, *options):
    records = parse_lines(run(AMPWATCHD, "--input", path, "--json", "--snapshot-dir", folder,
                              "--snapshot-of", choice, *options).stdout)
    return records, {file: json.loads(file.read_text())
                     for file in sorted(folder.glob("*.sigmf-meta"))}


@pytest.mark.threads
def test_snapshots_hold_the_chosen_frames_own_samples(tmp_path):
    wide = ["--rate", "25M", "--offset", "2M"]
    path = joined(tmp_path, [*wide, "--frames", 2, "--transmitter", "02:00:00:00:00:07"],
                  [*wide, "--frames", 300], [*wide, "--frames", 2, "--snr", 12],
                  [*wide, "--frames", 1, "--transmitter", "02:00:00:00:00:07"])
    records, snapshots = take_snapshots(path, tmp_path / "shots", "failed, 02:00:00:00:00:07",
                                        *wide, "--channel", 36)
    packets = {(r["run"], r["seq"]): r for r in records if r["type"] == "packet"}
    assert [(m["global"]["ampwatch:seq"], m["global"]["ampwatch:reason"])
            for m in snapshots.values()] == [
        (0, "address"), (1, "address"), (302, "failed"), (303, "failed"), (304, "address")]
    capture = np.fromfile(path, "<i2").reshape(-1, 2) @ [1, 1j] / 32768
    for file, metadata in snapshots.items():
        packet = packets[metadata["global"]["ampwatch:run"], metadata["global"]["ampwatch:seq"]]
        first = metadata["captures"][0]["core:global_index"]
        samples = np.fromfile(file.with_suffix(".sigmf-data"), np.complex64)
        assert np.array_equal(samples, capture[first:first + len(samples)])
        assert first + metadata["annotations"][0]["core:sample_start"] == packet["sample"]
        again = decode(file, "--offset", "2M")
        assert len(again) == 1 and valid_mpdus(again) == valid_mpdus([packet])
        assert again[0]["frequency_hz"] == 5180e6


def test_snapshots_stay_under_their_cap_across_runs(recording, tmp_path):
    folder = tmp_path / "shots"
    for _ in range(2):
        records, snapshots = take_snapshots(recording[0], folder, "02", "--snapshot-limit", "200k")
        assert 150e3 < sum(file.stat().st_size for file in folder.iterdir()) <= 200e3
        assert len(list(folder.glob("*.sigmf-data"))) == len(snapshots)
        assert [(m["global"]["ampwatch:run"], m["global"]["ampwatch:seq"])
                for m in snapshots.values()] == [
            (records[0]["run"], seq) for seq in range(20 - len(snapshots), 20)]


def test_the_frame_that_raises_an_alert_gets_a_snapshot(degrading, tmp_path):
    records, snapshots = take_snapshots(degrading, tmp_path / "shots", "alerts")
    raised = {r["sample"] for r in records if r["type"] == "alert" and r["state"] == "raised"}
    assert raised and [m["global"]["ampwatch:seq"] for m in snapshots.values()] == [
        r["seq"] for r in records if r["type"] == "packet" and r["sample"] in raised]


@pytest.mark.parametrize("options, words", [
    (["--snapshot-of", "failed"], "--snapshot-dir"),
    (["--snapshot-dir", "a", "--snapshot-of", "faild"], "'faild'"),
    (["--snapshot-dir", "a", "--snapshot-of", "failed", "--headers-only"], "payload")])
def test_mistaken_snapshots_are_refused(options, words):
    assert words in refusal(AMPWATCHD, "--check-config", *options)


def test_headers_only_keeps_bodies_out_of_every_output(tmp_path, start_daemon, subscribe, cleanup,
                                                       socket_folder, endpoint):
    path = joined(tmp_path, ["--frames", 2], ["--frames", 2, "--snr", 15],
                  ["--frames", 2, "--phy", "vht", "--mcs", 3, "--mpdus", 3],
                  ["--frames", 4, "--phy", "vht", "--mcs", 7, "--mpdus", 6, "--snr", 16.5])
    whole = decode(path)
    assert {mpdu["fcs_ok"] for packet in whole for mpdu in packet["mpdus"]} == {True, False}
    arguments = ["--input", path, "--headers-only", "--wait-subscriber"]
    daemon = start_daemon(*arguments, "--publish", endpoint, "--pcap", tmp_path / "daemon.pcap")
    published = subscribe(endpoint).until_stopped()[0]
    daemon.wait()
    start_daemon(*arguments, "--publish", endpoint)
    run(AMPWATCH, "tail", endpoint, "--count", len(whole), "--pcap", tmp_path / "tail.pcap")
    start_daemon(*arguments, "--publish", "none", "--pdu", f"ipc://{socket_folder}/pdus")
    reader = cleanup(zmq.Context.instance().socket(zmq.SUB))
    reader.rcvtimeo, reader.linger = 1000 * PATIENCE_S, 0
    reader.subscribe("")
    reader.connect(f"ipc://{socket_folder}/pdus")
    printed = decode(path, "--headers-only", "--pcap", tmp_path / "decode.pcap")

    pieces = []
    for full, *private in zip(whole, published, printed, strict=True):
        psdu = bytes.fromhex(full["psdu"])
        kept = bytearray(len(psdu))
        for mpdu in full["mpdus"] or [{"offset": 0, "length": len(psdu)}]:
            start = mpdu["offset"]
            header = psdu[start:start + 24 * ("fcs_ok" in mpdu and (mpdu["fcs_ok"] or start <= 4))]
            kept[start:start + len(header)] = header
            pieces.append((header.hex(), mpdu["length"]))
        for packet in private:
            assert packet["headers_only"] and packet["psdu"] == kept.hex()
            assert all(packet[key] == full[key] for key in ("mpdus", "pa", "transmitter", "kind"))
    for name in ("daemon", "tail", "decode"):
        assert captures.packets(tmp_path / f"{name}.pcap") == pieces
    for header, _ in pieces:
        vector = b"\x0a\0" + (len(header) // 2).to_bytes(4, "big") + b"\1\0" + bytes.fromhex(header)
        assert reader.recv().endswith(vector)


def test_headers_only_keeps_network_names_out(start_daemon, subscribe, endpoint, tmp_path):
    """Simulated air has beacons. The second run starts from a history that knows their SSID."""
    arguments = ["--publish", endpoint, "--state-dir", tmp_path / "state", "--http", "none",
                 "--health-interval", 0.1]
    daemon = start_daemon(*arguments)
    named = subscribe(endpoint, "health").first("health", lambda record: record["ssid"])
    daemon.stop()
    listing = [AMPWATCH, "health", "--json", "--state-dir", tmp_path / "state"]
    assert named["transmitter"] in run(*listing, "--headers-only").stdout
    assert any(record.get("ssid") for record in parse_lines(run(*listing).stdout))
    assert not any(record.get("ssid")
                   for record in parse_lines(run(*listing, "--headers-only").stdout))

    start_daemon(*arguments, "--headers-only", "--wait-subscriber")
    subscriber = subscribe(endpoint)
    beacon = subscriber.first("packet", lambda packet: packet["kind"] == "beacon")
    assert not bytes.fromhex(beacon["psdu"])[24:].strip(b"\0")
    assert subscriber.first("health", lambda record: record["transmitter"] == beacon[
        "transmitter"])["ssid"] is None
