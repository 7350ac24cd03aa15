"""For the bench: the bill of materials, coil turns, and alignment."""

import csv
import io
from dataclasses import dataclass

from ..base.display import UNITS, Table, show
from ..base.text import one_line
from ..netlists.blocks import Stage, Tube
from ..netlists.wiring import amplifier_names
from ..spec.parts.buying import setting
from ..spec.parts.winding import SOURCES, air_coil, tanks, toroids
from ..synth.synthesis import Synthesis

_NOUNS = {"R": "resistor", "L": "coil", "C": "capacitor"}


@dataclass(frozen=True)
class _Item:
    kind: str
    shown: str
    value: float | None = None
    unit: str = ""
    tolerance: float | None = None


def _items(synthesis: Synthesis) -> dict[_Item, list[str]]:
    """What to buy, with the places where each goes."""
    pieces, device = synthesis.built.pieces if synthesis.built else {}, synthesis.realisation.device
    items: dict[_Item, list[str]] = {}
    for part in sorted(synthesis.builder.parts, key=lambda part: part.kind):
        for index, value in enumerate(() if part.stray else pieces.get(part.name, (part.value,))):
            tolerance = setting(synthesis.design.parts.tolerance, part)
            item = _Item(
                _NOUNS[part.kind], show(value, UNITS[part.kind], 5), float(f"{value:.5g}"), UNITS[part.kind], tolerance
            )
            items.setdefault(item, []).append(part.name + "_2" * index)
    for block in synthesis.realisation.blocks:
        if isinstance(block, Tube) and device:
            items.setdefault(_Item("device", one_line(device.name)), []).append(block.name)
        elif isinstance(block, Stage):
            items.setdefault(_Item("op-amp", ""), []).extend(amplifier_names(block))
    return items


def bom_table(synthesis: Synthesis) -> Table:
    """The bill of materials."""
    rows = tuple(
        (
            str(len(names)),
            item.kind,
            item.shown,
            f"±{item.tolerance * 100:g} %" if item.tolerance else "",
            ", ".join(names),
        )
        for item, names in _items(synthesis).items()
    )
    return Table("Bill of materials", ("Count", "Kind", "Value", "Tolerance", "Parts"), rows)


def bom_csv(synthesis: Synthesis) -> str:
    """The same for a spreadsheet. It has a byte-order mark, without which Excel misreads µ and Ω."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(("parts", "quantity", "kind", "value", "value_si", "tolerance"))
    for item, names in _items(synthesis).items():
        text = "'" * item.shown.startswith(("=", "+", "-", "@")) + item.shown  # or a spreadsheet would run it
        writer.writerow((" ".join(names), len(names), item.kind, text, item.value, item.tolerance))
    return "\ufeff" + stream.getvalue()


def bench_tables(synthesis: Synthesis) -> list[Table]:
    """The bill of materials, and whichever of the winding and alignment tables has anything to say."""
    builder, pieces = synthesis.builder, synthesis.built.pieces if synthesis.built else {}
    values = {part.name: builder.value_of(part, pieces) for part in builder.parts}
    windings = []
    for name, henries in ((name, value) for name, value in values.items() if name[0] == "L"):
        cores = [
            f"{w.turns} turns on {w.core} ({w.henries / henries - 1:+.0%})"
            for w in toroids(henries, synthesis.design.response.reference_hz)
        ]
        air = air_coil(henries)
        in_air = f"{air.turns} turns, {air.core}" if air else "no practical size"
        windings.append((name, show(henries, "H"), "; ".join(cores) or "no iron-powder core suits", in_air))
    tuned = tuple(
        (", ".join(t.parts), t.how, show(t.frequency_hz, "Hz", 6))
        for t in tanks(synthesis.realisation.blocks, values, synthesis.realisation.device)
    )
    tables = (
        bom_table(synthesis),
        Table("Winding the coils", ("Coil", "Value", "On a toroid", "In air"), tuple(windings), SOURCES),
        Table(
            "Alignment",
            ("Parts", "Joined", "Resonate at"),
            tuned,
            "From the parts' nominal values, without parasitics.",
        ),
    )
    return [table for table in tables if table.rows]
