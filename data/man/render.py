#!/usr/bin/python3
"""Fills a man page's source from a program's --help, and prints the page.

Usage: render.py PAGE.scd PROGRAM
"""
import pathlib
import re
import subprocess
import sys

# The name, what its value is called, and its help, which may be on the next line.
OPTION = re.compile(r"^  --([a-z0-9-]+)(?: (\S+))?\s+(.*)", re.M)
ITEM = re.compile(r"^  ([a-z]\S*(?: \S+)?) {2,}(.*)", re.M)


def ask(*command: str) -> str:
    return subprocess.run([*command, "--help"], check=True, capture_output=True,
                          encoding="utf-8").stdout


def escape(text: str) -> str:
    text = re.sub(r"([\\*_])", r"\\\1", text)
    return re.sub(r"^([-.|\[\]:#;`])", r"\\\1", text, flags=re.M)


def options(text: str, as_keys: bool = False) -> str:
    entries = []
    for name, value, meaning in OPTION.findall(text):
        if name in ("help", "version"):
            continue
        if as_keys:
            head = f"*{name}* = _{escape(value or 'yes|no')}_"
        else:
            head = f"*--{name}*" + (f" _{escape(value)}_" if value else "")
        entries.append(f"{head}\n\t{escape(meaning)}\n\n")
    return "".join(entries)


def groups(text: str, as_keys: bool = False) -> str:
    found = re.findall(r"^([A-Z][^\n]*):\n((?:  .*\n)+)", text, re.M)
    return "".join(f"## {title}\n\n{options(body, as_keys)}" for title, body in found
                   if not (as_keys and title == "Configuration"))


def command(program: str, name: str) -> str:
    text = ask(program, name)
    usage, _, rest = text.partition("\n\n")
    description = re.split(r"^(?:[A-Z][^\n]*:\n)?  --", rest, maxsplit=1, flags=re.M)[0]
    prose = "\n".join(line.strip() for line in ITEM.sub("", description).splitlines())
    items = "".join(f"*{escape(item)}*\n\t{escape(meaning)}\n\n"
                    for item, meaning in ITEM.findall(description))
    heading = escape(usage.removeprefix("Usage: "))
    return f"## {heading}\n\n{escape(prose.strip())}\n\n{items}{options(text)}"


def main(source: str, program: str) -> None:
    page, text = pathlib.Path(source).read_text(encoding="utf-8"), ask(program)
    if "@COMMANDS@" in page:
        names = [name for name, _ in ITEM.findall(text)]
        page = page.replace("@COMMANDS@\n", "".join(command(program, name) for name in names))
    page = page.replace("@OPTIONS@\n", groups(text)).replace("@KEYS@\n", groups(text, True))
    subprocess.run(["scdoc"], input=page, encoding="utf-8", check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
