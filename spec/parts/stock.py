"""The user's own list of parts on hand."""

import re
from collections.abc import Iterator
from pathlib import Path

from ...base.errors import InputError
from ...base.limits import MAX_DESIGN_BYTES
from ...base.quantity import PART_KINDS, kind_of, read_quantity
from ...base.tabular import split_rows
from ...base.text import quoted, read_text
from ..tables.fields import plain

_COLUMNS = {
    "value": r"val(ue)?s?|capacitance|inductance|resistance",
    "kind": r"kind|type|part|component",
    "unit": r"units?",
    "count": r"quantity|qty|count|(in)?stock|onhand|pcs",
}
_KINDS = {"R": "r|res|resist(or|ance)", "L": "l|ind|induct(or|ance)|coil|choke", "C": "c|cap|capacit(or|ance)"}
_LARGEST_BARE = {"R": float("inf"), "L": 0.1, "C": 0.01}  # a number with no unit above this has lost its prefix

Entry = tuple[str, str, str]  # the value, the kind and the count, as written


def read_stock(path: Path) -> dict[str, tuple[float, ...]]:
    """The values on hand, rising, for each kind of part. Raises InputError, naming every row that is wrong."""
    rows, delimiter = split_rows(re.sub(r"(?m)^[ \t]*#.*", "", read_text(path, MAX_DESIGN_BYTES)))
    header = next((row for row in rows[:20] if "value" in map(_column, row[1])), None)
    if header:
        rows = [row for row in rows[rows.index(header) + 1 :] if row[1] != header[1]]
    decimal_commas = delimiter != "," and any(re.match(r"\d+,\d", cell) for _, cells in rows for cell in cells)
    stock: dict[str, set[float]] = {}
    mistakes = []
    for number, cells in rows:
        try:
            if delimiter == "," and _splits_a_value(cells, header[1] if header else None):
                raise ValueError("a comma splits a value in two; write a decimal point, or put the value in quotes")
            for value, kind, count in _under(header[1], cells) if header else _loose(cells):
                if decimal_commas and re.match(r"[1-9]\d{0,2}\.\d{3}(?!\d)", value):
                    raise ValueError(f"{quoted(value)} is ambiguous beside decimal commas; leave the point out")
                letter, size = _part(value, kind)
                if not re.fullmatch(r"0+([.,]0*)?", count):
                    stock.setdefault(letter, set()).add(size)
        except ValueError as error:
            mistakes.append(f"{path}:{number}: {error}")
    if mistakes or not stock:
        raise InputError("\n".join(mistakes[:50]) or f'{path}: no parts found; list one value a line, such as "100 pF"')
    return {kind: tuple(sorted(values)) for kind, values in stock.items()}


def _column(name: str) -> str | None:
    bare = plain(re.sub(r"[(\[].*", "", name))
    return next((key for key, pattern in _COLUMNS.items() if re.fullmatch(pattern, bare)), None)


def _kind(word: str) -> str | None:
    return next((kind for kind, words in _KINDS.items() if re.fullmatch(f"({words})s?", plain(word))), None)


def _splits_a_value(cells: list[str], header: list[str] | None) -> bool:
    """Whether an unquoted decimal comma has cut a value, as in 4,7 nF."""
    values = (
        [i for i, name in enumerate(header) if _column(name) == "value"] if header else [int(bool(_kind(cells[0])))]
    )
    too_many = header is not None and any(cells[len(header) :])
    pairs = (cells[i : i + 2] for i in values if i + 1 < len(cells))
    return any(a.isdigit() and re.match(r"\d" if too_many else r"\d+ ?[^\W\d]", b) for a, b in pairs)


def _under(header: list[str], cells: list[str]) -> Iterator[Entry]:
    """A row's values by the header, which may have several value columns, and units in brackets."""
    row = {_column(name): cell for name, cell in reversed(list(zip(header, cells, strict=False)))}
    for name, cell in zip(header, cells, strict=False):
        if cell and _column(name) == "value":
            title, _, bracketed = re.sub(r"[)\]]", "", name).replace("[", "(").partition("(")
            unit = row.get("unit") or (bracketed if cell[-1].isdigit() and not re.search(r"[^\d.,eE-]", cell) else "")
            yield f"{cell} {unit}".strip(), _kind(row.get("kind", "")) or title, row.get("count", "")


def _loose(cells: list[str]) -> Iterator[Entry]:
    """With no header: an optional kind, then values; a whole number after a value with a unit is its count."""
    kind = cells[0] if _kind(cells[0]) else ""
    cells = [cell for cell in cells[bool(kind) :] if cell]
    for index, cell in enumerate(cells):
        is_count = index > 0 and cell.isdigit() and not cells[index - 1].isdigit()
        if is_count and _kind(kind) == "R":
            raise ValueError(
                f"{quoted(cell)} is ambiguous: ohms or a quantity? Add a header, such as kind,value,quantity"
            )
        is_remark = index > 0 and not re.match(r"[-+.]?\d", cell)
        if not is_count and not is_remark and not cell.endswith(("%", "V")):
            yield cell, kind, "".join(cells[index + 1 : index + 2])


def _part(value: str, kind: str) -> tuple[str, float]:
    letter = _kind(kind) or next((letter for letter, known in PART_KINDS.items() if known is kind_of(value)), None)
    if letter is None:
        raise ValueError(f"cannot tell what {quoted(value)} is; give its unit, or a kind column with R, L or C")
    size = read_quantity(value, PART_KINDS[letter])
    if size > _LARGEST_BARE[letter] and not kind_of(value) and not re.search(r"[^\d.,eE+-]", value):
        raise ValueError(f"{quoted(value)} has no unit; write it as in {quoted(PART_KINDS[letter].example)}")
    return letter, size
