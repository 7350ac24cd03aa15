"""Drawing a schematic with its values."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ...base.display import UNITS, show
from ...base.text import one_line
from ...spec.parts.buying import Pieces
from ...spec.under_test import CircuitUnderTest
from ..plotting.style import INK, SIMULATED
from .layout import Piece, Point, Symbol, pieces

_ROW_WIDTH = 29.0
_INCHES = 0.4  # to a unit of the layout
_LINE = 1.2
_LONGEST_NAME = 12
_TEXT: dict[str, Any] = {"fontsize": 9, "color": INK, "parse_math": False, "linespacing": 1.15}
_SMALL: dict[str, Any] = _TEXT | {"fontsize": 8}
_MARK: dict[str, Any] = _TEXT | {"color": SIMULATED}


def schematic(synthesis: CircuitUnderTest, built: Mapping[str, Pieces] | None = None) -> Figure:
    """The circuit with its exact values, or with those as built. A long one goes on in further rows."""
    import schemdraw

    assert synthesis.blocks
    probe = synthesis.probe
    rows = _rows(pieces(synthesis.blocks, probe.source_ohms, probe.load_ohms))
    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    drawing, labels = schemdraw.Drawing(canvas=axes, show=False, color=INK, lw=_LINE), _labels(synthesis, built or {})
    y, widest = 0.0, 0.0
    for number, row in enumerate(rows):
        heights = [p[1] for piece in row for p in (*piece.grounds, *(pin for s in piece.symbols for pin in s.pins))]
        y -= max(heights) + 1.5
        whole = _joined(row, y)
        _draw(axes, drawing, whole, labels)
        ends = ((0.0, "right", number > 0, number), (whole.width, "left", number < len(rows) - 1, number + 1))
        for x, side, continues, mark in ends:
            if continues:
                box = {"boxstyle": "round", "fc": "white", "ec": SIMULATED}
                axes.text(x, y, f" {mark} ", ha=side, va="center", bbox=box, **_MARK)
        if number == len(rows) - 1:
            axes.text(whole.width, y + 0.2, labels["out"], ha="center", va="bottom", **_MARK)
            axes.plot(whole.width, y, "o", ms=5, mfc="white", mec=INK, zorder=5)
        y, widest = y + min(heights) - 1.0, max(widest, whole.width)
    drawing.draw(show=False)
    axes.set(xlim=(-1.2, widest + 2.2), ylim=(y, 0), aspect="equal")
    axes.axis("off")
    figure.set_size_inches((widest + 3.4) * _INCHES, -y * _INCHES)
    return figure


def _labels(synthesis: CircuitUnderTest, built: Mapping[str, Pieces]) -> dict[str, str]:
    ends = {role: one_line(synthesis.end_names.get(role, role), _LONGEST_NAME) for role in ("VIN", "RS", "RL")}
    labels = {
        "VIN": ends["VIN"],
        "RS": f"{ends['RS']}\n{show(synthesis.probe.source_ohms, 'Ω')}",
        "RL": f"{ends['RL']}\n{show(synthesis.probe.load_ohms, 'Ω')}",
        "out": one_line(synthesis.main.name, _LONGEST_NAME),
    }
    for part in synthesis.parts:
        values = "\n∥ ".join(show(value, UNITS[part.kind]) for value in built.get(part.name, (part.value,)))
        name = f"{part.name} stray" if part.stray else one_line(part.name, _LONGEST_NAME)
        labels[part.name] = f"{name}\n{values}"
    if device := synthesis.device:
        figures = show(device.gm, "S"), f"{show(device.cin, 'F')} in", f"{show(device.cout, 'F')} out"
        labels["X"] = "\n".join((one_line(device.name, 14), *figures))
    return labels


def _rows(found: list[Piece]) -> list[list[Piece]]:
    """The pieces in rows of about equal length; the source and the load never stand alone."""
    total = sum(piece.width for piece in found)
    target = total / math.ceil(total / _ROW_WIDTH)
    rows, done = [found[:2]], found[0].width + found[1].width
    for piece in found[2:]:
        too_wide = sum(other.width for other in rows[-1]) + piece.width > 1.15 * _ROW_WIDTH
        if piece is not found[-1] and (too_wide or done + piece.width / 2 > target * len(rows)):
            rows.append([Piece(0.5, wires=[((0, 0), (0.5, 0))])])
        rows[-1].append(piece)
        done += piece.width
    return rows


def _joined(row: list[Piece], y: float) -> Piece:
    whole = Piece()
    for piece in row:

        def moved(point: Point, x: float = whole.width) -> Point:
            return round(point[0] + x, 6), round(point[1] + y, 6)

        whole.symbols += [Symbol(s.kind, s.name, tuple(map(moved, s.pins))) for s in piece.symbols]
        whole.wires += [(moved(a), moved(b)) for a, b in piece.wires]
        whole.grounds += map(moved, piece.grounds)
        whole.width += piece.width
    return whole


def _draw(axes: Axes, drawing: Any, piece: Piece, labels: Mapping[str, str]) -> None:
    from schemdraw import elements

    shapes = {"R": elements.Resistor, "L": elements.Inductor, "C": elements.Capacitor, "V": elements.SourceSin}
    lines: list[Any] = list(piece.wires)
    grounds = list(piece.grounds)
    for symbol in piece.symbols:
        (x, y), (x2, y2) = symbol.pins[:2]
        middle = (x + x2) / 2, (y + y2) / 2
        if symbol.kind == "U":
            opamp = elements.Opamp().right().anchor("out").at(symbol.pins[2])
            drawing.add(opamp.flip() if y > y2 else opamp)
            axes.text(x + 1.3, middle[1] - 0.75, symbol.name[1:], ha="left", va="top", **_SMALL)
        elif symbol.kind == "X":
            lines += [
                [(x, y), (x + 0.6, y)],
                [(x + 2.2, y), (x + 0.6, y + 0.8), (x + 0.6, y - 0.8), (x + 2.2, y), (x2, y)],
            ]
            axes.text(x + 1.1, y, symbol.name, ha="center", va="center", **_TEXT)
            axes.text(x + 1.4, y - 1.0, labels["X"], ha="center", va="top", **_SMALL)
        else:
            drawing.add(shapes[symbol.kind]().endpoints(*symbol.pins))
            if y == y2:
                axes.text(middle[0], y + 0.35, labels[symbol.name], ha="center", va="bottom", **_TEXT)
            else:
                gap = 0.6 if symbol.kind == "V" else 0.4
                axes.text(x + gap, middle[1], labels[symbol.name], ha="left", va="center", **_TEXT)
    lines += [[(x - w, y - d), (x + w, y - d)] for x, y in grounds for w, d in ((0.3, 0), (0.19, 0.13), (0.07, 0.26))]
    axes.add_collection(LineCollection(lines, colors=INK, linewidths=_LINE, capstyle="round"))
    meetings = Counter(p for points in (*piece.wires, *(symbol.pins for symbol in piece.symbols)) for p in points)
    dots = np.array([point for point, count in meetings.items() if count > 2]).reshape(-1, 2)
    axes.plot(dots[:, 0], dots[:, 1], "o", ms=3.5, color=INK)
