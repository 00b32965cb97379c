#!/usr/bin/python3
"""Finds out what a build offers to programs, and what it stores.

Run as a script at a release, with AMPWATCH_BUILD naming its build, this writes the folder against
which test_releases.py holds every later build.
"""
import argparse
import contextlib
import json
import pathlib
import re
import shutil
import subprocess
import tempfile
import time

import amplifiers
from amplifiers import AILING, STEADY
from harness import AMPWATCH, AMPWATCHD, BUILD, Daemon, isolated, parse_lines, PATIENCE_S, run

LIVE_ROUTES = ["", "/status", "/spectrum", f"/transmitters/{AILING}/constellation"]
STORED_ROUTES = ["/transmitters?limit=200", "/alerts"] + [
    f"/transmitters/{address}{part}" for address in (AILING, STEADY)
    for part in ("", "/alerts", "/history?span=3600", "/history?span=86400",
                 "/history?span=2592000")]
WHILE_SAMPLES_FLOW = {"route /api/v1/spectrum .frames_dbfs[] number",
                      "route /api/v1/spectrum .any_time_dbfs[] number",
                      "route /api/v1/status .signal.noise_floor_dbfs number"}
NAMES = ("--names", f"{AILING}=Lobby", "--watch", STEADY)


def flags():
    """Each flag of each program, and each of the words that it takes."""
    commands = re.findall(r"^  ([a-z]+) ", run(AMPWATCH, "--help").stdout, re.M)
    for command in [(AMPWATCHD,), *((AMPWATCH, name) for name in commands)]:
        name = " ".join([command[0].name, *command[1:]])
        for flag, value in re.findall(r"^  (--[a-z0-9-]+)(?: (\S+))?",
                                      run(*command, "--help").stdout, re.M):
            yield f"flag {name} {flag}" + (" VALUE" if value else "")
            yield from (f"flag {name} {flag} {word}" for word in value.split("|")
                        if "|" in value and not word.isupper())


def keys(folder):
    path = folder / "one.conf"
    for key in re.findall(r"^  --([a-z0-9-]+)", run(AMPWATCHD, "--help").stdout, re.M):
        path.write_text(f"{key} = 1\n")
        result = subprocess.run([AMPWATCHD, "--config", path, "--check-config"], env=isolated(),
                                capture_output=True, cwd=folder)
        if b"unknown key" not in result.stderr:
            yield f"key {key}"


def fields(value, path):
    """The path and the type of everything within a JSON value that is not null."""
    if isinstance(value, dict):
        for key, member in value.items():
            yield from fields(member, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from fields(item, f"{path}[]")
    elif value is not None:
        yield f"{path} " + {bool: "boolean", str: "string"}.get(type(value), "number")


def metrics(text):
    for name, kind in re.findall(r"^# TYPE (\S+) (\S+)", text, re.M):
        yield f"metric {name} {kind}"
    for name, labels in re.findall(r"^(\w+)\{(.*)\}", text, re.M):
        for label in re.findall(r'(\w+)="(?:[^"\\]|\\.)*"', labels):
            yield f"metric {name} label {label}"


@contextlib.contextmanager
def serving(folder, *arguments):
    daemon = Daemon(folder / "daemon.log", "--input", "-", "--format", "cf32", "--rate", 20e6,
                    "--channel", 36, "--sensor", "roof", "--publish", "none", "--http",
                    "127.0.0.1:*", *NAMES, *arguments, stdin=subprocess.PIPE)
    with contextlib.closing(daemon):
        yield amplifiers.Site(daemon)
        daemon.stop()


def records(folder, step):
    both = folder / "both.cf32"
    both.write_bytes(b"".join(path.read_bytes() for path in step))
    for record in amplifiers.records_of(both, "--channel", 36, "--channel-estimates", *NAMES):
        yield from fields(record, f"record {record['type']}")


def answers(site):
    for route in ["/healthz", *(f"/api/v1{each}" for each in LIVE_ROUTES + STORED_ROUTES)]:
        name = "route " + re.sub(f"{AILING}|{STEADY}", "ADDRESS", route.partition("?")[0])
        yield from fields(json.loads(site.request(route)[1]), name + " ")
    yield from metrics(site.request("/metrics")[1])


def routes_and_metrics(folder, step, awaited):
    """Some figures exist only while samples flow, so it asks until it has seen those awaited."""
    with serving(folder, "--status-interval", 0.1) as site:
        site.feed(*step)
        site.daemon.await_log(f"alert for {AILING}")
        seen, deadline = set(answers(site)), time.monotonic() + PATIENCE_S
        while not awaited <= seen and time.monotonic() < deadline:
            site.feed(step[1])
            seen.update(answers(site))
    return seen


def installed_paths(folder):
    run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", folder / "root")
    for path in (folder / "root").rglob("*"):
        if not path.is_dir():
            place = re.sub(r"/lib(/\w+-linux-\w+|64)/", "/lib/", str(path.relative_to(folder)))
            yield "file " + re.sub(r"(\.so\.\d+)\..*", r"\1", place.removeprefix("root"))


def interface(folder, step, expected):
    awaited = {line for line in expected if line.startswith(("route", "metric"))}
    return {*flags(), *keys(folder), *records(folder, step), *installed_paths(folder),
            *routes_and_metrics(folder, step, awaited)}


def stored(folder, database):
    """All that a copy of a database gives, to the command and through the daemon."""
    state = folder / "state"
    state.mkdir()
    shutil.copyfile(database, state / "health.db")

    def listed():
        return parse_lines(run(AMPWATCH, "health", state, "--json", "--sensor", "roof").stdout)
    found = {"health": listed()}
    with serving(folder, "--state-dir", state) as site:
        found |= {route: site.get(route[1:]) for route in STORED_ROUTES}
    return found | {"health afterwards": listed()}


def describe_library(source, output):
    """The library's public types, which a test build is too short of debug information to show."""
    library = output.with_suffix(".so")
    run("cc", "-g", "-shared", "-fPIC", "-I.", '-DAW_VERSION=""', "dsp/ampwatch.c",
        "-Wl,--version-script=dsp/ampwatch.map,-soname=libampwatch.so.0", "-o", library, cwd=source)
    run("abidw", "--header-file", "./dsp/ampwatch.h", "--drop-private-types",
        "--drop-undefined-syms", "--no-corpus-path", "--no-comp-dir-path", "--no-architecture",
        "--no-elf-needed", "--short-locs", "--out-file", output, library, cwd=source)
    library.unlink()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=pathlib.Path, help="such as tests/releases/0.1.0")
    output = parser.parse_args().output.resolve()
    output.mkdir()
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        step = amplifiers.step_recordings(folder)
        lines = sorted(interface(folder, step, WHILE_SAMPLES_FLOW))
        (output / "interface.txt").write_text("".join(line + "\n" for line in lines))
        with serving(folder, "--state-dir", folder / "first") as site:
            site.feed(*step)
            site.await_frames(400)
        shutil.copyfile(folder / "first" / "health.db", output / "health.db")
        (output / "health.json").write_text(json.dumps(stored(folder, output / "health.db")) + "\n")
    meson = json.loads((BUILD / "meson-info" / "meson-info.json").read_text())
    describe_library(meson["directories"]["source"], output / "libampwatch.abi")


if __name__ == "__main__":
    main()
