"""Recordings in which several transmitters take turns, and a client for the daemon's web server."""
import http.client
import re

import numpy as np

from air import Air
from harness import AMPWATCHD, parse_lines, parse_record, run, wait_until

AILING, STEADY = "02:00:00:00:00:01", "e8:de:27:00:00:02"
# Of a Rapp amplifier with v = 2.
BACKOFF_FOR_28_DB, BACKOFF_FOR_25_DB = 11.1, 9.45
GAP_SAMPLES = 400
MARKUP = '=<img src=x onerror=alert(1)>"\\,'


class Channel(Air):
    def rows(self, address, backoff, count, *options):
        """One frame of unit power in each row: 200 bytes at 36 Mb/s, unless the options differ."""
        samples, _ = self.frames("--transmitter", address, "--backoff", backoff, "--mbps", 36,
                                 "--length", 200, *options, count=count, gap_us=GAP_SAMPLES / 20)
        return samples[GAP_SAMPLES:].reshape(count, -1)

    def in_turn(self, *senders):
        return np.hstack(senders).ravel()

    def record(self, *parts, snr_db=25):
        samples = np.concatenate([np.zeros(GAP_SAMPLES), *parts])
        return self.save(0.1 * (samples + self.noise(len(samples), -snr_db)))


def step_recordings(folder):
    """Two recordings of two transmitters at 25 dB SNR, 100 frames of each in both. In the second,
    one's distortion has risen from -28 to -25 dB. The other announces an SSID full of markup."""
    channel = Channel(folder)
    return [channel.record(channel.in_turn(
        channel.rows(AILING, backoff, 100),
        channel.rows(STEADY, BACKOFF_FOR_28_DB, 100,
                     "--ssid", MARKUP)))
            for backoff in (BACKOFF_FOR_28_DB, BACKOFF_FOR_25_DB)]


def records_of(recording, *options):
    return parse_lines(run(AMPWATCHD, "--input", recording, "--json", *options).stdout)


def of_type(records, kind):
    return [record for record in records if record["type"] == kind]


class Site:
    """The web server of a daemon that was started with `--http 127.0.0.1:*`."""

    def __init__(self, daemon):
        self.daemon = daemon
        daemon.await_log("the dashboard is at")
        self.port = int(re.findall(r"http://127.0.0.1:(\d+)/", daemon.log)[-1])
        self.url = f"http://127.0.0.1:{self.port}/"

    def request(self, path, method="GET", body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return response.status, response.read().decode()
        finally:
            connection.close()

    def get(self, route):
        status, text = self.request(f"/api/v1/{route}")
        assert status == 200, text
        return parse_record(text)

    def feed(self, *recordings):
        """Silence follows, to bring out the last frames."""
        pipe = self.daemon.process.stdin
        for recording in recordings:
            pipe.write(recording.read_bytes())
        pipe.write(bytes(1 << 20))
        pipe.flush()

    def await_frames(self, count):
        def measured():
            return sum(each["frames"] for each in self.get("transmitters")["transmitters"])
        wait_until(lambda: measured() >= count, lambda: self.daemon.log)
