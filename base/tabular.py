"""CSV text as spreadsheets and instruments write it."""

import csv
import re
from collections import Counter


def split_rows(text: str) -> tuple[list[tuple[int, list[str]]], str]:
    """Each line that is not blank, as its number and its trimmed cells, and the delimiter that was found.

    A semicolon or a tab wins over a comma, which may then be a decimal one.
    """
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t,;"')]
    lines = [(number, line) for number, line in lines if not re.match(r'"?sep=.', line, re.I)]
    sample = [re.sub(r'"[^"]*"', "", line.strip()) for _, line in lines[-200:]]
    counts = Counter(mark for line in sample for mark in ";\t|," if mark in line)
    delimiter = next((mark for mark in ";\t|," if counts[mark] > len(sample) / 2), " ")
    rows = []
    for number, line in lines:
        if '"' not in line:
            cells = [line] if delimiter == " " else line.split(delimiter)
        else:
            cells = next(
                csv.reader([line[:100_000]], delimiter="\t" if delimiter == " " else delimiter, skipinitialspace=True)
            )
        rows.append((number, [cell.strip() for cell in cells]))
    return rows, delimiter
