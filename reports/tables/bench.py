"""For the bench: the bill of materials, coil turns, and alignment."""

import csv
import io
from dataclasses import dataclass

from ...base.display import UNITS, Table, show
from ...base.text import one_line
from ...netlists.blocks import Crystal, Transformer
from ...netlists.devices import OPAMP, TUBE
from ...spec.parts.buying import setting
from ...spec.parts.winding import SOURCES, air_coil, tanks, toroids
from ...spec.under_test import CircuitUnderTest

_NOUNS = {"R": "resistor", "L": "coil", "C": "capacitor"}
_DEVICE_NOUNS = {"D": "diode", "T": "line", **dict.fromkeys("QJMZ", "transistor")}


@dataclass(frozen=True)
class _Item:
    kind: str
    shown: str
    value: float | None = None
    tolerance: float | None = None


def _items(under_test: CircuitUnderTest) -> dict[_Item, list[str]]:
    """What to buy, with the places where each goes."""
    builder = under_test.builder
    pieces = under_test.built.pieces if under_test.built else {}
    items: dict[_Item, list[str]] = {}
    for part in sorted(builder.parts, key=lambda part: part.kind):
        if part.stray or part.name in builder.terminations:
            continue
        tolerance = setting(under_test.design.parts.tolerance, part)
        for name, value in zip((part.name, f"{part.name}_2"), pieces.get(part.name, (part.value,)), strict=False):
            item = _Item(_NOUNS[part.kind], show(value, UNITS[part.kind], 5), float(f"{value:.5g}"), tolerance)
            items.setdefault(item, []).append(one_line(name))
    for name, item in _devices(under_test).items():
        items.setdefault(item, []).append(one_line(name))
    return items


def _devices(under_test: CircuitUnderTest) -> dict[str, _Item]:
    inside_models = tuple(f"{call}." for call in under_test.vendor_models)
    found = {call: _Item("maker's model", "") for call in under_test.vendor_models}
    for element in under_test.builder.ideal.elements:
        if element.kind == "X" and element.refs == (TUBE,) and under_test.device:
            found[element.name] = _Item("device", one_line(under_test.device.name))
        elif element.kind == "X" and element.refs == (OPAMP,):
            found[element.name] = _Item("op-amp", "")
        elif element.kind in _DEVICE_NOUNS and not element.name.startswith(inside_models):
            found[element.name] = _Item(_DEVICE_NOUNS[element.kind], one_line("".join(element.refs).upper()))
    for block in under_test.blocks or ():
        if isinstance(block, Crystal):
            fs = block.quartz.fs
            found[block.name] = _Item("crystal", show(fs, "Hz", 7), fs, under_test.design.parts.tolerance.get("FS"))
        elif isinstance(block, Transformer):
            shown = f"k = {block.coupling:.4g}, of {block.primary.name} with {block.secondary.name}"
            tolerance = under_test.design.parts.tolerance
            found[block.name] = _Item("coupling", shown, block.coupling, tolerance.get(block.name, tolerance.get("K")))
    return found


def bom_table(under_test: CircuitUnderTest) -> Table:
    """The bill of materials."""
    rows = []
    for item, names in _items(under_test).items():
        tolerance = f"±{item.tolerance * 100:g} %" if item.tolerance else ""
        rows.append((str(len(names)), item.kind, item.shown, tolerance, ", ".join(names)))
    return Table("Bill of materials", ("Count", "Kind", "Value", "Tolerance", "Parts"), tuple(rows))


def bom_csv(under_test: CircuitUnderTest) -> str:
    """The same for a spreadsheet. It has a byte-order mark, without which Excel misreads µ and Ω."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(("parts", "quantity", "kind", "value", "value_si", "tolerance"))
    for item, names in _items(under_test).items():
        cells = (_as_text(" ".join(names)), len(names), item.kind, _as_text(item.shown), item.value, item.tolerance)
        writer.writerow(cells)
    return "\ufeff" + stream.getvalue()


def _as_text(cell: str) -> str:
    """A cell that a spreadsheet will not run."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) else cell


def bench_tables(under_test: CircuitUnderTest) -> list[Table]:
    """The bill of materials, and whichever of the winding and alignment tables has anything to say."""
    builder = under_test.builder
    pieces = under_test.built.pieces if under_test.built else {}
    values = {part.name: builder.value_of(part, pieces) for part in builder.parts}
    coils = {part.name: values[part.name] for part in builder.parts if part.kind == "L"}
    tables = (bom_table(under_test), _winding_table(coils, builder.q_hz), _alignment_table(under_test, values))
    return [table for table in tables if table.rows]


def _winding_table(coils: dict[str, float], frequency_hz: float) -> Table:
    rows = []
    for name, henries in coils.items():
        cores = [
            f"{w.turns} turns on {w.core} ({w.henries / henries - 1:+.0%})" for w in toroids(henries, frequency_hz)
        ]
        air = air_coil(henries)
        in_air = f"{air.turns} turns, {air.core}" if air else "no practical size"
        rows.append((one_line(name), show(henries, "H"), "; ".join(cores) or "no iron-powder core suits", in_air))
    return Table("Winding the coils", ("Coil", "Value", "On a toroid", "In air"), tuple(rows), SOURCES)


def _alignment_table(under_test: CircuitUnderTest, values: dict[str, float]) -> Table:
    found = tanks(under_test.blocks or (), values, under_test.device)
    rows = tuple((", ".join(tank.parts), tank.how, show(tank.frequency_hz, "Hz", 6)) for tank in found)
    caption = "From the parts' nominal values, without parasitics."
    return Table("Alignment", ("Parts", "Joined", "Resonate at"), rows, caption)
