"""Sample streams as GNU Radio's ZeroMQ sinks send them."""
import struct

import numpy as np
import pytest
import zmq

from harness import PATIENCE_S, wait_until
from sources import Reader, pattern, refused, stored

SAMPLES = pattern(50000)


@pytest.fixture
def sink(cleanup):
    def bind(kind, endpoint):
        socket = cleanup(zmq.Context.instance().socket(kind))
        socket.linger = 0
        socket.sndtimeo = socket.rcvtimeo = 1000 * PATIENCE_S
        socket.bind(endpoint)
        if kind == zmq.XPUB:
            assert socket.recv() == b"\1"
        return socket
    return bind


@pytest.mark.parametrize("kind, key, name, dtype", [
    (zmq.PUSH, [], None, "<f4"), (zmq.XPUB, [], None, "<f4"), (zmq.XPUB, [b"key"], "cs16", "<i2")])
def test_samples_arrive_whole_from_a_sink_that_starts_later(tmp_path, cleanup, endpoint, sink,
                                                            kind, key, name, dtype):
    reader = cleanup(Reader(tmp_path, f"zmq:{endpoint}", "--samples", len(SAMPLES),
                            *(["--format", name] if name else [])))
    reader.await_log("rate")
    socket, content = sink(kind, endpoint), stored(SAMPLES, dtype)
    for start, end in zip([0, 8, 8, 13, 100000], [8, 8, 13, 100000, None]):
        socket.send_multipart(key + [content[start:end]])
    assert np.array_equal(reader.finish().samples, SAMPLES)


def test_a_sink_may_restart(tmp_path, cleanup, endpoint, sink):
    reader = cleanup(Reader(tmp_path, f"zmq:{endpoint}", "--samples", len(SAMPLES)))
    first = sink(zmq.XPUB, endpoint)
    first.send(SAMPLES[:20000].tobytes())
    wait_until(lambda: reader.samples_path.stat().st_size > 0)
    first.close()
    sink(zmq.XPUB, endpoint).send(SAMPLES[20000:].tobytes())
    assert np.array_equal(reader.finish().samples, SAMPLES)


def test_tags_are_not_mistaken_for_samples(tmp_path, cleanup, endpoint, sink):
    reader = cleanup(Reader(tmp_path, f"zmq:{endpoint}"))
    sink(zmq.PUSH, endpoint).send(struct.pack("<HBQQ", 0x5FF0, 1, 12345, 0) + bytes(80))
    assert "Pass Tags" in reader.finish(status=1).notices[0]


def test_a_faulty_endpoint_is_refused():
    assert "write it like zmq:tcp://" in refused("zmq:5555")
