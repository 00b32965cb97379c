"""Recordings that describe themselves, as programs and instruments save them."""
import bz2
import gzip
import lzma
import os

import numpy as np
import pytest

import file_writers as writers
from harness import AMPWATCH, decode, refusal, valid_mpdus
from sources import pattern, read, refused, stored, write

SAMPLES = pattern(3000)
PAIRS = SAMPLES.view(np.float32).reshape(-1, 2)
OTHER = SAMPLES[::-1]
TUNING = {"Fs": 25e6, "fc": 5180e6}

# By extension: a writer that says 25 MS/s and 5180 MHz, and whether a pipe will do.
FORMATS = {
    "mat": (lambda samples: writers.mat({"x": samples, **TUNING}), False),
    "csv": (writers.keysight, True),
    "iq.tar": (lambda samples: writers.iq_tar(samples.tobytes(), len(samples)), False),
    "tdms": (lambda samples: writers.tdms_segment(
        {"Channel 0": samples.view(np.float32)},
        {"NI_RF_IQRate": 25e6, "NI_RF_CarrierFrequency": 5180e6}), False),
    "sdriq": (lambda samples: writers.sdriq(stored(samples, "<i2")), True),
    "dat": (writers.gnuradio, True),
}


def assert_whole(reading, samples=SAMPLES):
    assert np.array_equal(reading.samples, samples) and not reading.notices


def assert_tuned(reading):
    assert_whole(reading)
    assert (reading.number("rate"), reading.number("frequency")) == (25e6, 5180e6)


@pytest.mark.parametrize("extension", FORMATS)
def test_every_format_by_name_by_content_and_on_standard_input(tmp_path, extension):
    writer, streams = FORMATS[extension]
    path = write(tmp_path / f"a.{extension.upper()}", writer(SAMPLES))
    assert_tuned(read(path, "--capacity", 77))
    assert_whole(read(path, "--loop", "--samples", 3 * len(SAMPLES)), np.tile(SAMPLES, 3))
    with open(path, "rb") as redirected:
        assert_tuned(read("-", stdin=redirected))
    if streams:
        assert_tuned(read("-", input=path.read_bytes()))
    else:
        assert "cannot be read from a pipe" in refused("-", input=path.read_bytes())
    misleading = "a.bin" if extension == "csv" else "a.cf32"
    assert_tuned(read(path.rename(tmp_path / misleading)))
    overridden = read(tmp_path / misleading, "--rate", "40M", "--channel", 40)
    assert (overridden.number("rate"), overridden.number("frequency")) == (40e6, 5200e6)
    assert "--offset 20M" in overridden.notices[0]


@pytest.mark.parametrize("extension", FORMATS)
def test_every_format_decodes_like_its_raw_samples(tmp_path, recording, extension):
    samples = (np.fromfile(recording[0], "<i2") / 32768).astype(np.float32).view(np.complex64)
    path = write(tmp_path / f"a.{extension}", FORMATS[extension][0](samples))
    packets = decode(path, "--rate", "20M")
    assert valid_mpdus(packets) == valid_mpdus(recording[1])
    assert {packet["frequency_hz"] for packet in packets} == {5180e6}


@pytest.mark.parametrize("name, content", [
    ("a.npy", writers.npy(SAMPLES)), ("a.tdms", FORMATS["tdms"][0](SAMPLES)),
    ("a.dat", writers.gnuradio(SAMPLES, 3000)), ("a.sdriq", FORMATS["sdriq"][0](SAMPLES))],
    ids=lambda value: value if isinstance(value, str) else "")
def test_a_cut_file_is_read_up_to_the_cut(tmp_path, name, content):
    reading = read(write(tmp_path / name, content[:len(content) // 2 | 1]))
    assert 1000 < len(reading.samples) < 2000 and "truncated" in "".join(reading.notices)
    assert np.array_equal(reading.samples, SAMPLES[:len(reading.samples)])


def test_a_sample_format_makes_a_file_raw_but_not_in_silence(tmp_path):
    path = write(tmp_path / "a.npy", writers.npy(SAMPLES))
    for reading in (read(path, "--format", "cf32"),
                    read("-", "--format", "cf32", input=path.read_bytes())):
        assert np.array_equal(reading.samples[16:], SAMPLES)
        assert "looks like a NumPy array" in reading.notices[0]
    assert_whole(read(write(tmp_path / "a.dat", writers.gnuradio(SAMPLES)), "--format", "cf32"))


@pytest.mark.parametrize("name, content, words", [
    ("a.cs16", gzip.compress(b"0" * 99), "a gzip file"), ("a.dat", lzma.compress(b"0"), "an xz"),
    ("a.cf32", bz2.compress(b"0"), "a bzip2 file"), ("a.npz", b"PK\3\4", "a NumPy archive"),
    ("a.xlsx", b"PK\3\4", "a spreadsheet"), ("a.bin", b"{TYPE:SMU-WV}", "Schwarz waveform"),
    ("a.mat", b"\x89HDF\r\n\x1a\n", "an HDF5 file"), ("a.IQW", bytes(8), "Schwarz IQW"),
    ("a.mat", b"# Created by Octave 7\n1 2\n", "an Octave text"), ("a", b"BLUEEEEI", "Midas BLUE"),
    ("a.cs8", b"\xd4\xc3\xb2\xa1\2\0", "a packet capture"), ("a.tiq", b"", "Tektronix TIQ"),
    ("a.npy", b"version https://git-lfs.github.com/spec/v1\n", "a Git LFS pointer"),
    ("a.iq", writers.tar({"a.cs8": b"12"}), "a tar archive")], ids=range(14))
def test_a_known_format_that_is_not_read_is_refused_by_name(tmp_path, name, content, words):
    message = refused(write(tmp_path / name, content))
    assert words in message and "does not read; " in message


@pytest.mark.parametrize("extension", ["npy", "mat", "iq.tar", "tdms", "sdriq", "csv"])
@pytest.mark.parametrize("content", [b"", SAMPLES.tobytes()], ids=["empty", "raw"])
def test_a_file_that_is_not_what_its_name_says_is_refused(tmp_path, extension, content):
    assert f"a.{extension}" in refused(write(tmp_path / f"a.{extension}", content))


INTEGERS = np.frombuffer(stored(SAMPLES, "<i2"), "<i2")
SHAPES = [SAMPLES, SAMPLES.astype(np.complex128)[:, None], SAMPLES[None, :], PAIRS,
          np.ascontiguousarray(PAIRS.T), INTEGERS.reshape(-1, 2)]


@pytest.mark.parametrize("array", SHAPES + [
    SAMPLES.astype(">c16"), SAMPLES[None, :, None], np.asfortranarray(PAIRS), PAIRS.T,
    INTEGERS.view([("i", "<i2"), ("q", "<i2")])], ids=range(11))
def test_numpy_arrays(tmp_path, array):
    reading = read(write(tmp_path / "a.npy", writers.npy(array)), "--loop", "--samples", 6000)
    assert_whole(reading, np.tile(SAMPLES, 2))


def test_numpy_versions_pipes_and_real_vectors(tmp_path):
    for version in (2, 0), (3, 0):
        assert_whole(read("-", input=writers.npy(SAMPLES, version=version) + bytes(80)))
    reading = read(write(tmp_path / "a.npy", writers.npy(INTEGERS)))
    assert np.array_equal(reading.samples, SAMPLES) and "by turns" in reading.notices[0]


@pytest.mark.parametrize("array, words", [
    (np.array([{}, 1]), "pickled"), (np.zeros(9, np.float16), "type <f2"),
    (np.zeros((4, 5, 6), np.complex64), "shape (4, 5, 6)"), (np.zeros((99, 3)), "3 by 99 real"),
    (np.zeros((99, 64), np.complex64), "up to 16 channels"), (np.zeros(0), "is empty")],
    ids=range(6))
def test_numpy_arrays_that_are_not_samples(tmp_path, array, words):
    assert words in refused(write(tmp_path / "a.npy", writers.npy(array)))


@pytest.mark.parametrize("kind", ["npy", "7", "7.3"])
def test_either_axis_may_hold_channels(tmp_path, kind):
    rows = np.stack([OTHER, SAMPLES])
    real_rows = np.stack([OTHER.real, OTHER.imag, SAMPLES.real, SAMPLES.imag])
    for array in rows, rows.T.copy(), real_rows, real_rows.T.copy():
        content = writers.npy(array) if kind == "npy" else writers.mat({"x": array}, kind)
        assert_whole(read(write(tmp_path / "a", content), "--interleaved-pick", 2))
    first = read(tmp_path / "a")
    assert np.array_equal(first.samples, OTHER) and "2 channels" in first.notices[0]


@pytest.mark.parametrize("version", ["4", "6", "7", "7.3"])
def test_matlab_files_of_every_version(tmp_path, version):
    path = tmp_path / "a.mat"
    for array in SHAPES if version.startswith("7") else SHAPES[2:4]:
        extras = {"gain": 2.0, "t": np.arange(3000.0), **TUNING}
        assert_tuned(read(write(path, writers.mat({**extras, "x": array}, version))))


def test_choosing_among_matlab_variables(tmp_path):
    path = tmp_path / "a.mat"
    assert_whole(read(write(path, writers.mat({"I": SAMPLES.real, "Q": SAMPLES.imag}))))
    write(path, writers.mat({"rx": SAMPLES, "tx": OTHER, "a": PAIRS[:, 0], "b": PAIRS[:, 1]}))
    assert "--variable one of them: rx, tx" in refused(path)
    assert "no array of numbers called 'ry'" in refused(path, "--variable", "ry")
    assert_whole(read(path, "--variable", "rx"))
    assert_whole(read(path, "--variable", "a,b"))


@pytest.mark.parametrize("version", ["6", "7", "7.3"])
def test_matlab_structures_and_long_vectors(tmp_path, version):
    long = np.tile(SAMPLES, 101).astype(np.complex128)
    fields = {"waveform": long, "XDelta": np.float32(4e-8), "InputCenter": 5180_000_000}
    path = write(tmp_path / "a.mat", writers.mat({"capture": fields}, version))
    reading = read(path, "--variable", "capture.waveform", "--loop", "--samples", 2 * len(long))
    assert_whole(reading, np.tile(long, 2))
    assert (reading.number("rate"), reading.number("frequency")) == (25e6, 5180e6)
    message = refused(write(path, path.read_bytes()[:-2000]))
    assert "truncated" in message or "damaged" in message


def test_damage_within_a_compressed_matlab_variable_is_not_taken_for_samples(tmp_path):
    content = bytearray(writers.mat({"x": SAMPLES}))
    content[2000:2600] = b"\xff" * 600
    reading = read(write(tmp_path / "a.mat", content), status=1)
    assert len(reading.samples) == 0 and "damaged" in reading.notices[0]


@pytest.mark.parametrize("data, fields", [
    (stored(SAMPLES, "<i2"), {"DataType": "int16", "ScalingFactor": 3e-5}),
    (stored(SAMPLES, "i1"), {"DataType": "int8"}),
    ((4 * SAMPLES).astype("<c16").tobytes(), {"DataType": "float64", "ScalingFactor": 0.25}),
    (np.c_[2 * abs(SAMPLES), np.angle(SAMPLES)].tobytes(),
     {"Format": "polar", "ScalingFactor": 0.5}),
    (np.c_[SAMPLES, OTHER].tobytes(), {"NumberOfChannels": 2, "UserData":
     '<Key name="Ch1_CenterFrequency[Hz]">5.18e9</Key>'})], ids=range(5))
def test_iq_tar_types_scales_and_channels(tmp_path, data, fields):
    path = write(tmp_path / "a.iq.tar", writers.iq_tar(data, len(SAMPLES), **fields))
    reading = read(path, "--interleaved-pick", 1)
    assert np.allclose(reading.samples, SAMPLES, rtol=0, atol=1e-6) and not reading.notices
    assert reading.number("frequency") == 5180e6


@pytest.mark.parametrize("fields, words", [
    ({"Format": "real"}, "<Format> is 'real'"), ({"Clock": "fast"}, "<Clock> is 'fast'"),
    ({"DataFilename": "../b"}, "no ../b"), ({"Name": "<a>"}, "mismatched tag")])
def test_faulty_iq_tar_files(tmp_path, fields, words):
    assert words in refused(write(tmp_path / "a.iq.tar", writers.iq_tar(bytes(8), 1, **fields)))


@pytest.mark.parametrize("options", [{}, {"order": ">"}, {"interleaved": True}, {"chunks": 10}],
                         ids=str)
def test_tdms_channels_over_segments_and_chunks(tmp_path, options):
    def segment(part, **more):
        channels = {"gain": np.ones(1000, np.int16), "Q": part.imag, "I": part.real}
        return writers.tdms_segment(channels, {"wf_increment": 4e-8}, **options, **more)
    settings = writers.tdms_segment({"settings": np.ones(99, np.uint8)})
    content = (segment(SAMPLES[:1000]) + segment(SAMPLES[1000:2000], listed=False) + settings +
               segment(SAMPLES[2000:]))
    path = write(tmp_path / "a.tdms", content)
    reading = read(path, "--loop", "--samples", 6000)
    assert_whole(reading, np.tile(SAMPLES, 2))
    assert reading.number("rate") == 25e6
    assert_whole(read(path, "--variable", "Q,waveforms/I"), SAMPLES.imag + 1j * SAMPLES.real)


def test_tdms_with_two_waveforms_and_from_a_writer_that_was_killed(tmp_path):
    content = writers.tdms_segment({"a": OTHER.astype(np.complex128), "b": SAMPLES})
    path = write(tmp_path / "a.tdms", content[:12] + b"\xff" * 8 + content[20:])
    assert "waveforms/a, waveforms/b" in refused(path)
    assert_whole(read(path, "--variable", "b"))
    assert "DAQmx" in refused(write(path, content[:4] + b"\x8e" + content[5:]))


def test_sdriq_with_24_bits_with_seconds_and_with_a_wrong_checksum(tmp_path):
    data = (PAIRS * 2**23).astype("<i4").tobytes()
    for time, time_ms in (1709208000_250, 1709208000_250), (1709208000, 1709208000_000):
        reading = read(write(tmp_path / "a.sdriq", writers.sdriq(data, 24, time)))
        assert_tuned(reading)
        assert reading.values("time") == [f"{time_ms}000000"]
    content = writers.sdriq(data, 24)
    damaged = write(tmp_path / "a.sdriq", content[:28] + bytes(4) + content[32:])
    assert "checksum is wrong" in read(damaged).notices[0]


@pytest.mark.parametrize("detached", [False, True])
def test_gnu_radio_tags_tell_of_losses_and_retuning(tmp_path, detached):
    """The second header is for some other tag, so its time is stale. The last was never closed."""
    data = stored(SAMPLES, "<i2")
    segments = [(2000, 7.5, 5180e6), (2000, 7.5, 5180e6), (0, 7.5 + 1300 / 25e6, 5200e6)]
    headers = [writers.gnuradio_header(length, time, {"rx_freq": centre}, type=1, size=4)
               for length, time, centre in segments]
    if detached:
        write(tmp_path / "a.dat.hdr", b"".join(headers))
    else:
        data = b"".join([headers[0], data[:2000], headers[1], data[2000:4000], headers[2],
                         data[4000:]])
    reading = read(write(tmp_path / "a.dat", data))
    assert_tuned(reading)
    assert reading.events("lost") == [(1000, "300")]
    assert reading.events("retuned") == [(1000, "5200000000")]


@pytest.mark.parametrize("rest, words", [
    (bytes(200), "no GNU Radio header at byte 230"),
    (writers.gnuradio_header(0, rx_rate=40e6), "changes from 25 to 40 MS/s")], ids=range(2))
def test_gnu_radio_segments_that_cannot_follow(tmp_path, rest, words):
    content = writers.gnuradio_header(80) + SAMPLES[:10].tobytes() + rest
    reading = read(write(tmp_path / "a.dat", content), status=1)
    assert np.array_equal(reading.samples, SAMPLES[:10]) and words in reading.notices[0]


def test_detached_headers_are_never_overwritten(tmp_path):
    path = write(tmp_path / "a.dat", SAMPLES.tobytes())
    headers = write(tmp_path / "a.dat.hdr", writers.gnuradio_header(SAMPLES.nbytes))
    assert "a.dat.hdr" in refusal(AMPWATCH, "decode", path, "--pcap", headers)
    assert headers.read_bytes() == writers.gnuradio_header(SAMPLES.nbytes)


def test_what_gnu_radio_itself_writes(tmp_path):
    blocks = pytest.importorskip("gnuradio.blocks", reason="gnuradio is not installed")
    from gnuradio import gr
    sink = blocks.file_meta_sink(8, os.fspath(tmp_path / "a.dat"), 25e6, max_segment_size=701)
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(SAMPLES), sink)
    graph.run()
    sink.close()
    reading = read(tmp_path / "a.dat")
    assert_whole(reading)
    assert reading.number("rate") == 25e6
