#!/usr/bin/python3
"""Checks that includes point one way: between the layers, and among the modules of each folder."""
import graphlib
import pathlib
import re
import sys

ROOT = pathlib.Path(__file__).resolve().parents[1]
TOP = ("dsp", "radio", "ipc", "daemon", "tools")

# Pairs of a folder and one that it must not use, although that would make no circle.
FORBIDDEN = [
    ("dsp", "radio"), ("dsp", "ipc"), ("radio", "ipc"), ("ipc", "radio"),
    *((f"dsp/{folder}", "dsp/wifi") for folder in ("fec", "frontend", "kernels", "ofdm", "pa",
                                                   "repair", "sync")),
    *(("daemon/health", f"daemon/{folder}") for folder in ("history", "options", "pipeline")),
    ("dsp/wifi/format", "dsp/wifi/scan"), ("dsp/wifi/transmit", "dsp/wifi/receive"),
    *(("tools", f"daemon/{folder}") for folder in ("output", "service", "web")),
]

Module = tuple[str, ...]


def includes() -> list[tuple[Module, Module]]:
    """A module is a header with its source, named by the parts of its path."""
    return [(path.relative_to(ROOT).with_suffix("").parts, tuple(name.split("/")))
            for top in TOP for path in sorted((ROOT / top).rglob("*.[ch]"))
            for name in re.findall(r'^#include "(\w+/.*)\.h"', path.read_text(), re.M)]


def circles(pairs: list[tuple[Module, Module]]) -> list[str]:
    """Within each folder, a subfolder counts as one module."""
    sorters: dict[Module, graphlib.TopologicalSorter[str]] = {}
    for user, used in pairs:
        depth = next((i for i, names in enumerate(zip(user, used)) if len(set(names)) > 1), None)
        if depth is not None:
            sorters.setdefault(user[:depth], graphlib.TopologicalSorter()).add(
                "/".join(user[:depth + 1]), "/".join(used[:depth + 1]))
    found = []
    for sorter in sorters.values():
        try:
            sorter.prepare()
        except graphlib.CycleError as error:
            found.append("a circle: " + " includes ".join(reversed(error.args[1])))
    return found


def main() -> int:
    pairs = includes()
    findings = circles(pairs) + [
        f"{'/'.join(user)} includes {'/'.join(used)}, but {upper} must not use {lower}"
        for user, used in pairs for upper, lower in FORBIDDEN
        if "/".join(user).startswith(upper + "/") and "/".join(used).startswith(lower + "/")]
    for finding in findings:
        print(finding, file=sys.stderr)
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())
