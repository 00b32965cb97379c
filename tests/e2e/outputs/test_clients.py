"""What other people's programs rely on: the schemas, the examples and GNU Radio's PDUs."""
import json
import re
import subprocess
import sys

import jsonschema
import pytest

from harness import (AMPWATCHD, BUILD, ROOT, decode, generate, isolated, parse_lines, replay, run,
                     valid_mpdus)


def closed(schema):
    """The schema without its room for later fields, so that it must name all of today's."""
    if not isinstance(schema, dict):
        return schema
    copy = {key: closed(value) for key, value in schema.items()}
    return {"additionalProperties": False, **copy} if "required" in copy else copy


@pytest.fixture(scope="module")
def validators():
    schemas = {path.name.split(".")[0]: json.loads(path.read_text())
               for path in (ROOT / "data/schemas").iterdir()}
    for schema in schemas.values():
        jsonschema.Draft202012Validator.check_schema(schema)
    return {kind: jsonschema.Draft202012Validator(closed(s)) for kind, s in schemas.items()}


def test_real_output_follows_the_schemas(validators, degrading, start_daemon, subscribe, endpoint,
                                         tmp_path):
    records = parse_lines(run(AMPWATCHD, "--input", degrading, "--json").stdout)
    records = [r for r in records if r["type"] != "packet" or r["seq"] < 5]
    for number, mode in enumerate([["--snr", 12], ["--phy", "ht", "--stbc"],
                                   ["--phy", "vht", "--mpdus", 2, "--backoff", 5]]):
        generate(tmp_path / f"{number}.cs16", "--frames", 2, *mode)
        records += decode(tmp_path / f"{number}.cs16", "--channel-estimates", "--headers-only")
    start_daemon("--input", replay(plug=tmp_path / "absent"), "--channel", 1, "--publish", endpoint,
                 "--status-interval", 0.05)
    records.append(subscribe(endpoint).receive())

    assert {record["type"] for record in records} == set(validators)
    for record in records:
        validator = validators[record["type"]]
        validator.validate(record)
        assert not validator.is_valid({**record, "seq": "1"})
        assert not validator.is_valid({**record, "surplus": 1})


def test_real_recordings_follow_the_schema(validators, corpus):
    for name in ("cable_n_26mbps.cs16", "overdriven_24mbps.cs16", "drone_ht_stbc_ldpc.wav"):
        packets = decode(corpus / "recorded" / name, "--rate", "20M", "--channel-estimates")
        assert packets
        for packet in packets:
            validators["packet"].validate(packet)


@pytest.mark.parametrize("command", [[sys.executable, ROOT / "data/examples" / "subscriber.py"],
                                     [BUILD / "data/examples" / "subscriber"]], ids=["python", "c"])
def test_the_example_subscribers(recording, start_daemon, endpoint, command):
    expected = [f"{p['seq']} 02:00:00:00:00:01 400 bytes {p['pa']['distortion_db']:.2f} dB\n"
                for p in decode(recording[0])]
    daemon = start_daemon("--input", recording[0], "--publish", endpoint, "--wait-subscriber")
    with subprocess.Popen(["timeout", "120", *command, endpoint, ""], stdout=subprocess.PIPE,
                          text=True) as example:
        lines = [example.stdout.readline() for _ in expected]
        example.terminate()
    daemon.wait()
    assert lines == expected


def test_the_example_receiver_gains_from_the_library():
    output = run(BUILD / "data/examples" / "ofdm_receiver").stdout
    plain, compensated = map(int, re.search(r"(\d+) are wrong.* and (\d+) when", output).groups())
    assert plain > 300 and compensated < plain / 20


def test_a_gnu_radio_flowgraph_feeds_samples_and_gets_pdus(start_daemon, socket_folder, tmp_path):
    if subprocess.run([sys.executable, "-c", "import gnuradio.zeromq"],
                      capture_output=True).returncode:
        pytest.skip("GNU Radio is not installed")
    path = tmp_path / "frames.cf32"
    sent = valid_mpdus(generate(path, "--frames", 5, "--phy", "vht", "--mcs", 4, "--mpdus", 2,
                                "--amplifier", "polynomial", "--c3", "-0.04,0.01"))
    samples, pdus = f"ipc://{socket_folder}/samples", f"ipc://{socket_folder}/pdus"
    start_daemon("--input", f"zmq:{samples}", "--pdu", pdus, "--publish", "none",
                 "--wait-subscriber")
    output = run(sys.executable, ROOT / "data/examples" / "flowgraph.py", path, 10, samples, pdus,
                 env=isolated(HOME=str(tmp_path))).stdout
    rows = [line.split() for line in output.splitlines()]
    assert [row[4] for row in rows] == sent
    for number, (seq, transmitter, fcs_ok, k3, _) in enumerate(rows):
        assert (int(seq), transmitter, fcs_ok) == (number // 2, "02:00:00:00:00:01", "True")
        assert complex(k3) == pytest.approx(-0.04 + 0.01j, abs=0.01)
