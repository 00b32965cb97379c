#!/usr/bin/python3
"""Long runs of ampwatchd behind the test radio. They measure, so they are not part of the tests.

  soak       a light load, with one fault after another
  overload   several times what the daemon can carry

Both print a line of figures now and then, and fail if memory or descriptors grow, if the counts
do not add up, or if the daemon falls silent.
"""
import argparse
import contextlib
import os
import pathlib
import re
import signal
import statistics
import subprocess
import tempfile
import time

import harness
from processes import driver_of

SETTLING_SHARE = 0.2  # of the run, while buffers fill for the first time
MOST_GROWTH_MIB = 1


class Watched:
    """A daemon, with a subscriber that keeps its vital signs."""

    def __init__(self, folder, **settings):
        self.folder = folder
        self.endpoint = f"ipc://{folder}/records"
        self.settings = {"publish": self.endpoint, "state-dir": folder / "state",
                         "status-interval": 0.25, "frequency": "5.9G", **settings}
        self.configure()
        self.daemon = harness.Daemon(folder / "log", "--config", folder / "conf",
                                     stdout=subprocess.PIPE)  # which nobody reads
        self.subscriber = harness.Subscriber(self.endpoint, "status")
        self.status = self.subscriber.receive()
        self.longest_silence_s = 0
        self.readings = []

    def configure(self, **changes):
        settings = {**self.settings, **changes}
        (self.folder / "conf").write_text("".join(f"{k} = {v}\n" for k, v in settings.items()))

    def reload(self, **changes):
        self.configure(**changes)
        self.daemon.process.send_signal(signal.SIGHUP)

    def watch(self, seconds):
        last = time.monotonic()
        end = last + seconds
        while last < end:
            self.status = self.subscriber.receive()
            harness.assert_counts_add_up(self.status)
            self.longest_silence_s = max(self.longest_silence_s, time.monotonic() - last)
            last = time.monotonic()

    def take_reading(self):
        both = [pathlib.Path("/proc", str(number))
                for number in (self.daemon.process.pid, driver_of(self.daemon))]
        resident_mib = sum(int(re.search(r"VmRSS:\s+(\d+)", (process / "status").read_text())[1])
                           for process in both) / 1024
        descriptors, threads = (sum(len(os.listdir(process / name)) for process in both)
                                for name in ("fd", "task"))
        self.readings.append((resident_mib, descriptors, threads))
        print(f"{self.status['uptime_s']:7.1f} s  {resident_mib:5.1f} MiB  {descriptors} "
              f"descriptors  {threads} threads  {self.status['frames']['decoded']} decoded  "
              f"load {self.status['load']['total']:.2f}", flush=True)

    def conclude(self):
        asked = time.monotonic()
        self.daemon.stop()
        print(f"stopped in {time.monotonic() - asked:.2f} s; the longest wait for a status record "
              f"was {self.longest_silence_s:.2f} s; {len(self.daemon.log.splitlines())} log lines")
        _, status = self.subscriber.until_stopped()
        harness.assert_counts_add_up(status)
        for key in ("samples", "frames", "events", "dropped"):
            print(key, status[key])

        settled = self.readings[int(SETTLING_SHARE * len(self.readings)):]
        third = max(len(settled) // 3, 1)
        early, late = ([statistics.median(column) for column in zip(*part)]
                       for part in (settled[:third], settled[-third:]))
        print(f"median MiB, descriptors and threads: early {early}, late {late}")
        assert late[0] - early[0] < MOST_GROWTH_MIB and late[1] <= early[1] and late[2] <= early[2]
        assert self.longest_silence_s < 2
        return status

    def close(self):
        self.subscriber.close()
        self.daemon.close()


def inject_faults(watched, plug, stalled):
    """One round, of about half a minute. Every opening of the radio also brings an overflow."""
    plug.unlink()
    watched.watch(3)
    plug.touch()
    watched.watch(6)
    for changes in ({"frequency": "5.86G"}, {"wokers": 2}, {"input": "absent.cf32"},
                    {"workers": 3, "receiver": "paper"}, {"state-dir": watched.folder / "other"},
                    {}):
        watched.reload(**changes)
        watched.watch(2)
    watched.daemon.process.send_signal(signal.SIGSTOP)
    time.sleep(0.5)
    watched.daemon.process.send_signal(signal.SIGCONT)
    for _ in range(5):
        with contextlib.closing(harness.Subscriber(watched.endpoint)) as passing:
            passing.first("packet", lambda packet: packet["decoded_by"])
    harness.refusal(harness.AMPWATCHD, "--publish", watched.endpoint, status=1)
    assert stalled.socket.poll(0)
    watched.watch(8)


def soak(folder, seconds):
    path, plug = folder / "frames.cs16", folder / "plug"
    harness.generate(path, "--channel-width", 5, "--frames", 20, "--gap-us", 5000, "--backoff", 7)
    plug.touch()
    radio = harness.replay("bladerf", file=path, loop=1, plug=plug, lose_at=3000000, lose=12345)
    with contextlib.closing(Watched(folder, input=radio, json="yes", rate="5M",
                                    **{"channel-width": 5})) as watched:
        with contextlib.closing(harness.Subscriber(watched.endpoint, rcvhwm=1)) as stalled:
            watched.watch(1)
            while watched.status["uptime_s"] < seconds:
                inject_faults(watched, plug, stalled)
                watched.take_reading()
        status = watched.conclude()
    assert status["events"]["outages"] >= len(watched.readings) and status["events"]["overflows"]


def carried_rate_hz(path):
    """The most that the pipeline could take without shedding, if it had every core to itself."""
    before = os.times()
    harness.run(harness.AMPWATCH, "decode", path, stdout=subprocess.DEVNULL)
    after = os.times()
    cpu_s = (after.children_user - before.children_user
             + after.children_system - before.children_system)
    return path.stat().st_size / 8 / cpu_s * len(os.sched_getaffinity(0))


def overload(folder, seconds, factor=4):
    path, long_path = folder / "frames.cf32", folder / "long.cf32"
    harness.generate(path, "--frames", 200, "--gap-us", 16, "--backoff", 6, "--snr", 22)
    long_path.write_bytes(20 * path.read_bytes())
    carried_hz = carried_rate_hz(long_path)
    radio = harness.replay(file=path, loop=1, link=factor * carried_hz)
    with contextlib.closing(Watched(folder, input=radio, rate="20M")) as watched:
        while watched.status["uptime_s"] < seconds:
            watched.watch(seconds / 15)
            watched.take_reading()
        status = watched.conclude()
    offered_hz = status["samples"]["received"] / status["uptime_s"]
    print(f"it carries {carried_hz / 1e6:.1f} MS/s and was given {offered_hz / 1e6:.1f} MS/s")
    assert status["frames"]["rescues_shed"] > 0


def main():
    runs = {"soak": (soak, 30), "overload": (overload, 1)}
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("run", choices=runs)
    parser.add_argument("--minutes", type=float, help="default: 30 for soak, 1 for overload")
    arguments = parser.parse_args()
    run, minutes = runs[arguments.run]
    with tempfile.TemporaryDirectory(prefix="aw-") as folder:
        run(pathlib.Path(folder), 60 * (arguments.minutes or minutes))
    print("passed")


if __name__ == "__main__":
    main()
