"""Runs the built programs as a user would.

AMPWATCH_BUILD names the build folder (default: build), and AMPWATCH_CORPUS the corpus.
"""
import json
import os
import pathlib
import signal
import subprocess
import time

import zmq

ROOT = pathlib.Path(__file__).resolve().parents[3]
BUILD = pathlib.Path(os.environ.get("AMPWATCH_BUILD", ROOT / "build")).resolve()
AMPWATCH = BUILD / "tools" / "ampwatch"
AMPWATCHD = BUILD / "daemon" / "ampwatchd"

# Only a test that fails waits this long, so it can allow for sanitizers on a busy machine.
PATIENCE_S = 120


def run(program, *arguments, status=0, **options):
    """Runs a program to its end and checks its exit status."""
    options.setdefault("env", isolated())
    options.setdefault("stdout", subprocess.PIPE)
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    result = subprocess.run([program, *map(str, arguments)], stderr=subprocess.PIPE,
                            timeout=PATIENCE_S, **options)
    result.stdout = (result.stdout or b"").decode()
    result.stderr = result.stderr.decode(errors="replace")
    assert result.returncode == status, result.stderr
    return result


def refusal(program, *arguments, status=2, **options):
    """The one line with which a program turns its arguments down."""
    result = run(program, *arguments, status=status, **options)
    assert result.stdout == "" and result.stderr.count("\n") == 1, result.stderr
    return result.stderr


def parse_record(text):
    def refuse(constant):
        raise ValueError(f"{constant} is not JSON")
    return json.loads(text, parse_constant=refuse)


def parse_lines(text, kind=None):
    records = [parse_record(line) for line in text.splitlines()]
    return [record for record in records if kind in (None, record["type"])]


def decode(*arguments, **options):
    """The packet records of `ampwatch decode --json`."""
    return parse_lines(run(AMPWATCH, "decode", "--json", *arguments, **options).stdout)


def generate(path, *arguments):
    """Writes a recording and returns the truth about its frames, as packet records."""
    run(AMPWATCH, "generate", path, *arguments)
    return parse_lines(pathlib.Path(f"{path}.truth.jsonl").read_text())


def isolated(**variables):
    """An environment in which SoapySDR loads the test module alone, and so looks for no radio."""
    modules = BUILD / "tests" / "soapy"
    return {**os.environ, "SOAPY_SDR_ROOT": str(modules / "none"),
            "SOAPY_SDR_PLUGIN_PATH": str(modules), **variables}


def replay(driver="replay", **arguments):
    """The --input for one of the test module's radios."""
    return ",".join([f"soapy:driver={driver}", *(f"{k}={v}" for k, v in arguments.items())])


def valid_mpdus(packets):
    """In hexadecimal and in order, those with a valid FCS."""
    return [packet["psdu"][2 * mpdu["offset"]:2 * (mpdu["offset"] + mpdu["length"])]
            for packet in packets for mpdu in packet["mpdus"] if mpdu["fcs_ok"]]


def without(records, *keys):
    return [{key: value for key, value in record.items() if key not in keys} for record in records]


def assert_counts_add_up(status):
    samples, frames = status["samples"], status["frames"]
    assert samples["received"] == samples["processed"] + samples["shed"] + samples["queued"]
    assert frames["detected"] == sum(
        frames[outcome] for outcome in ("decoded", "failed", "unsupported", "shed", "queued"))
    assert frames["unsupported"] == sum(status["unsupported"].values())


def wait_until(condition, describe=lambda: "it never happened"):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + PATIENCE_S
    while not (value := condition()):
        assert time.monotonic() < deadline, describe()
        time.sleep(0.01)
    return value


class Daemon:
    """A running ampwatchd, or another program that stays on, with its log in a file."""

    def __init__(self, log_path, *arguments, program=AMPWATCHD, **options):
        self.log_path = log_path
        options.setdefault("env", isolated())
        options.setdefault("stdin", subprocess.DEVNULL)
        options.setdefault("stdout", subprocess.DEVNULL)
        with open(log_path, "wb") as log:
            options.setdefault("stderr", log)
            self.process = subprocess.Popen([program, *map(str, arguments)], **options)

    @property
    def log(self):
        return self.log_path.read_text(errors="replace")

    def await_log(self, text, count=1):
        wait_until(lambda: self.process.poll() is not None or self.log.count(text) >= count,
                   lambda: self.log)
        assert self.log.count(text) >= count, self.log

    def wait(self, status=0):
        assert self.process.wait(PATIENCE_S) == status, self.log

    def stop(self, signal_number=signal.SIGTERM, status=0):
        self.process.send_signal(signal_number)
        self.wait(status)

    def close(self):
        with self.process:
            self.process.kill()


class Subscriber:
    """A stock ZeroMQ client. A packet's PSDU comes as the `psdu` field, as on standard output."""

    def __init__(self, endpoint, topic="", **socket_options):
        self.socket = zmq.Context.instance().socket(zmq.SUB)
        for name, value in {"linger": 0, "reconnect_ivl": 10, **socket_options}.items():
            setattr(self.socket, name, value)
        self.socket.subscribe(topic)
        self.socket.connect(endpoint)

    def receive(self):
        assert self.socket.poll(1000 * PATIENCE_S), "no record came"
        topic, text, *psdu = self.socket.recv_multipart()
        record = parse_record(text)
        assert topic.decode().split("/")[0] == record["type"]
        assert len(psdu) == (record["type"] == "packet") and "psdu" not in record
        return {**record, "psdu": psdu[0].hex()} if psdu else record

    def first(self, kind, condition=lambda record: True):
        deadline = time.monotonic() + PATIENCE_S
        while (record := self.receive())["type"] != kind or not condition(record):
            assert time.monotonic() < deadline, record
        return record

    def until_stopped(self):
        """Every packet up to the daemon's last status, and that status."""
        packets = []
        while (record := self.receive()).get("state") != "stopped":
            if record["type"] == "packet":
                packets.append(record)
        return packets, record

    def close(self):
        self.socket.close()
