"""Access points of four chains in a room, through the whole receiver to their alerts.

Run it to count how often each fault is put down to the right radio, and how often a healthy one is
blamed: access_points.py [TRIALS]
"""
import collections
import concurrent.futures
import pathlib
import sys
import tempfile

import numpy as np

import harness
from air import Air
from amplifiers import of_type, records_of

GAP_SAMPLES = 400
HEALTHY_BEACONS, FAULTY_BEACONS = 64, 100


class AccessPoint:
    """Its chains differ by up to 2 dB in drive and in gain, and its window is its own."""

    def __init__(self, folder, seed, chains=4, moving=0.1, number=1):
        random = np.random.default_rng([seed, number])
        self.folder, self.moving, self.number = folder, moving, number
        self.room = random.integers(1 << 30)
        self.drives, self.gains = random.uniform(-1, 1, (2, chains))
        self.window, self.ppm = random.uniform(0, 100), random.uniform(-15, 15)
        self.chain = random.integers(chains)

    def address(self, network=0):
        return f"02:00:00:00:{self.number:02x}:{network + 1:02x}"

    def only_its_chain(self, db):
        return db * (np.arange(len(self.drives)) == self.chain)

    def beacons(self, count, *options, network=0, drive=0, gain=0):
        """One in each row, at unit mean power."""
        path = self.folder / "beacons.cf32"
        harness.run(
            harness.AMPWATCH, "generate", path, "--truth", "none", "--frames", count, "--no-noise",
            "--level", 0, "--gap-us", GAP_SAMPLES / 20, "--seed", self.room, "--mbps", 6,
            "--length", 160, "--ssid", f"Network {network}", "--transmitter", self.address(network),
            "--c3", -0.012, "--delay-spread", 30, "--moving", self.moving, "--window", self.window,
            "--cfo", 5180 * self.ppm, "--chain-drives=" + ",".join(map(str, self.drives + drive)),
            "--chain-gains=" + ",".join(map(str, self.gains + gain)), *options)
        return np.fromfile(path, np.complex64)[GAP_SAMPLES:].reshape(count, -1)


def record(folder, senders, snr_db=28):
    """The senders' rows in turn."""
    air = Air(folder)
    samples = np.pad(np.hstack(senders).ravel(), (GAP_SAMPLES, 0))
    noise = air.random.standard_normal(2 * len(samples), np.float32).view(np.complex64)
    return air.save(0.1 * (samples + noise * np.float32(10 ** (-snr_db / 20) / np.sqrt(2))))


Fault = collections.namedtuple("Fault", "causes networks alone options change")
FAULTS = {
    "four networks, 6 dB more distortion": Fault({"step", "drift"}, 4, True, (), lambda ap: {
        "drive": 3}),
    "one chain, 6 dB more distortion": Fault({"chain"}, 1, False, (), lambda ap: {
        "drive": ap.only_its_chain(3)}),
    "one chain, 3 dB more distortion": Fault({"chain"}, 1, False, (), lambda ap: {
        "drive": ap.only_its_chain(1.5)}),
    "one chain dies": Fault({"chain_power"}, 1, False, (), lambda ap: {
        "gain": ap.only_its_chain(-100)}),
    "the power falls 10 dB": Fault({"power"}, 1, False, (), lambda ap: {"gain": -10}),
    "the receiver distorts": Fault({"receiver"}, 1, True, ("--receiver-c3=-0.012",),
                                   lambda ap: {}),
}


class Trial:
    def __init__(self, folder, seed):
        self.folder, self.ap = folder, AccessPoint(folder, seed)
        self.healthy = {}
        self.neighbour = AccessPoint(folder, seed, chains=2, number=9).beacons(
            HEALTHY_BEACONS + FAULTY_BEACONS)

    def senders(self, fault):
        rows = []
        for network in range(fault.networks):
            if network not in self.healthy:
                self.healthy[network] = self.ap.beacons(HEALTHY_BEACONS, network=network)
            rows.append(np.vstack([self.healthy[network], self.ap.beacons(
                FAULTY_BEACONS, *fault.options, network=network, **fault.change(self.ap))]))
        return rows if fault.alone else rows + [self.neighbour]

    def alerts(self, senders, snr_db):
        path = record(self.folder, senders, snr_db)
        alerts = of_type(records_of(path, "--workers", 1), "alert")
        path.unlink()
        return alerts

    def outcome(self, fault, alerts):
        """`right` needs the fault's own cause, and nothing said against anyone else."""
        radio = None if fault.causes == {"receiver"} else self.ap.address()
        of_chains = [alert for alert in alerts if alert["shift_ns"] is not None]
        if any(alert["radio"] != radio for alert in alerts):
            return "wrong radio"
        if any(alert["shift_ns"] != -50 * self.ap.chain for alert in of_chains):
            return "wrong chain"
        if fault.causes & {alert["cause"] for alert in alerts}:
            return "right"
        return "other cause" if alerts else "missed"


def try_faults(seed):
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(pathlib.Path(folder), seed)
        outcomes = {}
        for name, fault in FAULTS.items():
            senders = trial.senders(fault)
            for snr_db in 28, 18:
                outcomes[name, snr_db] = trial.outcome(fault, trial.alerts(senders, snr_db))
        return outcomes


def try_health(seed):
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        change = [(), ("--droop", 2), ("--gain-step", 1)][seed % 3]
        beacons = AccessPoint(folder, seed, moving=0.5).beacons(1000, *change)
        return [alert["cause"] for alert in of_type(records_of(record(folder, [beacons])), "alert")]


def main(trials=100):
    with concurrent.futures.ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(try_faults, range(trials)))
        for case in outcomes[0]:
            print(f"{case[0]}, {case[1]} dB SNR:",
                  dict(collections.Counter(each[case] for each in outcomes)), flush=True)
        print(f"alerts among {trials} healthy ones:", sum(pool.map(try_health, range(trials)), []))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
