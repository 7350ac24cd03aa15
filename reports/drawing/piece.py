"""Symbols and wires as plain data, and the steps that place them. x runs to the right, and y upward."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from ...netlists.blocks import Network, Part

Point = tuple[float, float]
Wire = tuple[Point, Point]

ALONG = 2.4  # a part's length, lying
DOWN = 1.7  # and standing
ABOVE = 1.5  # the room that a part needs for its label, lying
BESIDE = 2.5  # and standing
DROP = 2.2  # the least distance from the line to ground
_STUB = 0.35  # of wire at each end of a parallel group
_DIGITS = 6  # to which coordinates are rounded, so that points that meet are equal


@dataclass(frozen=True)
class Symbol:
    """One element of the netlist, under its name there, with its pins in the netlist's order.

    `kind` is R, L, C, V (plus, minus), Y for a crystal, X for a tube or transistor (grid, plate), U for an op-amp
    (plus, minus, output), or K for a coupling. A K has no pins, and stands `at` a point between its coils.
    """

    kind: str
    name: str
    pins: tuple[Point, ...]
    at: Point | None = None


@dataclass
class Piece:
    """A stretch of schematic. The signal enters at (0, 0) and leaves at (width, 0).

    Wires are level or upright, and join only at their ends. `terminals` are the outputs, by their nodes' names.
    """

    width: float = 0.0
    symbols: list[Symbol] = field(default_factory=list)
    wires: list[Wire] = field(default_factory=list)
    grounds: list[Point] = field(default_factory=list)
    terminals: dict[str, Point] = field(default_factory=dict)

    @property
    def heights(self) -> list[float]:
        """The y of every pin, wire's end and ground."""
        pins = [pin for symbol in self.symbols for pin in symbol.pins]
        ends = [end for wire in self.wires for end in wire]
        return [y for _, y in (*pins, *ends, *self.grounds)]

    def add(self, other: "Piece", x: float, y: float) -> None:
        """Take in another piece, with its entry at (x, y)."""

        def moved(point: Point) -> Point:
            return round(point[0] + x, _DIGITS), round(point[1] + y, _DIGITS)

        for symbol in other.symbols:
            at = moved(symbol.at) if symbol.at else None
            self.symbols.append(replace(symbol, pins=tuple(map(moved, symbol.pins)), at=at))
        self.wires += [(moved(start), moved(end)) for start, end in other.wires]
        self.grounds += map(moved, other.grounds)
        self.terminals |= {name: moved(point) for name, point in other.terminals.items()}
        self.width = max(self.width, round(x + other.width, _DIGITS))

    def wire(self, *points: Point) -> None:
        """A wire through the points."""
        self.wires += [(a, b) for a, b in pairwise(points) if a != b]

    def advance(self, length: float, legs: Sequence[float] = (0.0,)) -> None:
        """Lengthen the signal line, or a line at each of these heights."""
        for y in legs:
            self.wire((self.width, y), (self.width + length, y))
        self.width += length

    def lying(self, part: Part | None, x: float, y: float) -> float:
        """A part from (x, y) to the right, if there is one; returns where it ends."""
        if part is None:
            return x
        self.symbols.append(Symbol(part.kind, part.name, ((x, y), (x + ALONG, y))))
        return x + ALONG

    def hanging(self, network: Network | None, x: float, y: float) -> float:
        """A network from (x, y) down to ground, if there is one; returns its width."""
        if network is None:
            return 0.0
        length, thickness = size(network, standing=True)
        length = max(length, DROP)
        self.network(network, (x, y), length, standing=True)
        self.grounds.append((x, y - length))
        return thickness

    def network(self, network: Network, start: Point, length: float, *, standing: bool) -> None:
        """A network from `start`, downward or to the right, stretched to a length."""

        def at(along: float, across: float) -> Point:
            return (start[0] + across, start[1] - along) if standing else (start[0] + along, start[1] + across)

        if isinstance(network, Part):
            self.symbols.append(Symbol(network.kind, network.name, (start, at(length, 0))))
            return
        sizes = [size(member, standing=standing) for member in network.members]
        offset = 0.0
        if network.series:
            stretch = length / sum(own for own, _ in sizes)
            for member, (own, _) in zip(network.members, sizes, strict=True):
                self.network(member, at(offset, 0), own * stretch, standing=standing)
                offset += own * stretch
            return
        last = (at(0, 0), at(length, 0))
        for member, (_, thickness) in zip(network.members, sizes, strict=True):
            ends = (at(_STUB, offset), at(length - _STUB, offset))
            for old, new in zip(last, ends, strict=True):
                self.wire(old, new)
            self.network(member, ends[0], length - 2 * _STUB, standing=standing)
            last = ends
            offset += thickness


def size(network: Network, *, standing: bool) -> tuple[float, float]:
    """A network's length and thickness."""
    if isinstance(network, Part):
        return (DOWN, BESIDE) if standing else (ALONG, ABOVE)
    lengths, thicknesses = zip(*(size(member, standing=standing) for member in network.members), strict=True)
    if network.series:
        return sum(lengths), max(thicknesses)
    return max(lengths) + 2 * _STUB, sum(thicknesses)


def in_a_row(pieces: Sequence[Piece]) -> Piece:
    """The pieces one after another."""
    whole = Piece()
    x = 0.0
    for piece in pieces:
        whole.add(piece, x, 0)
        x += piece.width
    return whole
