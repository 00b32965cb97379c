"""Adds up the test cases in Meson's and pytest's reports.

Says what was skipped and how to run it, and ends with one line of totals.
"""
import json
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

CMOCKA_OUTCOMES = {"OK": "passed", "FAILED": "failed", "SKIPPED": "skipped"}
# What a case printed last, its outcome, and its name. The summary repeats some, after its mark.
CMOCKA_CASE = re.compile(r"^(?:([^\[\n].*)\n)?\[ +(OK|FAILED|SKIPPED) +\] (\w+)$", re.MULTILINE)
CMOCKA_SUMMARY = re.compile(r"^\[=+\] \d+ test\(s\) run.*?(?=^\[=+\]|\Z)", re.M | re.DOTALL)

# The first whose words are in a reason applies.
REMEDIES = {
    "AMPWATCH_CORPUS": "run AMPWATCH_CORPUS=FOLDER tools/test, with the recordings that "
                       "docs/development.md describes",
    "SoapyPlutoSDR": "do that, and run tools/test again",
    "AMPWATCH_SOAPY|prometheus|chromium|selenium": "run .ci/run, which provides that",
    "GNU Radio|gnuradio": "apt-get install gnuradio, and run tools/test again",
    "namespace": "run tools/test as root, or where users may make namespaces",
    "kernels": "run tools/test on a processor with AVX2 or NEON",
    "install": "install that, and run tools/test again",
}
USUAL_REMEDY = "see the test for what it needs, and run tools/test again"


class Case(NamedTuple):
    outcome: str
    place: str  # its file or program
    reason: str = ""  # for skipping it


def read_cmocka(report: Path) -> Iterator[Case]:
    for program in map(json.loads, report.read_text().splitlines()):
        place = program["name"].split()[-1]
        output = CMOCKA_SUMMARY.sub("", program["stdout"])
        cases = [Case(CMOCKA_OUTCOMES[outcome], place, said or f"{name} of {place} does not apply")
                 for said, outcome, name in CMOCKA_CASE.findall(output)]
        yield from cases
        if program["result"] not in ("OK", "SKIP") and all(c.outcome != "failed" for c in cases):
            yield Case("failed", place)  # it crashed, or leaked


def read_pytest(report: Path) -> Iterator[Case]:
    for case in ElementTree.parse(report).iter("testcase"):
        place = (case.get("classname") or case.get("name") or "").split(".")[-1]
        skip = case.find("skipped")
        if {child.tag for child in case} & {"failure", "error"}:
            yield Case("failed", place)
        elif skip is None:
            yield Case("passed", place)
        else:  # a whole file's reason is only in the text
            whole = re.search(r"Skipped: (.*)['\"]\)$", skip.text or "")
            yield Case("skipped", place, whole[1] if whole else skip.get("message", ""))


def read(report: Path) -> Iterator[Case]:
    if not report.exists():
        return iter([Case("failed", report.name)])
    return read_pytest(report) if report.suffix == ".xml" else read_cmocka(report)


def print_skipped(cases: list[Case]) -> None:
    places = defaultdict(list)
    for case in cases:
        if case.outcome == "skipped":
            places[case.reason].append(case.place)
    for reason, where in places.items():
        remedy = next((remedy for words, remedy in REMEDIES.items() if re.search(words, reason)),
                      USUAL_REMEDY)
        print(f"Skipped {len(where)} in {', '.join(sorted(set(where)))}: {reason}.")
        print(f"  To run {'it' if len(where) == 1 else 'them'}: {remedy}.")


def main() -> None:
    cases = [case for report in sys.argv[1:] for case in read(Path(report))]
    print_skipped(cases)
    counts = Counter(case.outcome for case in cases)
    print(f"{counts['passed']} passed, {counts['failed']} failed, {counts['skipped']} skipped")


if __name__ == "__main__":
    main()
