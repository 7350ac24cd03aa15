"""A long circuit in several rows, joined by labels."""

import math
from collections.abc import Sequence

from ...netlists.schematics.connections import Point, Wire
from .nets import nodes_of_wires
from .sheet import LEFT, RIGHT, UP, Label, Sheet, Sizes, corners, shifted
from .snapping import STOREY

_ROW_WIDTH = 180  # with its labels, this fills KiCad's A4 sheet
_SLACK = 0.3  # of a row, by which a break may move to where fewer wires cross
_STUB = 4
_BELOW = 3  # the depth of a ground, with some air
_ROW_GAP = 3


def in_rows(line: Sheet, sizes: Sizes) -> Sheet:
    """The sheet, broken before a part along the line if it is long, with its top left corner at (0, 0)."""
    nodes = nodes_of_wires(line)
    sheet = Sheet()
    y = 0
    start = -math.inf
    for stop in (*_breaks(line), math.inf):
        row = _between(line, start, stop, nodes)
        (left, top), (_, bottom) = bounds(row, sizes)
        sheet.add(row, (-left, y - top))
        y += bottom - top + _ROW_GAP
        start = stop
    return sheet


def bounds(sheet: Sheet, sizes: Sizes) -> tuple[Point, Point]:
    """The top left and the bottom right of all that is drawn, with its labels."""
    points = [*sheet.points, *((x, y + _BELOW) for x, y in sheet.grounds)]
    points += [shifted(label.at, label.side, len(label.name) + 2) for label in sheet.labels if label.side != UP]
    for symbol in sheet.symbols:
        x, y = symbol.origin
        if outline := sizes.outlines.get(symbol.item.shape):
            points += [(x, y + outline.top), (x, y + outline.bottom)]
        elif symbol.is_lying:
            points += [(x, y - STOREY), (x, y + _BELOW)]
        else:
            side = symbol.item.side
            points += [shifted((x, y), side, -2), shifted((x, y), side, 3 + symbol.item.label_width)]
    return corners(points)


def _crossing(wires: Sequence[Wire], x: float) -> list[Wire]:
    """The wires that a break just to the right of x would cut."""
    return [wire for wire in wires if wire[0][0] <= x < wire[1][0]]


def _breaks(line: Sheet) -> list[int]:
    """Where to break, for rows of about equal length."""
    (left, _), (right, _) = corners(line.points)
    count = math.ceil((right - left) / _ROW_WIDTH)
    length = (right - left) / count
    places = _places_to_break(line)
    found = []
    for number in range(1, count):
        ideal = left + number * length
        near = [x for x in places if abs(x - ideal) <= _SLACK * length]
        if near:
            _, _, best = min((len(_crossing(line.wires, x)), abs(x - ideal), x) for x in near)
            found.append(best)
    return found


def _places_to_break(line: Sheet) -> list[int]:
    """Where each wire begins that leads to a lying symbol, or to a fork before one; unless a symbol is in the way."""
    bodies = [corners(symbol.pins) for symbol in line.symbols if symbol.is_lying]
    pins = {min(symbol.pins) for symbol in line.symbols if symbol.is_lying}
    leads = [start for start, end in line.wires if end in pins and start[1] == end[1]]
    places = {x - back for x, _ in leads for back in (0, 1)}
    clear = [x for x in places if not any(first[0] <= x <= last[0] for first, last in bodies)]
    return sorted(x for x in clear if _crossing(line.wires, x))


def _between(line: Sheet, start: float, stop: float, nodes: dict[Wire, str]) -> Sheet:
    """What lies right of `start`, up to `stop`. A wire that goes on beyond ends in its node's label."""

    def is_inside(point: Point) -> bool:
        return start < point[0] <= stop

    row = Sheet(
        symbols=[symbol for symbol in line.symbols if is_inside(symbol.origin)],
        grounds=list(filter(is_inside, line.grounds)),
        labels=[label for label in line.labels if is_inside(label.at)],
    )
    left = min(point[0] for point in line.points if is_inside(point))
    for wire in line.wires:
        first, last = wire
        if last[0] <= start or first[0] > stop:
            continue
        if first[0] <= start:
            first = (left - _STUB, first[1])
            row.labels.append(Label(nodes[wire], first, LEFT))
        if last[0] > stop:
            last = (int(stop) + _STUB, last[1])
            row.labels.append(Label(nodes[wire], last, RIGHT))
        row.wire(first, last)
    return row
