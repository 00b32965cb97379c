"""The corpus's real recordings as one stretch of air, for a radio to replay again and again."""
import json

import numpy as np
import scipy.io.wavfile

from harness import parse_lines, valid_mpdus, wait_until

IDLE_SAMPLES = 300007  # after each, so that the daemon keeps up under sanitizers


def load(path):
    if path.suffix == ".wav":
        parts = scipy.io.wavfile.read(path)[1].ravel()
    else:
        parts = np.fromfile(path, {".cs16": np.int16, ".cs8": np.int8}[path.suffix])
    return parts.astype(np.float32).view(np.complex64)


def join_real_recordings(corpus, path):
    """Writes them at a level that suits any converter, and returns the MPDUs that they hold."""
    entries = [entry for entry in json.loads((corpus / "manifest.json").read_text())
               if entry["file"].startswith("recorded/") and entry["mpdus"]]
    assert len(entries) > 10 and {entry["sample_rate"] for entry in entries} == {20e6}
    with open(path, "wb") as air:
        for entry in entries:
            samples = load(corpus / entry["file"])
            (samples * np.float32(0.9 / np.abs(samples).max())).tofile(air)
            np.zeros(IDLE_SAMPLES, np.complex64).tofile(air)
    return {mpdu for entry in entries for mpdu in entry["mpdus"]}


def await_mpdus(start_daemon, folder, wanted, spec, **options):
    """Runs the daemon with no settings but its input and channel 6, until it has decoded them all.
    What a radio or a busy machine drops on one pass is caught on another."""
    missing, path = set(wanted), folder / "records.jsonl"
    with open(path, "wb") as output, open(path) as records:
        daemon = start_daemon("--input", spec, "--channel", 6, "--json", stdout=output, **options)
        unread = ""

        def has_all():
            nonlocal unread
            assert daemon.process.poll() is None, daemon.log
            whole_lines, _, unread = (unread + records.read()).rpartition("\n")
            packets = parse_lines(whole_lines, "packet")
            assert all(packet["frequency_hz"] == 2437e6 for packet in packets)
            missing.difference_update(valid_mpdus(packets))
            return not missing
        wait_until(has_all, lambda: f"{len(missing)} MPDUs never came\n{daemon.log}")
    daemon.stop()
