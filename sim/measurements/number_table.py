"""Finding a table of numbers in a CSV file, whatever stands around it and however its numbers are written."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...base.errors import InputError
from ...base.tabular import split_rows
from ...base.text import quoted

_CELL = re.compile(r"([-+]?(?:[.,]?\d[\d.,']*(?:[eE][-+]?\d+)?|(?i:nan|inf)))\s*((?i:[kmg]?hz|db|deg|°)|[kKMG])?")
_UNIT = re.compile(r"(?i)\W*([kmg]?hz|db|deg\w*|rad|v\w{0,3}|)\W*")
Rows = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class Column:
    """A column's name, which is empty if it has none; the unit that its cells carry, if any; and its values.

    Where the cells carry a prefix or a unit of frequency, the values are already in hertz.
    """

    name: str
    unit: str
    values: Floats


def hertz(unit: str) -> float:
    """The factor of kHz, MHz or a bare prefix. Only mHz, exactly so, is milli."""
    return 1e-3 if unit == "mHz" else {"k": 1e3, "m": 1e6, "g": 1e9}.get(unit[:1].lower(), 1.0)


def read_columns(text: str, file: Path) -> list[Column]:
    """The columns of numbers. A preamble, a footer and any column of words are passed over."""
    rows, delimiter = split_rows(text)
    if delimiter == " ":
        rows = [(number, re.split(r"\s+(?![(\[]|in\b)(?<!\bin )", cells[0])) for number, cells in rows]
    header, data = _header_and_data(rows, file)
    width = max(len(header), *(len(cells) - _blanks(cells[::-1]) for _, cells in data[:1]))
    if header and width > len(header):
        commas = "; if commas mark decimals too, export with semicolons or with decimal points" * (delimiter == ",")
        raise InputError(f"{file}:{data[0][0]}: {width} values stand under {len(header)} names{commas}")
    sample = [cells for _, cells in data[:200]]
    kept = [
        i
        for i in range(width)
        if sum(bool(_CELL.fullmatch(cell)) for row in sample for cell in row[i : i + 1]) * 2 >= len(sample)
    ]
    if len(kept) < 2:
        raise InputError(f"{file}: no table of numbers was found")
    cells = []
    for number, row in data:
        matches = [_CELL.fullmatch(row[i]) if i < len(row) else None for i in kept]
        if None in matches or (len(row) > width and any(row[width:])):
            wrong = kept[matches.index(None)] if None in matches else len(row)
            cause = f"{quoted(row[wrong])} is not a number" if wrong < len(row) else f"{len(row)} values, not {width}"
            raise InputError(f"{file}:{number}: {cause}; mend or remove this row")
        cells += [(match[1], match[2] or "") for match in matches if match]
    values = _numbers(cells, [number for number, _ in data], delimiter, file).reshape(len(data), len(kept)).T
    units = [next((unit for _, unit in cells[k :: len(kept)] if unit), "") for k in range(len(kept))]
    return [
        Column(header[i] if header else "", unit, column) for i, unit, column in zip(kept, units, values, strict=True)
    ]


def _header_and_data(rows: Rows, file: Path) -> tuple[list[str], Rows]:
    def is_data(cells: list[str]) -> bool:
        numbers = sum(bool(_CELL.fullmatch(cell)) for cell in cells)
        return numbers > 1 and 2 * numbers >= sum(map(bool, cells))

    def begins_with_a_number(cells: list[str]) -> bool:
        return bool(re.match(r"[-+.]?\d", "".join(cells)))

    start = next((i for i in range(len(rows) - 1) if is_data(rows[i][1]) and is_data(rows[i + 1][1])), None)
    if start is None:
        raise InputError(f"{file}: no table of numbers was found")
    named = [i for i in range(start) if len(rows[i][1]) > 1 and re.search(r"(?i)fr[eé]q|hz", " ".join(rows[i][1]))]
    named = [i for i in named if not begins_with_a_number(rows[i][1])]
    top = named[-1] if named else start - 1 if start and len(rows[start - 1][1]) == len(rows[start][1]) else -1
    header = rows[top][1] if top >= 0 else []
    if top > 0 and all(map(_UNIT.fullmatch, header)) and len(rows[top - 1][1]) == len(header):
        header = [f"{name} ({unit})" for name, unit in zip(rows[top - 1][1], header, strict=True)]
    last = next(i for i in range(len(rows) - 1, start, -1) if is_data(rows[i][1]) or begins_with_a_number(rows[i][1]))
    early = [row for row in rows[top + 1 : start] if begins_with_a_number(row[1])] if header else []
    body = [
        row for row in rows[start : last + 1] if not row[1][0].startswith("#") and (top < 0 or row[1] != rows[top][1])
    ]
    return [name.lstrip("#! ") for name in header], early + body


def _blanks(cells: list[str]) -> int:
    return next((index for index, cell in enumerate(cells) if cell), len(cells))


def _numbers(cells: list[tuple[str, str]], lines: list[int], delimiter: str, file: Path) -> Floats:
    thousands, decimal = _separators([digits for digits, _ in cells], delimiter, file)
    grouped = re.compile(rf"[-+]?\d{{1,3}}(\{thousands}\d{{3}})+(\{decimal}|$)")
    values = np.empty(len(cells))
    for index, (digits, unit) in enumerate(cells):
        try:
            if thousands in digits and not grouped.match(digits):
                raise ValueError
            values[index] = float(digits.replace(thousands, "").replace("'", "").replace(decimal, ".")) * hertz(unit)
        except ValueError:
            line = lines[index * len(lines) // len(cells)]
            raise InputError(f"{file}:{line}: {quoted(digits)} is not a number like the rest; mend it") from None
    return values


def _separators(numbers: list[str], delimiter: str, file: Path) -> tuple[str, str]:
    """The marks for thousands and for decimals. A mark that always has three digits after it could be either."""
    for mark, other in (",.", ".,"):
        marked = [number for number in numbers if mark in number]
        grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?")
        if not all(map(grouped.fullmatch, marked)):
            return other, mark
    for mark, other in (",.", ".,"):
        if any(number.count(mark) > 1 or -1 < number.find(mark) < number.find(other) for number in numbers):
            return mark, other
    # Between semicolons even a point may mark thousands.
    doubtful = next((number for number in numbers if "," in number or ("." in number and delimiter == ";")), None)
    if doubtful:
        raise InputError(f"{file}: {quoted(doubtful)} is ambiguous: thousands or decimals? Export with more decimals")
    return ",", "."
