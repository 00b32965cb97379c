"""Usage: embed.py OUT.c FILE...    Writes the files as the table that assets.h declares."""
import pathlib
import sys


def main(output: str, *inputs: str) -> None:
    lines = ['#include "daemon/web/assets.h"']
    rows = []
    for index, path in enumerate(map(pathlib.Path, inputs)):
        values = ",".join(map(str, path.read_bytes()))
        lines.append(f"static const unsigned char file{index}[] = {{{values}}};")
        rows.append(f'{{"{path.name}", file{index}, sizeof file{index}}},')
    lines += ["const aw_asset aw_assets[] = {", *rows, "{0}};", ""]
    pathlib.Path(output).write_text("\n".join(lines))


if __name__ == "__main__":
    main(*sys.argv[1:])
