"""Samples saved as text, by programs, instruments, spreadsheets and people."""
import re

import numpy as np
import pytest

from sources import pattern, read, refused, write

SAMPLES = np.r_[np.zeros(9, np.complex64), pattern(700)]


def lines(form, end="\n", samples=SAMPLES):
    return "".join(form.format(i=float(z.real), q=float(z.imag), z=complex(z), n=n, t=n / 25e6,
                               I=int(z.real * 2048), Q=int(z.imag * 2048)) + end
                   for n, z in enumerate(samples))


def commas(text):
    return text.replace(".", ",")


PLAIN = lines("{i:.9g},{q:.9g}")
TEXTS = {
    "plain": PLAIN,
    "no last line break": PLAIN.rstrip(),
    "blanks": lines("  {i: .8e}   {q: .8e}"),
    "tabs and CR": lines("{i}\t{q}", "\r"),
    "empty rows and cells": ",,\r\n" + lines("{i},{q},", "\r\n,,\r\n"),
    "title and header": "Capture 7, 2.4 GHz\n709\n\nI,Q\n" + PLAIN,
    "comments": "# a\n% b\n" + lines("{i} {q} # {n}") + "# end",
    "semicolons": lines("{i};{q}"),
    "decimal commas": "sep=;\nI;Q\n" + commas(lines("{i:.9g};{q:.9g}", "\r\n")),
    "decimal commas and tabs": commas(lines("{i:.7E}\t{q:.7E}")),
    "decimal commas in quotes": commas(lines('"{i}"|"{q}"')).replace("|", ","),
    "one line": lines("{i:.9g},{q:.9g}", ","),
    "one line of blanks": "samples\n" + lines("{i} {q}", " "),
    "one line of decimal commas": commas(lines("{i};{q}", ";")),
    "one column": lines("{i}\n{q}"),
    "MATLAB": lines("{i:.9g}{q:+.9g}i").replace("0+0i\n", "0\n", 9),
    "MATLAB in one line": lines("{i:.9g}{q:+.9g}i", ","),
    "MATLAB's display": lines("  {i} + {q}i").replace("+ -", "- "),
    "printf": lines("{i}+{q}i"),
    "complex with decimal commas": commas(lines("{i}{q:+}i")),
    "NumPy": lines(" ({i:.18e}{q:+.18e}j)"),
    "Python": str([complex(z) for z in SAMPLES]),
    "C++": lines("({i},{q})"),
    "pandas": ",0,1\n" + lines("{n},{i},{q}"),
    "pandas, complex": "index,x\n" + lines("{n},{z}"),
    "named columns": "Power (dB),Imag,Real,Flag\n" + lines("3,{q},{i},1"),
    "negatives in brackets": re.sub(r"-([\d.]+)", r"(\1)", PLAIN),
    "minus signs": PLAIN.replace("-", "\u2212"),
    "bladeRF-cli": lines("{I}, {Q}"),
    "16 bits": lines("{I},{Q}", samples=16 * SAMPLES),
}


@pytest.mark.parametrize("kind", TEXTS)
def test_ways_of_writing_samples(tmp_path, kind):
    reading = read(write(tmp_path / "a.csv", TEXTS[kind].encode()))
    assert np.array_equal(reading.samples, SAMPLES) and not reading.notices


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(tmp_path, encoding):
    content = ("Messung Büro\r\n" + TEXTS["decimal commas"]).encode(encoding)
    looped = read(write(tmp_path / "a.dat", content), "--loop", "--samples", 2 * len(SAMPLES))
    assert np.array_equal(looped.samples, np.tile(SAMPLES, 2))


@pytest.mark.parametrize("form, end", [
    ("{i:.30f},{q:.30f}", ","), ("{i:.30f} + {q:.30f}i", " "), ("{i:.30f};{q:.30f}", "\r\n")])
def test_text_longer_than_its_head_through_a_pipe(form, end):
    reading = read("-", input=(lines(form, end) * 30).encode())
    assert np.array_equal(reading.samples, np.tile(SAMPLES, 30)) and not reading.notices


@pytest.mark.parametrize("text", [
    "InputCenter\t5180000000.000\r\nXDelta\t4e-008\r\nY\r\n" + lines("{i}\t{q}"),
    "# fs = 25 MHz, fc: 5.18G\n" + PLAIN,
    "Ch1_Clock[Hz];2,5000000E+007;\nCh1_CenterFrequency[Hz];5,18E+009;\n"
    + commas(lines("{i};{q}")),
    '"Center Frequency (MHz)","5180"\nTime,I,Q\n' + lines("{t:.6e},{i},{q}")], ids=range(4))
def test_a_header_or_a_column_of_times_gives_the_tuning(tmp_path, text):
    reading = read(write(tmp_path / "a.txt", text.encode()))
    assert np.array_equal(reading.samples, SAMPLES)
    assert (reading.number("rate"), reading.number("frequency")) == (25e6, 5180e6)


def test_two_channels_from_bladerf_cli(tmp_path):
    path = write(tmp_path / "a.csv", lines("{Q}, 7, {I}, {Q}").encode())
    assert np.array_equal(read(path, "--interleaved-pick", 2).samples, SAMPLES)
    assert "2 channels" in read(path).notices[0]


@pytest.mark.parametrize("row, words", [
    ("0.5,#REF!", "line 3 has 1 number,"), ("0.5,n/a", "line 3: 'n/a' is not a number"),
    ("1,2,3", "line 3 has 3 numbers"), ("0.5,\x1b[2J", "line 3: '?[2J'")])
def test_a_damaged_row_is_named_and_never_taken_for_a_title(tmp_path, row, words):
    reading = read(write(tmp_path / "a.csv", f"0,0\n0,0\n{row}\n{PLAIN}".encode()), status=1)
    assert len(reading.samples) == 2 and words in reading.notices[0]


@pytest.mark.parametrize("rest", ["0.5", "0.5,-", "0.5,1e-"])
def test_a_cut_row_is_left_out(tmp_path, rest):
    reading = read(write(tmp_path / "a.csv", (PLAIN + rest).encode()))
    assert np.array_equal(reading.samples, SAMPLES) and "truncated" in reading.notices[0]


def test_what_is_ambiguous_is_not_guessed(tmp_path):
    path = tmp_path / "a.csv"
    assert "3 columns" in refused(write(path, lines("{i},{q},{i}").encode()))
    assert "its last has 'D'" in refused(write(path, lines("D;{i};{q}").encode()))
    rows = lines("{i}", ",") + "\n" + lines("{q}", ",")
    assert "two columns" in read(write(path, rows.encode()), status=1).notices[0]
