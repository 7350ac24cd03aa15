"""A design file with the values that `tune` chose."""

import os
from collections.abc import MutableMapping
from pathlib import Path
from typing import Any

import tomlkit

from ...base.display import UNITS, show
from ...spec.design import Design
from ...spec.tables.fields import plain
from ...spec.tables.section import by_path
from ...spec.under_test import CircuitUnderTest

TUNED_MARK = "chosen by polebench tune"
_MARK_LINE = f"\n# The [values] were {TUNED_MARK}; remove them to tune again.\n"


def design_toml(tuned: CircuitUnderTest, folder: Path) -> str:
    """The design's own text, comments and all, with every value in [values]; as it must read in `folder`."""
    design = tuned.design
    document = tomlkit.parse(design.text)
    if _key(document, "values") is None:
        document["values"] = tomlkit.table()
    values = _table(document, "values")
    present = {str(key).strip().upper() for key in by_path(values)}
    for part in tuned.parts:
        if part.name in design.values and part.name not in present:
            written = [typed(piece, UNITS[part.kind], 12) for piece in design.values[part.name]]
            values[part.name] = written if len(written) > 1 else written[0]
    for table, key, name in _named_files(design):
        section = _table(document, table)
        section[_key(section, key) or key] = seen_from(design.beside(name), folder)
    return tomlkit.dumps(document).replace(_MARK_LINE, "").rstrip("\n") + "\n" + _MARK_LINE


def typed(value: float, unit: str, digits: int) -> str:
    """A quantity as one types it into a design file."""
    return show(value, unit, digits).replace("µ", "u").replace("Ω", "ohm")


def seen_from(file: Path, folder: Path) -> str:
    """The path to a file from a folder; its whole path if there is no other, as from another drive."""
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:
        return file.resolve().as_posix()


def _named_files(design: Design) -> list[tuple[str, str, str]]:
    """The table, the key and the value of each relative path in the design."""
    named = [("parts", "stock", design.parts.stock), ("circuit", "file", design.circuit.file)]
    return [(table, key, name) for table, key, name in named if name and not Path(name).is_absolute()]


def _key(table: MutableMapping[str, Any], wanted: str) -> str | None:
    return next((key for key in table if plain(key) == wanted), None)


def _table(document: MutableMapping[str, Any], name: str) -> MutableMapping[str, Any]:
    table: MutableMapping[str, Any] = document[_key(document, name) or name]
    return table
