"""Writes recordings as other programs do, from their formats' descriptions."""
import io
import struct
import tarfile
import zlib

import h5py
import numpy as np
import scipy.io


def npy(array, **options):
    content = io.BytesIO()
    np.lib.format.write_array(content, array, **options)
    return content.getvalue()


def mat(variables, version="7"):
    """Version 4, 6, 7 (which is 6, compressed) or 7.3."""
    content = io.BytesIO()
    if version != "7.3":
        scipy.io.savemat(content, variables, format="4" if version == "4" else "5",
                         do_compression=version == "7")
        return content.getvalue()
    with h5py.File(content, "w", userblock_size=512) as file:
        add_to_mat73(file, variables)
    return as_mat73(content)


def as_mat73(content):
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + content.getvalue()[128:]


def add_to_mat73(group, variables):
    for name, value in variables.items():
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            add_to_mat73(node, value)
            fields = np.empty(len(value), h5py.vlen_dtype(np.dtype("S1")))
            fields[:] = [np.frombuffer(field.encode(), "S1") for field in value]
            node.attrs["MATLAB_fields"] = fields
        else:
            array = np.ascontiguousarray(np.atleast_2d(value).T)
            part = array.real.dtype
            kind = {"float64": "double", "float32": "single"}.get(part.name, part.name)
            if np.iscomplexobj(array):
                array = array.view([("real", part), ("imag", part)])
            node = group.create_dataset(name, data=array, compression="gzip")
        node.attrs["MATLAB_class"] = np.bytes_(kind)


def tar(members, mode="w"):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode=mode, format=tarfile.PAX_FORMAT) as archive:
        for name, member in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(member)
            archive.addfile(entry, io.BytesIO(member))
    return content.getvalue()


def iq_tar(data, count, prologue="", **fields):
    fields = {"Samples": count, "Clock": "2.5e+007", "Format": "complex", "DataType": "float32",
              "DataFilename": "a.complex.1ch", "UserData": "<RohdeSchwarz><SpectrumAnalyzer>"
              '<CenterFrequency unit="Hz">5180000000.0</CenterFrequency>'
              "</SpectrumAnalyzer></RohdeSchwarz>", **fields}
    body = "".join(f"<{name}>{value}</{name}>\n" for name, value in fields.items())
    xml = f'<?xml version="1.0"?>{prologue}<RS_IQ_TAR_FileFormat>{body}</RS_IQ_TAR_FileFormat>'
    return tar({"a.complex.1ch": data, "view.xslt": b"<a/>", "a.xml": xml.encode()})


def sdriq(data, bits=16, time=1709208000_250):
    header = struct.pack("<IQQII", 25_000_000, 5180_000_000, time, bits, 0)
    return header + struct.pack("<I", zlib.crc32(header)) + data


def pmt(value):
    if isinstance(value, bool):
        return b"\0" if value else b"\1"
    if isinstance(value, str):
        return struct.pack(">BH", 2, len(value)) + value.encode()
    if isinstance(value, tuple):
        return struct.pack(">BI", 12, len(value)) + b"".join(map(pmt, value))
    if isinstance(value, dict):
        return b"".join(b"\x09\x07" + pmt(k) + pmt(v) for k, v in value.items()) + b"\6"
    if isinstance(value, np.ndarray):
        return struct.pack(">BBIBB", 10, 8, len(value), 1, 0) + value.astype(">f4").tobytes()
    code, form = {np.uint64: (11, "Q"), int: (3, "i"), float: (4, "d")}[type(value)]
    return struct.pack(">B" + form, code, value)


def gnuradio_header(length, time_s=0.0, extras=None, **fields):
    extra = pmt(extras or {})
    return pmt({"strt": np.uint64(149 + len(extra)), "bytes": np.uint64(length), "cplx": True,
                "type": 5, "size": 8, "rx_time": (np.uint64(time_s), time_s % 1),
                "rx_rate": 25e6, "version": 0, **fields}) + extra


def gnuradio(samples, segment=999):
    pieces = [samples[at:at + segment].tobytes() for at in range(0, len(samples), segment)]
    extras = {"taps": np.ones(1500), "site": {"floor": 3}, "rx_freq": 5180e6}
    return b"".join(gnuradio_header(len(piece), extras=extras) + piece for piece in pieces + [b""])


TDMS_TYPES = {"int16": 2, "uint8": 5, "float32": 9, "float64": 10, "complex64": 0x8000C,
              "complex128": 0x10000D}


def tdms_segment(channels, properties=None, order="<", interleaved=False, chunks=1, listed=True):
    """`channels` maps names to arrays. `properties` go to each. Unless `listed`, the segment has
    no metadata, and is like the last."""
    def text(value):
        return struct.pack(order + "I", len(value)) + value.encode()

    def described(values):
        return struct.pack(order + "I", len(values)) + b"".join(
            text(key) + (struct.pack(order + "I", 0x20) + text(value) if isinstance(value, str)
                         else struct.pack(order + "Id", 10, value))
            for key, value in values.items())

    metadata = struct.pack(order + "I", 1 + len(channels))
    metadata += text("/'waveforms'") + b"\xff" * 4 + described({"Author": "none"})
    for name, array in channels.items():
        metadata += text(f"/'waveforms'/'{name}'") + struct.pack(
            order + "IIIQ", 20, TDMS_TYPES[array.dtype.name], 1, len(array) // chunks)
        metadata += described(properties or {})
    arrays = [array.astype(array.dtype.newbyteorder(order)) for array in channels.values()]
    pieces = zip(*(np.split(array, len(array) if interleaved else chunks) for array in arrays))
    data = b"".join(part.tobytes() for piece in pieces for part in piece)
    metadata *= listed
    contents = 8 | 6 * listed | 32 * interleaved | 64 * (order == ">")
    sizes = struct.pack(order + "IQQ", 4713, len(metadata) + len(data), len(metadata))
    return b"TDSm" + struct.pack("<I", contents) + sizes + metadata + data


def keysight(samples):
    header = ("InputZoom,TRUE\nInputCenter,5180000000\nInputRange,1\nXStart,0\nXDelta,4E-08\n"
              'XDomain,2\nXUnit,Sec\nTimeString,"Sat Sep 12 10:32:5.267 2016"\nY\n')
    return (header + "".join(f"{z.real:.9g},{z.imag:.9g}\n" for z in samples)).encode()
