"""Looks at what a source delivers, sample by sample, through tests/radio/read_source."""
import subprocess

import numpy as np

from harness import BUILD, PATIENCE_S, isolated, wait_until

READ_SOURCE = BUILD / "tests" / "radio" / "read_source"


def pattern(count=5000):
    """Samples that every signed format holds exactly."""
    steps = np.random.default_rng(1).integers(-128, 128, 2 * count)
    return (steps / 128).astype(np.float32).view(np.complex64)


def stored(samples, dtype):
    """As a file would hold them, worked out apart from the product's own conversion."""
    dtype = np.dtype(dtype)
    parts = samples.view(np.float32).astype(np.float64)
    if dtype.kind != "f":
        parts = (parts + (dtype.kind == "u")) * 2.0 ** (8 * dtype.itemsize - 1)
    return parts.astype(dtype).tobytes()


def write(path, content):
    path.write_bytes(content)
    return path


class Reading:
    def __init__(self, samples, log):
        self.samples = np.frombuffer(samples, np.complex64)
        self.log = log
        self.lines = [line.split(" ", 2) for line in log.splitlines()]

    def events(self, kind):
        """Each as (the sample that it came before, its value)."""
        return [(int(line[1]), line[2]) for line in self.lines if line[0] == kind]

    def values(self, kind):
        return [value for _, value in self.events(kind)]

    def number(self, kind):
        return float(self.values(kind)[0])

    @property
    def notices(self):
        """Less the one that a busy machine can cause."""
        return [text for text in self.values("notice") if "delivers only" not in text]


def read(spec, *arguments, status=0, **options):
    result = subprocess.run([READ_SOURCE, "--input", spec, *map(str, arguments)],
                            env=isolated(), capture_output=True, timeout=PATIENCE_S, **options)
    assert result.returncode == status, result.stderr.decode()
    return Reading(result.stdout, result.stderr.decode())


def refused(spec, *arguments, **options):
    reading = read(spec, *arguments, status=2, **options)
    assert len(reading.lines) == 1, reading.log
    return reading.values("refused")[0]


class Reader:
    """A source that is being read while the test acts on it."""

    def __init__(self, folder, spec, *arguments, keep_samples=True, **options):
        self.samples_path, self.log_path = folder / "read.cf32", folder / "read.log"
        with open(self.samples_path, "wb") as samples, open(self.log_path, "wb") as log:
            self.process = subprocess.Popen(
                [READ_SOURCE, "--input", spec, *map(str, arguments)], env=isolated(),
                stdout=samples if keep_samples else subprocess.DEVNULL, stderr=log, **options)

    def await_log(self, text, count=1):
        wait_until(lambda: self.log_path.read_text().count(text) >= count, self.log_path.read_text)

    def finish(self, status=0):
        assert self.process.wait(PATIENCE_S) == status, self.log_path.read_text()
        return Reading(self.samples_path.read_bytes(), self.log_path.read_text())

    def stop(self):
        self.process.terminate()
        return self.finish()

    def close(self):
        with self.process:
            self.process.kill()
