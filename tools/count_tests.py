"""Adds up the test cases in Meson's and pytest's reports, and prints one closing line."""
import json
import re
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

CMOCKA_OUTCOMES = {"OK": "passed", "FAILED": "failed", "SKIPPED": "skipped"}


def count_cmocka(report: Path) -> Counter[str]:
    counts: Counter[str] = Counter()
    for program in map(json.loads, report.read_text().splitlines()):
        cases = re.findall(r"^\[ +(OK|FAILED|SKIPPED) +\] \w+$", program["stdout"], re.MULTILINE)
        counts.update(CMOCKA_OUTCOMES[outcome] for outcome in cases)
        if program["result"] not in ("OK", "SKIP") and "FAILED" not in cases:
            counts["failed"] += 1  # it crashed, or leaked
    return counts


def count_pytest(report: Path) -> Counter[str]:
    counts: Counter[str] = Counter()
    for case in ElementTree.parse(report).iter("testcase"):
        tags = {child.tag for child in case}
        if tags & {"failure", "error"}:
            counts["failed"] += 1
        else:
            counts["skipped" if "skipped" in tags else "passed"] += 1
    return counts


def main() -> None:
    counts: Counter[str] = Counter()
    for report in map(Path, sys.argv[1:]):
        if not report.exists():
            counts["failed"] += 1
        else:
            counts += count_pytest(report) if report.suffix == ".xml" else count_cmocka(report)
    print(f"{counts['passed']} passed, {counts['failed']} failed, {counts['skipped']} skipped")


if __name__ == "__main__":
    main()
