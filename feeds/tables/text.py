"""Rows of a text file: CSV with any usual separator, or a list in a frame of pipes."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from charset_normalizer import from_bytes

from feeds.tables.cells import Cell, Row, printable
from feeds.tables.files import MOST_COLUMNS, SAVE_AS, require_within_limits
from policies.errors import InputError

SEPARATORS = ";\t|,"

_ENCODINGS = ["utf_8", "cp1252", "utf_16", "utf_32"]  # the last two only with a byte-order mark
_RULE = re.compile(r"[-=+|:\s]*")
_EXCEL_TEXT = re.compile(r'="(.*)"')  # how exports keep leading zeros from Excel


def decode(name: str, content: bytes) -> str:
    # Padding and rules look like noise to it, so none is too much.
    matches = from_bytes(
        content, cp_isolation=_ENCODINGS, threshold=math.inf, preemptive_behaviour=False
    )
    # Its own ranking goes by letters, and would take a lone minus sign in UTF-8 for three of them.
    best = min(matches, key=lambda match: match.encoding == "cp1252", default=None)
    text = "" if best is None else str(best)
    start = text[:2000].rstrip("\0")
    # Some exports pad a cell with a NUL or two.
    if best is None or len(printable(start)) < 0.92 * len(start) - 10:
        raise InputError(f"{name} is neither text nor a workbook. {SAVE_AS}")
    text = printable(text)
    if not text.strip():
        raise InputError(f"{name} is empty. Check that it is the right file, fully saved.")
    return text


def decode_typed(name: str, content: bytes) -> str:
    """A file that people edit. Pasting brings no-break spaces, which nobody can see."""
    return re.sub("\r\n?", "\n", decode(name, content)).replace("\u00a0", " ")


def split_lines(name: str, text: str) -> list[str]:
    # Some programs on Windows double the carriage return.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    require_within_limits(
        name, rows=text.count("\n", 0, -1) + 1, cells=max(map(text.count, SEPARATORS))
    )
    lines = [line + "\n" for line in text.split("\n")]
    for line in lines:
        if len(line) > MOST_COLUMNS:
            require_within_limits(name, columns=max(map(line.count, SEPARATORS)) + 1)
    return lines


def text_rows(name: str, lines: Sequence[str], separator: str) -> Iterator[Row]:
    """The rows that are not blank."""
    framed = separator == "|" and any(line.lstrip().startswith("|") for line in lines[:200])
    rows = _framed_rows(lines) if framed else _separated_rows(name, lines, separator)
    return (row for row in rows if any(row.cells))


def _separated_rows(name: str, lines: Sequence[str], separator: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for fields in reader:
            if reader.line_num > done + 1:
                # A cell may hold line breaks, but a stray quote must not swallow rows.
                spanned = lines[done : reader.line_num]
                list(csv.reader(spanned, reader.dialect, strict=True))
                if all(line.count(separator) >= len(fields) - 1 > 0 for line in spanned):
                    raise csv.Error  # each line is a whole row, so two stray quotes have met
            if '="' in lines[done]:
                fields = [_EXCEL_TEXT.sub(r"\1", field) for field in fields]
            yield Row(done + 1, list(map(str.strip, fields)))
            done = reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{name}, row {done + 1}: a cell does not end. Look for a quotation mark that is "
            "never closed, and remove it."
        ) from error


def _framed_rows(lines: Sequence[str]) -> Iterator[Row]:
    bars: list[int] = []  # where the columns of the last regular line began
    for number, line in enumerate(lines, start=1):
        if _RULE.fullmatch(line):
            continue
        fields = line.rstrip().split("|")
        if len(fields) > len(bars) + 1 > 3 and all(line[at : at + 1] == "|" for at in bars):
            # Such lists quote nothing, so a pipe inside a text shows only by its position.
            edges = [-1, *bars, len(line)]
            fields = [line[left + 1 : right] for left, right in pairwise(edges)]
        elif len(fields) != len(bars) + 1:
            bars = [at for at, character in enumerate(line) if character == "|"]
        cells: list[Cell] = [field.strip() for field in fields]
        yield Row(number, cells)
