"""Fixtures for the end-to-end tests. harness.py has the helpers."""
import contextlib
import itertools
import os
import pathlib
import subprocess
import tempfile

import pytest

pytest.register_assert_rewrite("harness")

import amplifiers  # noqa: E402
import harness  # noqa: E402


@pytest.fixture(scope="session")
def corpus():
    if not os.environ.get("AMPWATCH_CORPUS"):
        pytest.skip("AMPWATCH_CORPUS is not set")
    return pathlib.Path(os.environ["AMPWATCH_CORPUS"]).resolve()


@pytest.fixture(scope="session")
def recording(tmp_path_factory):
    """Twenty frames at 24 Mb/s, and the truth about them."""
    path = tmp_path_factory.mktemp("recording") / "frames.cs16"
    return path, harness.generate(path, "--frames", 20, "--mbps", 24, "--backoff", 9)


@pytest.fixture(scope="session")
def degrading(tmp_path_factory):
    """A recording in which a transmitter's amplifier gets worse, and raises an alert."""
    folder = tmp_path_factory.mktemp("degrading")
    parts = [folder / "before.cs16", folder / "after.cs16"]
    for part, frames, backoff in zip(parts, (300, 60), (13, 7)):
        harness.generate(part, "--frames", frames, "--mbps", 24, "--backoff", backoff)
    (folder / "whole.cs16").write_bytes(b"".join(part.read_bytes() for part in parts))
    return folder / "whole.cs16"


@pytest.fixture
def socket_folder():
    """A socket's path is limited to 107 bytes, which tmp_path can exceed."""
    with tempfile.TemporaryDirectory(prefix="aw-") as folder:
        yield pathlib.Path(folder)


@pytest.fixture
def endpoint(socket_folder):
    return f"ipc://{socket_folder}/records"


@pytest.fixture
def cleanup():
    with contextlib.ExitStack() as stack:
        yield lambda thing: stack.enter_context(contextlib.closing(thing))


@pytest.fixture
def start_daemon(tmp_path, cleanup):
    """Starts a harness.Daemon that does not outlive the test."""
    numbers = itertools.count()
    return lambda *arguments, **options: cleanup(
        harness.Daemon(tmp_path / f"daemon{next(numbers)}.log", *arguments, **options))


@pytest.fixture
def subscribe(cleanup):
    return lambda *arguments, **options: cleanup(harness.Subscriber(*arguments, **options))


@pytest.fixture(scope="session")
def step(tmp_path_factory):
    return amplifiers.step_recordings(tmp_path_factory.mktemp("step"))


@pytest.fixture
def serve(start_daemon):
    """Starts a daemon that reads what it is fed and then stays, and returns its amplifiers.Site."""
    return lambda *arguments, port="*": amplifiers.Site(start_daemon(
        "--input", "-", "--format", "cf32", "--rate", 20e6, "--publish", "none",
        "--http", f"127.0.0.1:{port}", *arguments, stdin=subprocess.PIPE))
