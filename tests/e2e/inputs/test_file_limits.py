"""Small files that ask for much memory or time are read in little, or refused."""
import gzip
import io
import json
import lzma
import struct
import subprocess
import sys
import tarfile
import zipfile
import zlib

import h5py
import numpy as np
import pytest

import file_writers as writers
from harness import PATIENCE_S, isolated
from sources import READ_SOURCE, pattern, read, refused, write

SAMPLES = pattern(100)
GLOBAL = json.dumps({"core:datatype": "cf32_le", "core:sample_rate": 20e6})


def sigmf(metadata, mode="w"):
    return writers.tar({"a.sigmf-meta": metadata.encode(), "a.sigmf-data": SAMPLES.tobytes()}, mode)


def peak_mib(path):
    """From a fresh interpreter, since a child starts with its parent's peak."""
    script = ("import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=-3); "
              "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)")
    options = "quarantine_size_mb=1:" + isolated().get("ASAN_OPTIONS", "")
    result = subprocess.run([sys.executable, "-c", script, READ_SOURCE, "--input", path],
                            env=isolated(ASAN_OPTIONS=options), capture_output=True,
                            timeout=PATIENCE_S, check=True)
    return int(result.stdout) / 1024


def test_many_annotations_take_little_memory(tmp_path):
    few, many = (
        write(tmp_path / f"{count}.sigmf.gz",
              sigmf(f'{{"global": {GLOBAL}, "annotations": [{"{}," * count}{{}}]}}', "w:gz"))
        for count in (1, 400_000))
    assert np.array_equal(read(many).samples, SAMPLES)
    assert peak_mib(many) < peak_mib(few) + 40  # parsed whole, they take 90 MiB


@pytest.mark.parametrize("rest, words", [
    (lambda: '"annotations": [' + "0," * 1_000_000 + "0]", "limit of a million"),
    (lambda: '"x": {"y": "' + "a" * 2**20 + '"}', "limit of 1 MiB"),
    (lambda: '"x": 1' + " " * 2**24, "limit of 16 MiB; unpack it")], ids=range(3))
def test_sigmf_metadata_beyond_its_limits(tmp_path, rest, words):
    content = gzip.compress(sigmf(f'{{{rest()}, "global": {GLOBAL}}}'), 1)
    assert words in refused(write(tmp_path / "a.sigmf.gz", content))


def test_an_xz_header_that_asks_for_gigabytes(tmp_path):
    content = bytearray(lzma.compress(sigmf(f'{{"global": {GLOBAL}}}'), preset=0))
    content[16] = 38  # the dictionary's size
    content[20:24] = struct.pack("<I", zlib.crc32(content[12:20]))
    assert "limit of 80 MiB" in refused(write(tmp_path / "a.sigmf.xz", content))


def test_archives_beyond_their_limits(tmp_path):
    path = tmp_path / "a.sigmf.gz"
    assert "limit of 10000" in refused(write(path, tarfile.TarInfo("a").tobuf() * 10001))
    assert "as a SigMF archive" in refused(write(path, gzip.compress(sigmf("{}", "w:gz"))))

    holes = tarfile.TarInfo("a.sigmf-data")
    holes.pax_headers = {"GNU.sparse.major": "1", "GNU.sparse.minor": "0"}
    holes.size = 2**30
    content = holes.tobuf() + b"900000000\n" + b"0\n0\n" * 2**20
    assert "limit of 2 MiB" in refused(write(path, gzip.compress(content, 1)))

    with zipfile.ZipFile(path, "w", zipfile.ZIP_LZMA) as bundle:
        bundle.writestr("a.sigmf-meta", "{}")
    assert "not with deflate" in refused(path)


@pytest.mark.parametrize("options, words", [
    ({"prologue": '<!DOCTYPE a [<!ENTITY b SYSTEM "a.txt">]>', "Name": "&b;"}, "DOCTYPE"),
    ({"Name": "<a>" * 100}, "nested too deeply"), ({"Name": " " * 2**22}, "limit of 4 MiB")],
    ids=range(3))
def test_xml_beyond_its_limits(tmp_path, options, words):
    assert words in refused(write(tmp_path / "a.iq.tar", writers.iq_tar(bytes(8), 1, **options)))


def matrix(kind, rows, content=b"", size=None):
    """The start of a variable in a version 5 file."""
    head = struct.pack("<4I4I2H4s", 6, 8, kind, 0, 5, 8, rows, 1, 1, 1, b"x")
    return struct.pack("<II", 14, size or len(head + content)) + head + content


def packed_mat(variable):
    packed = zlib.compress(variable, 1)
    return b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed


def test_matlab_variables_that_unpack_to_too_much(tmp_path):
    complex_doubles, cells = 0x806, 1
    path = write(tmp_path / "a.mat", packed_mat(matrix(complex_doubles, 10**8, bytes(999), 2**31)))
    assert "limit of 1 GiB" in refused(path)
    doubles_as_bytes = matrix(6, 32000, struct.pack("<II", 2, 32000) + bytes(32000))
    write(path, packed_mat(matrix(cells, 1500, doubles_as_bytes * 1500)))
    assert "limit of 192 MiB" in refused(path)


def test_a_matlab_file_of_version_7_3_is_streamed(tmp_path):
    def unwritten(count):
        content = io.BytesIO()
        with h5py.File(content, "w", userblock_size=512) as file:
            data = file.create_dataset("x", (1, count), [("real", "f8"), ("imag", "f8")],
                                       chunks=(1, 2**16), compression="gzip")
            data.attrs["MATLAB_class"] = np.bytes_("double")
        return write(tmp_path / "a.mat", writers.as_mat73(content))
    reading = read(unwritten(2 * 10**9), "--samples", 1000)
    assert reading.number("total") == 2e9 and len(reading.samples) == 1000
    assert "limit of 2^31" in refused(unwritten(3 * 10**9))


def test_headers_that_claim_gigabytes(tmp_path):
    npy = b"\x93NUMPY\2\0" + struct.pack("<I", 2**31)
    assert "limit of 64 KiB" in refused(write(tmp_path / "a.npy", npy + bytes(99)))
    with open(tmp_path / "a.tdms", "wb") as tdms:
        tdms.write(b"TDSm" + struct.pack("<IIQQ", 14, 4713, 2**30, 2**30))
        tdms.truncate(2**30 + 28)
    assert "limit of 16 MiB" in refused(tmp_path / "a.tdms")
    many = writers.tdms_segment({str(n): SAMPLES[:1] for n in range(1025)})
    assert "limit of 1024 channels" in refused(write(tmp_path / "a.tdms", many))
