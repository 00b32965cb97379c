"""What is installed beside the programs: man pages, completion, the library and its package."""
import re
import shutil
import sys

import pytest

from harness import AMPWATCH, AMPWATCHD, BUILD, ROOT, run


def options_of(*command):
    return set(re.findall(r"^  (--[a-z0-9-]+)", run(*command, "--help").stdout, re.M))


def commands():
    return re.findall(r"^  ([a-z]+) ", run(AMPWATCH, "--help").stdout, re.M)


@pytest.mark.skipif(not shutil.which("scdoc"), reason="scdoc is not installed")
def test_the_man_pages_name_every_command_and_option():
    def page(name, program):
        roff = run(sys.executable, "render.py", f"{name}.scd", program, cwd=ROOT / "data/man")
        assert not re.search("@[A-Z]+@", roff.stdout)
        return roff.stdout.replace("\\-", "-")

    def entries(text):
        return set(re.findall(r"^\\fB([a-z0-9-]+)\\fR", text, re.M)) | {"--help", "--version"}
    assert entries(page("ampwatchd.8", AMPWATCHD)) >= options_of(AMPWATCHD)
    keys = {option[2:] for option in options_of(AMPWATCHD)}
    assert keys - entries(page("ampwatch.conf.5", AMPWATCHD)) == {
        "help", "version", "config", "check-config"}
    sections = page("ampwatch.1", AMPWATCH).split(".SS ampwatch ")[1:]
    for name, section in zip(commands(), sections, strict=True):
        assert section.startswith(name) and entries(section) >= options_of(AMPWATCH, name)


def complete(*words):
    script = ('source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _ampwatch; '
              'echo "${COMPREPLY[@]}"')
    return run("bash", "-c", script, "bash", ROOT / "data/completion" / "ampwatch.bash",
               *words).stdout.split()


def test_completion_knows_commands_options_and_choices():
    assert complete(AMPWATCH, "") == commands()
    assert set(complete(AMPWATCH, "tail", "--")) == options_of(AMPWATCH, "tail")
    assert set(complete(AMPWATCHD, "--json", "-")) == options_of(AMPWATCHD)
    assert complete(AMPWATCHD, "--receiver", "") == ["linear", "paper", "turbo"]
    assert complete(AMPWATCH, "ctl", "re") == ["retune", "reload", "reset-baseline"]
    assert complete(AMPWATCH, "decode", "--pcap", "") == complete(AMPWATCH, "decode", "a") == []


def test_the_library_exports_its_header_and_nothing_else():
    header = (ROOT / "dsp" / "ampwatch.h").read_text()
    declared = re.findall(r"^\w[\w *]*\b(aw_\w+)\(", header, re.M)
    symbols = run("nm", "-D", "--defined-only", BUILD / "dsp" / "libampwatch.so").stdout
    assert set(re.findall(r" [^A] (\w+)", symbols)) == set(declared)


def test_the_package_builds_with_what_the_scripts_install():
    lines = [line.split() for line in (ROOT / "tools" / "packages.txt").read_text().splitlines()]
    needed = {name for line in lines if line[:1] == ["build"] for name in line[1:]}
    control = (ROOT / "debian" / "control").read_text()
    assert needed - set(re.findall(r"^ ([a-z0-9.+-]+)", control, re.M)) == {
        "gcc", "libc6-dev", "ninja-build"}  # these come with build-essential and meson
    version = run(AMPWATCH, "--version").stdout.split()[1]
    assert (ROOT / "debian" / "changelog").read_text().startswith(f"ampwatch ({version})")


def test_installing_again_keeps_the_settings(tmp_path):
    install = [ROOT / "conf" / "install_config.sh", ROOT / "conf" / "ampwatch.conf", tmp_path / "a"]
    run(*install)
    run(AMPWATCHD, "--config", tmp_path / "a" / "ampwatch.conf", "--check-config")
    (tmp_path / "a" / "ampwatch.conf").write_text("mine")
    run(*install)
    assert (tmp_path / "a" / "ampwatch.conf").read_text() == "mine"


def anchors_in(page):
    text = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", text, re.M)}


def test_every_link_in_the_installed_manual_leads_somewhere(tmp_path):
    run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", tmp_path)
    links = [(page, link) for page in tmp_path.rglob("*.md")
             for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text())]
    assert len(links) > 50

    def works(page, link):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        return target.exists() and (not anchor or anchor in anchors_in(target))
    assert [(page.name, link) for page, link in links if not works(page, link)] == []
