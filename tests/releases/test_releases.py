"""What a release offered keeps working, and what it stored opens whole. survey.py wrote each
release's folder, with that release's own programs."""
import json
import pathlib
import re

import pytest

import survey
from harness import BUILD, ROOT, run

RELEASES = sorted(pathlib.Path(__file__).parent.glob("[0-9]*"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)

# These say who is answering and when, and are not stored.
OF_THE_MOMENT = {"sensor", "run", "seq", "time"}


def is_instrumented():
    options = json.loads((BUILD / "meson-info" / "intro-buildoptions.json").read_text())
    return any(each["name"] == "b_sanitize" and each["value"] != "none" for each in options)


def test_there_are_releases_to_hold_this_build_against():
    assert "0.1.0" in [folder.name for folder in RELEASES]


@each_release
def test_no_flag_key_field_route_metric_or_installed_file_has_gone(release, step, tmp_path):
    promised = set((release / "interface.txt").read_text().splitlines())
    assert {line.split()[0] for line in promised} == {"flag", "key", "record", "route", "metric",
                                                      "file"}
    if is_instrumented():  # such a build cannot run the programs that fill its man pages
        promised = {line for line in promised if "/share/man/" not in line}
    assert sorted(promised - survey.interface(tmp_path, step, promised)) == []


@each_release
def test_programs_built_against_the_library_still_work(release, tmp_path):
    survey.describe_library(ROOT, tmp_path / "now.abi")
    run("abidiff", "--no-added-syms", release / "libampwatch.abi", tmp_path / "now.abi",
        stdout=None)
    assert "<var-decl name='im'" in (tmp_path / "now.abi").read_text()  # it sees into the types
    promised = re.findall(r"<elf-symbol name='(\w+)' version='(\w+)'",
                          (release / "libampwatch.abi").read_text())
    exported = run("nm", "-D", "--defined-only", BUILD / "dsp" / "libampwatch.so.0").stdout
    assert promised and set(promised) <= set(re.findall(r"(\w+)@+(\w+)", exported))


def differences(old, new, path):
    """Where `new` lacks something that `old` has. It may have more fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old.keys() - OF_THE_MOMENT:
            yield from differences(old[key], new.get(key, "missing"), f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new)):
            yield from differences(*pair, f"{path}[{index}]")
    elif new != (pytest.approx(old, rel=1e-4, abs=1e-6) if isinstance(old, float) else old):
        yield f"{path} was {old} and is {new}"


@each_release
def test_all_that_was_stored_is_found(release, tmp_path):
    old = json.loads((release / "health.json").read_text())
    assert len(old["health"]) == 2 and old["/alerts"]["alerts"]
    assert list(differences(old, survey.stored(tmp_path, release / "health.db"), "")) == []
