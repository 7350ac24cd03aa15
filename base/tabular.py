"""CSV text as spreadsheets and instruments write it."""

import csv
import re
from collections import Counter

_DELIMITERS = ";\t|,"  # a comma comes last, since beside any of the others it may be a decimal one
_SAMPLED_LINES = 200
_LONGEST_QUOTED_LINE = 100_000  # the csv module refuses a cell that is much longer


def split_rows(text: str, delimiter: str | None = None) -> tuple[list[tuple[int, list[str]]], str]:
    """Each line that is not blank, as its number and its trimmed cells, and the delimiter, found unless given.

    Where there is none, the delimiter is a space and each line is one cell.
    """
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if _holds_cells(line)]
    delimiter = delimiter or delimiter_of([line for _, line in lines])
    return [(number, _cells(line, delimiter)) for number, line in lines], delimiter


def delimiter_of(lines: list[str]) -> str:
    """The mark that most of the last lines hold outside quotes, or else a space."""
    sample = [re.sub(r'"[^"]*"', "", line.strip()) for line in lines[-_SAMPLED_LINES:]]
    counts = Counter(mark for line in sample for mark in _DELIMITERS if mark in line)
    return next((mark for mark in _DELIMITERS if counts[mark] > len(sample) / 2), " ")


def _holds_cells(line: str) -> bool:
    is_blank = not line.strip(' \t,;"')
    return not is_blank and not re.match(r'(?i)"?sep=.', line)


def _cells(line: str, delimiter: str) -> list[str]:
    separator = "\t" if delimiter == " " else delimiter
    if '"' in line:
        cells = next(csv.reader([line[:_LONGEST_QUOTED_LINE]], delimiter=separator, skipinitialspace=True))
    elif delimiter == " ":
        cells = [line]
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]
