"""Raw recordings, WAV files and pipes."""
import json
import os
import struct
import subprocess

import numpy as np
import pytest

from harness import AMPWATCH, decode, refusal, valid_mpdus
from sources import Reader, pattern, read, refused, stored, write

SAMPLES = pattern(40000)


@pytest.mark.parametrize("name, dtype", [
    ("a.cf32", "<f4"), ("a.CFILE", "<f4"), ("a.Fc32", "<f4"), ("a.cf64", "<f8"),
    ("a.cs16", "<i2"), ("a.SC16", "<i2"), ("a.cs8", "i1"), ("a.b.sc8", "i1")])
def test_the_extension_gives_the_format(tmp_path, name, dtype):
    reading = read(write(tmp_path / name, stored(SAMPLES, dtype)), "--capacity", 65536)
    assert np.array_equal(reading.samples, SAMPLES)
    assert (reading.number("rate"), reading.number("total")) == (20e6, len(SAMPLES))
    assert not reading.notices and not reading.number("live")


def test_unsigned_bytes_are_centred_between_127_and_128(tmp_path):
    reading = read(write(tmp_path / "a.cu8", bytes([127, 128, 0, 255])))
    assert list(reading.samples * 128) == [-0.5 + 0.5j, -127.5 + 127.5j]


def test_options_count_for_more_than_the_name(tmp_path):
    path = write(tmp_path / "a.cf32", stored(SAMPLES, "<i2"))
    reading = read(path, "--format", "CS16", "--rate", "25M", "--channel", 36)
    assert np.array_equal(reading.samples, SAMPLES)
    assert (reading.number("rate"), reading.number("frequency")) == (25e6, 5180e6)
    assert read(path, "--channel-width", 10).number("rate") == 10e6


@pytest.mark.parametrize("name, arguments, words", [
    ("a.iq", [], "pass --format"), ("missing.cf32", [], "No such file"), (".", [], "is a folder"),
    ("a.iq", ["--format", "cs12"], "use cf32"), ("a.cs8", ["--rate", "10M"], "--rate"),
    ("a.cs8", ["--offset", "11M"], "--rate"), ("a.cs8", ["--scan", "1,6"], "needs a radio"),
    ("a.cs8", ["--channel", 1, "--frequency", "5G"], "only one"),
    ("a.wav", [], "is not a WAV file")])
def test_what_cannot_be_read_is_refused_with_a_remedy(tmp_path, name, arguments, words):
    for present in ("a.iq", "a.cs8", "a.wav"):
        write(tmp_path / present, bytes(100))
    assert words in refused(tmp_path / name, *arguments)


@pytest.mark.parametrize("name, dtype", [("a.cf32", "<f4"), ("a.cs16", "<i2")])
def test_a_truncated_file_is_read_up_to_the_cut_and_loops_in_step(tmp_path, name, dtype):
    path = write(tmp_path / name, stored(SAMPLES[:1000], dtype)[:-1])
    reading = read(path, "--loop", "--samples", 3 * 999)
    assert np.array_equal(reading.samples, np.tile(SAMPLES[:999], 3))
    assert len(reading.notices) == 1 and "truncated" in reading.notices[0]


def test_an_empty_file_ends_even_when_looped(tmp_path):
    assert read(write(tmp_path / "a.cs8", b""), "--loop").values("status") == ["end"]


def test_a_paced_recording_is_live_and_whole(tmp_path):
    reading = read(write(tmp_path / "a.cs8", stored(SAMPLES, "i1")), "--realtime")
    assert reading.number("live") and np.array_equal(reading.samples, SAMPLES)


@pytest.mark.parametrize("name, dtype", [("cf32", "<f4"), ("cs16", "<i2")])
def test_a_pipe_may_cut_samples_anywhere(tmp_path, cleanup, name, dtype):
    reader = cleanup(Reader(tmp_path, "-", "--format", name, stdin=subprocess.PIPE, bufsize=0))
    reader.await_log("rate")
    content = stored(SAMPLES[:2000], dtype)
    for start in range(0, len(content), 7):
        reader.process.stdin.write(content[start:start + 7])
    reader.process.stdin.close()
    assert np.array_equal(reader.finish().samples, SAMPLES[:2000])


def test_a_named_pipe_waits_for_its_writer_and_can_be_stopped(tmp_path, cleanup):
    os.mkfifo(tmp_path / "a.cs8")
    reader = cleanup(Reader(tmp_path, tmp_path / "a.cs8"))
    reader.await_log("rate")
    assert reader.stop().values("status") == []
    assert "cannot be read twice" in refused(tmp_path / "a.cs8", "--loop")


def wav(content, bits, rate=25_000_000, channels=2, code=1, rf64=False, auxi=b"note"):
    frame = channels * bits // 8
    chunks = b"fmt " + struct.pack("<IHHIIHH", 16, code, channels, rate, rate * frame, frame, bits)
    chunks += b"auxi" + struct.pack("<I", len(auxi)) + auxi
    chunks += b"data" + struct.pack("<I", 0xFFFFFFFF if rf64 else len(content)) + content
    if not rf64:
        return b"RIFF" + struct.pack("<I", 4 + len(chunks)) + b"WAVE" + chunks
    sizes = struct.pack("<IQQQI", 28, 40 + len(chunks), len(content), len(content) // frame, 0)
    return b"RF64\xff\xff\xff\xffWAVEds64" + sizes + chunks


@pytest.mark.parametrize("name, dtype, options", [
    ("a.wav", "<i2", {"bits": 16}), ("a.WAV", "u1", {"bits": 8}), ("a.wav", "<i4", {"bits": 32}),
    ("a.wav", "<f4", {"bits": 32, "code": 3}), ("a.wav", "<i2", {"bits": 16, "rf64": True}),
    ("a.rf64", "<f4", {"bits": 32, "code": 3, "rf64": True})])
def test_wav_files_give_their_own_format_and_rate(tmp_path, name, dtype, options):
    content = wav(stored(SAMPLES, dtype), **options)
    reading = read(write(tmp_path / name, content))
    assert np.array_equal(reading.samples, SAMPLES)
    assert reading.number("rate") == 25e6 and not reading.notices

    cut = read(write(tmp_path / name, content[:-100 * options["bits"] // 4 - 1]))
    assert np.array_equal(cut.samples, SAMPLES[:-101])
    assert len(cut.notices) == 1 and "truncated" in cut.notices[0]


def test_wave64_files_whole_and_cut(tmp_path):
    def chunk(name, content, guid="f3acd3118cd100c04f8edb8a"):
        return name + bytes.fromhex(guid) + struct.pack("<Q", 24 + len(content)) + content
    form = chunk(b"wave", b"")[:16] + chunk(b"fmt ", wav(b"", 16)[20:36])
    data = chunk(b"data", stored(SAMPLES, "<i2"))
    content = chunk(b"riff", form + data, "2e91cf11a5d628db04c10000")
    whole = read(write(tmp_path / "a.w64", content))
    assert np.array_equal(whole.samples, SAMPLES) and not whole.notices
    assert "truncated" in read(write(tmp_path / "a.w64", content[:-4])).notices[0]


def test_24_bit_wav_under_another_name(tmp_path):
    packed = np.frombuffer(stored(SAMPLES, "<i4"), np.uint8).reshape(-1, 4)[:, 1:].tobytes()
    reading = read(write(tmp_path / "a.iq", wav(packed, 24)), "--format", "wav")
    assert np.array_equal(reading.samples, SAMPLES)


def test_a_wav_file_with_an_audio_rate_needs_the_real_one(tmp_path):
    path = write(tmp_path / "a.wav", wav(stored(SAMPLES, "<i2"), 16, rate=48000))
    assert "--rate" in refused(path)
    reading = read(path, "--rate", "20e6", "--loop", "--samples", 2 * len(SAMPLES))
    assert np.array_equal(reading.samples, np.tile(SAMPLES, 2))


def test_faulty_wav_files_are_named_as_such(tmp_path):
    path = tmp_path / "a.wav"
    assert "has 1 channel;" in refused(write(path, wav(bytes(64), 16, channels=1)))
    assert "damaged header" in refused(write(path, wav(bytes(64), 16)[:30]))


@pytest.mark.parametrize("counted", [0, 400])
def test_a_wav_file_is_read_past_a_stale_header(tmp_path, counted):
    data = stored(SAMPLES, "<i2")
    path = write(tmp_path / "a.wav", wav(data[:counted], 16) + data[counted:])
    reading = read(path, "--loop", "--samples", 2 * len(SAMPLES))
    assert np.array_equal(reading.samples, np.tile(SAMPLES, 2))
    assert "holds more than its header says" in reading.notices[0]


def test_a_wav_file_with_two_radios_and_one_through_a_pipe(tmp_path):
    both = np.stack([SAMPLES[::-1], SAMPLES], axis=1).ravel()
    content = wav(stored(both, "<i2"), 16, channels=4)
    for reading in (read(write(tmp_path / "a.dat", content), "--interleaved-pick", 2),
                    read("-", "--interleaved-pick", 2, input=content)):
        assert np.array_equal(reading.samples, SAMPLES) and not reading.notices
        assert reading.number("rate") == 25e6
    assert "name the file" in refused("-", input=wav(bytes(600), 24))


def auxi(centre_hz):
    time = struct.pack("<8H", 2024, 2, 4, 29, 12, 0, 0, 250)
    return (2 * time + struct.pack("<I", centre_hz % 2**32)).ljust(164, b"\0")


@pytest.mark.parametrize("name, chunk, centre_hz", [
    ("a.wav", auxi(2412_000_000), 2412e6), ("a.wav", auxi(5180_000_000), 5180e6),
    ("HDSDR_20240229_120000Z_5180123kHz_RF.wav", auxi(5180_123_000), 5180.123e6),
    ("baseband_5180000000Hz_12-00-00_29-02-2024.wav", auxi(2**32 - 1), 5180e6),
    ("a.wav", '<?xml version="1.0"?><SDR-XML-Root><Definition RadioCenterFreq="5745000000" '
              'UTCSeconds="1709208000"/></SDR-XML-Root>'.encode("utf-16-le"), 5745e6)],
    ids=range(5))
def test_the_auxi_chunk_gives_the_frequency_even_beyond_32_bits(tmp_path, name, chunk, centre_hz):
    reading = read(write(tmp_path / name, wav(stored(SAMPLES, "<i2"), 16, auxi=chunk)))
    assert np.array_equal(reading.samples, SAMPLES) and reading.number("frequency") == centre_hz
    assert int(reading.values("time")[0]) // 10**9 == 1709208000


@pytest.mark.parametrize("name, centre_hz, time_s", [
    ("gqrx_20240229_120000_5180000000_25000000_fc.raw", 5180e6, 1709208000),
    ("baseband_2412000000Hz_13-00-00_29-02-2024.wav", 2412e6, 0),
    ("HDSDR_20240229_120000Z_2437000kHz_RF.wav", 2437e6, 1709208000),
    ("SDRSharp_20240229_120000Z_433920000Hz_IQ.wav", 433.92e6, 1709208000),
    ("wifi_20000000Hz_5GHz_20MHz.wav", np.nan, 0)])
def test_recorders_put_the_tuning_in_the_name(tmp_path, name, centre_hz, time_s):
    content = SAMPLES.tobytes() if name.endswith("raw") else wav(stored(SAMPLES, "<i2"), 16)
    reading = read(write(tmp_path / name, content))
    assert np.array_equal(reading.samples, SAMPLES) and reading.number("rate") == 25e6
    assert np.array_equal(reading.number("frequency"), centre_hz, equal_nan=True)
    assert reading.number("time") == time_s * 1e9
    assert read(tmp_path / name, "--channel", 1).number("frequency") == 2412e6


def test_a_real_wav_recording_decodes(corpus):
    entries = json.loads((corpus / "manifest.json").read_text())
    entry = next(entry for entry in entries if entry["file"] == "recorded/drone_24mbps.wav")
    assert valid_mpdus(decode(corpus / entry["file"])) == entry["mpdus"]


def test_generate_keeps_its_truth_out_of_its_samples_under_any_name(tmp_path):
    message = refusal(AMPWATCH, "generate", tmp_path / "a.cs8", "--truth", f"{tmp_path}/./a.cs8")
    assert "the same place" in message
