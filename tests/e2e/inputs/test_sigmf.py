"""SigMF recordings."""
import json
import subprocess
import zipfile

import numpy as np
import pytest

from file_writers import tar
from harness import decode, generate
from sources import pattern, read, refused, stored, write

SAMPLES = pattern()
DATA = stored(SAMPLES, "<i2")


def core(**fields):
    return {f"core:{key}": value for key, value in fields.items() if value is not None}


def metadata(captures=(core(sample_start=0, frequency=5180e6),), annotations=(), **fields):
    fields = {"datatype": "ci16_le", "sample_rate": 25e6, "version": "1.0.0", **fields}
    return json.dumps({"global": core(**fields), "captures": captures, "annotations": annotations},
                      indent=2)


def pair(folder, text=metadata(), data=DATA):
    (folder / "a.sigmf-data").write_bytes(data)
    (folder / "a.sigmf-meta").write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / "a.sigmf-meta"


def archive(path, members, mode="w"):
    return write(path, tar(members, mode))


def assert_whole(reading):
    assert np.array_equal(reading.samples, SAMPLES) and not reading.notices
    assert (reading.number("rate"), reading.number("frequency")) == (25e6, 5180e6)
    assert reading.number("total") == len(SAMPLES)


@pytest.mark.parametrize("datatype", ["ci8", "cu8"] + [
    f"c{kind}_{order}" for kind in "f32 f64 i32 i16 u32 u16".split() for order in ("le", "be")])
def test_every_complex_type_in_both_byte_orders(tmp_path, datatype):
    size = int(datatype[2:].split("_")[0]) // 8
    dtype = f"{'>' if datatype.endswith('be') else '<'}{datatype[1]}{size}"
    reading = read(pair(tmp_path, metadata(datatype=datatype), stored(SAMPLES, dtype)))
    half_step = 2.0 ** (-8 * size) * (datatype[1] == "u")
    assert np.allclose(reading.samples, SAMPLES + half_step * (1 + 1j), rtol=0, atol=1e-7)


def test_either_name_or_the_stem_in_any_case(tmp_path):
    pair(tmp_path)
    for name in ("a.sigmf-meta", "a.sigmf-data", "a"):
        assert_whole(read(tmp_path / name))
    for path in list(tmp_path.iterdir()):
        path.rename(tmp_path / path.name.upper())
    for name in ("A.SIGMF-META", "A.SIGMF-DATA", "A"):
        assert_whole(read(tmp_path / name))


@pytest.mark.parametrize("content", [
    metadata().replace("\n", "\r\n").encode("utf-8-sig"), metadata().encode("utf-16"),
    metadata().encode("utf-16-be"), metadata().upper().encode(),
    metadata(author="Zoë").replace("\\u00eb", "ë").encode("cp1252"),
    metadata([core(frequency="5.18G")], sample_rate="25e6").encode()], ids=range(6))
def test_metadata_reads_the_same_however_it_was_saved(tmp_path, content):
    assert_whole(read(pair(tmp_path, content)))


@pytest.mark.parametrize("name, mode", [
    ("a.sigmf", "w"), ("a.SigMF", "w"), ("a.sigmf.gz", "w:gz"), ("a.sigmf.xz", "w:xz")])
def test_archives(tmp_path, name, mode):
    members = {"b/._b.sigmf-meta": b"\0\5", "b/b.sigmf-data": DATA,
               "b/b.sigmf-meta": metadata().encode()}
    path = archive(tmp_path / name, members, mode)
    assert_whole(read(path))
    looped = read(path, "--loop", "--samples", 2 * len(SAMPLES))
    assert np.array_equal(looped.samples, np.tile(SAMPLES, 2))


def test_zip_archives(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.sigmf.zip", "w", zipfile.ZIP_DEFLATED) as bundle:
        bundle.writestr("a.sigmf-meta", metadata())
        bundle.writestr("a.sigmf-data", DATA)
    assert_whole(read(tmp_path / "a.sigmf.zip"))


def test_the_holes_of_a_sparse_archive_are_zeros(tmp_path):
    pair(tmp_path, data=b"")
    with open(tmp_path / "a.sigmf-data", "r+b") as data:
        data.seek(1 << 20)
        data.write(DATA)
        data.truncate(2 << 20)
    subprocess.run(["tar", "-cSf", "a.sigmf", "a.sigmf-meta", "a.sigmf-data"], cwd=tmp_path,
                   check=True)
    reading = read(tmp_path / "a.sigmf")
    assert np.array_equal(reading.samples, read(tmp_path / "a").samples) and not reading.notices


def test_a_cut_archive_is_read_up_to_the_cut(tmp_path):
    members = {"a.sigmf-meta": metadata().encode(), "a.sigmf-data": DATA}
    path = archive(tmp_path / "a.sigmf", members)
    content = path.read_bytes()
    path.write_bytes(content[:content.index(DATA) + 4 * 3000 + 1])
    reading = read(path)
    assert np.array_equal(reading.samples, SAMPLES[:3000])
    assert len(reading.notices) == 1 and "truncated after 3000" in reading.notices[0]


def test_faulty_archives_are_named_as_such(tmp_path):
    path, text = tmp_path / "a.sigmf", metadata().encode()
    assert "no .sigmf-meta" in refused(archive(path, {"a.sigmf-data": DATA}))
    assert "no a.sigmf-data" in refused(archive(path, {"a.sigmf-meta": text}))
    several = archive(path, {"a.sigmf-meta": text, "a.sigmf-data": DATA, "b.sigmf-meta": text})
    assert "several recordings" in read(several).notices[0]
    path.write_bytes(DATA)
    assert "as a SigMF archive" in refused(path)


def test_headers_trailers_and_another_dataset_are_honoured(tmp_path):
    captures = [core(sample_start=0, header_bytes=5001, frequency=5180e6),
                core(sample_start=1000, header_bytes=3)]
    path = pair(tmp_path, metadata(captures, dataset="other.bin", trailing_bytes=9), b"")
    content = b"h" * 5001 + DATA[:4000] + b"hhh" + DATA[4000:] + b"t" * 9
    (tmp_path / "other.bin").write_bytes(content)
    assert_whole(read(path))


def test_one_of_several_channels_with_its_own_losses(tmp_path):
    both = np.stack([-SAMPLES.conj(), SAMPLES], axis=1).ravel()
    captures = [core(sample_start=0, global_index=0), core(sample_start=1000, global_index=1007)]
    path = pair(tmp_path, metadata(captures, num_channels=2, datatype="cf32_le"), both.tobytes())
    second = read(path, "--interleaved-pick", 2, "--capacity", 333)
    assert np.array_equal(second.samples, SAMPLES) and not second.notices
    assert second.events("lost") == [(1000, "7")] and second.number("total") == len(SAMPLES)
    assert "has 2 channels, and the first is read" in read(path).notices[0]
    assert "no channel 3" in refused(path, "--interleaved-pick", 3)


def test_sections_may_come_in_any_order(tmp_path):
    document = json.loads(metadata([core(sample_start=50, frequency=5180e6)], offset=50))
    assert_whole(read(pair(tmp_path, json.dumps(document, sort_keys=True))))


def test_captures_tell_of_retuning_and_of_lost_samples(tmp_path):
    captures = [core(sample_start=100, frequency=2412e6, global_index=7000),
                core(sample_start=1100, frequency=2437e6),
                core(sample_start=3100, global_index=10500)]
    reading = read(pair(tmp_path, metadata(captures, offset=100)), "--offset", "2M")
    assert reading.number("frequency") == 2414e6
    assert reading.events("retuned") == [(1000, "2439000000")]
    assert reading.events("lost") == [(3000, "500")]


@pytest.mark.parametrize("text, data", [
    (metadata(), DATA[:-1]),
    (metadata(annotations=[core(sample_start=4000, sample_count=1000)]), DATA[:-4]),
    (metadata([core(sample_start=0), core(sample_start=6000)]), DATA[:-4])], ids=range(3))
def test_a_truncated_dataset_is_read_up_to_the_cut(tmp_path, text, data):
    reading = read(pair(tmp_path, text, data))
    assert np.array_equal(reading.samples, SAMPLES[:-1])
    assert len(reading.notices) == 1 and "truncated" in reading.notices[0]


@pytest.mark.parametrize("text, words", [
    (metadata(sample_rate=None), "pass --rate"), (metadata(datatype=None), "pass --format"),
    (metadata(datatype="ci12"), "pass --format"), (metadata(datatype="rf32_le"), "a real type"),
    (metadata(num_channels=17), "17 channels"),
    (metadata(metadata_only=True), "core:metadata_only"),
    (metadata(dataset="../a.sigmf-data"), "core:dataset"),
    (metadata(trailing_bytes=-1), "core:trailing_bytes"),
    (metadata(sample_rate="fast"), "line 4: core:sample_rate is not a number"),
    (metadata([core(sample_start=5), core(sample_start=4)]), "goes backwards"),
    (metadata(sample_rate=None, samplerate=2e7), "nearest is core:sample_rate"),
    (metadata()[:60], "valid JSON"), ("[]", "not SigMF")], ids=range(13))
def test_what_cannot_be_honoured_is_refused_by_name(tmp_path, text, words):
    assert words in refused(pair(tmp_path, text))


def test_an_unknown_key_gets_its_line_and_the_nearest_real_one(tmp_path):
    text = metadata([{"core:frequncy": 5e9, "antenna:gain": 3}])
    notice, = read(pair(tmp_path, text)).notices
    assert "line 9: unknown key 'core:frequncy'" in notice and "core:frequency" in notice


def test_options_supply_what_is_missing(tmp_path):
    options = "--format", "cs16", "--rate", "25M", "--frequency", "5.18G"
    path = pair(tmp_path, metadata([], sample_rate=None, datatype=None))
    assert_whole(read(path, *options))
    path.unlink()
    assert "pass --format" in refused(tmp_path / "a.sigmf-data")
    assert_whole(read(tmp_path / "a.sigmf-data", *options))


def test_a_channel_elsewhere_in_the_capture_needs_its_offset(tmp_path):
    path = pair(tmp_path, metadata(sample_rate=80e6))
    assert "--offset 20M" in read(path, "--channel", 40).notices[0]
    assert not read(path, "--channel", 40, "--offset", "20M").notices


def test_records_carry_the_recordings_time_and_frequency(tmp_path):
    truth = generate(tmp_path / "a.cs16", "--frames", 2, "--rate", "25M", "--gap-us", 1000)
    captures = [core(sample_start=0, frequency=2412e6, datetime="2024-02-29T13:00:00.25+01:00"),
                core(sample_start=truth[1]["sample"] - 1000, frequency=2462e6)]
    packets = decode(pair(tmp_path, metadata(captures), (tmp_path / "a.cs16").read_bytes()))
    assert [packet["frequency_hz"] for packet in packets] == [2412e6, 2462e6]
    assert packets[0]["time"][:23] in ("2024-02-29T12:00:00.250", "2024-02-29T12:00:00.251")
