"""Where each symbol and wire of a schematic goes. The signal runs along y = 0, from left to right."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ...netlists.blocks import Block, Group, Network, Part, Stage, Tube
from ...netlists.wiring import amplifier_names

Point = tuple[float, float]
ALONG, DOWN = 2.4, 1.7  # a part's length, lying and standing
_ABOVE, _BESIDE = 1.5, 2.5  # the room that it needs for its label, lying and standing
_STUB = 0.35
OPAMP_LENGTH, OPAMP_PINS = 2.165, 1.25


@dataclass(frozen=True)
class Symbol:
    """A part, the source or a tube between two points; or an op-amp with (plus, minus, output)."""

    kind: str
    name: str
    pins: tuple[Point, ...]


@dataclass
class Piece:
    """A stretch of schematic that cannot be broken across rows. The signal leaves at (width, 0)."""

    width: float = 0.0
    symbols: list[Symbol] = field(default_factory=list)
    wires: list[tuple[Point, Point]] = field(default_factory=list)
    grounds: list[Point] = field(default_factory=list)

    def wire(self, *points: Point) -> None:
        """A wire through the points."""
        self.wires += [(a, b) for a, b in pairwise(points) if a != b]

    def advance(self, length: float) -> None:
        """Lengthen the signal line."""
        self.wire((self.width, 0), (self.width + length, 0))
        self.width += length

    def lying(self, part: Part | None, x: float, y: float) -> float:
        """A part from (x, y) to the right, if there is one; returns where it ends."""
        if part:
            self.symbols.append(Symbol(part.kind, part.name, ((x, y), (x + ALONG, y))))
        return x + ALONG * bool(part)

    def hanging(self, network: Network | None, x: float, y: float) -> float:
        """A network from (x, y) down to ground, if there is one; returns its width."""
        if network is None:
            return 0.0
        length, thickness = _size(network, True)
        self.network(network, (x, y), max(length, 2.2), True)
        self.grounds.append((x, y - max(length, 2.2)))
        return thickness

    def network(self, network: Network, start: Point, length: float, standing: bool) -> None:
        """A network from `start`, downward or to the right, stretched to a length."""

        def at(along: float, across: float) -> Point:
            return (start[0] + across, start[1] - along) if standing else (start[0] + along, start[1] + across)

        if isinstance(network, Part):
            self.symbols.append(Symbol(network.kind, network.name, (start, at(length, 0))))
            return
        sizes, offset = [_size(member, standing) for member in network.members], 0.0
        if network.series:
            stretch = length / sum(size[0] for size in sizes)
            for member, (own, _) in zip(network.members, sizes, strict=True):
                self.network(member, at(offset, 0), own * stretch, standing)
                offset += own * stretch
            return
        last = (0.0, 0.0), (length, 0.0)
        for member, (_, thickness) in zip(network.members, sizes, strict=True):
            ends = (_STUB, offset), (length - _STUB, offset)
            for old, new in zip(last, ends, strict=True):
                self.wire(at(*old), at(*new))
            self.network(member, at(*ends[0]), length - 2 * _STUB, standing)
            last, offset = ends, offset + thickness

    def amplifier(self, name: str, x: float, inverting: bool) -> float:
        """An op-amp whose upper input is on the signal line. Its output rises to the line at the x returned."""
        upper, lower, output = (x, 0.0), (x, -OPAMP_PINS), (x + OPAMP_LENGTH, -OPAMP_PINS / 2)
        self.symbols.append(Symbol("U", name, (lower, upper, output) if inverting else (upper, lower, output)))
        self.wire(output, (output[0] + 0.3, output[1]), (output[0] + 0.3, 0))
        return output[0] + 0.3

    def inverter(self, name: str, across: Part | None, grounded: bool = True) -> None:
        """An op-amp with its minus input on the line and a part from there to its output."""
        start = self.width
        self.advance(0.9)
        end = self.amplifier(name, self.width, True)
        self.bridge(across, start, end, _ABOVE)
        if grounded:
            self.wire((self.width, -OPAMP_PINS), (self.width - 0.4, -OPAMP_PINS), (self.width - 0.4, -1.6))
            self.grounds.append((self.width - 0.4, -1.6))
        self.width = end

    def bridge(self, part: Part | None, start: float, end: float, height: float, foot: float = 0.0) -> None:
        """A part above the line, from one x to another; its legs come down to `foot`."""
        if part:
            self.wire((start, foot), (start, height))
            self.wire((self.lying(part, start, height), height), (end, height), (end, foot))


def _size(network: Network, standing: bool) -> tuple[float, float]:
    """A network's length and thickness."""
    if isinstance(network, Part):
        return (DOWN, _BESIDE) if standing else (ALONG, _ABOVE)
    lengths, thicknesses = zip(*(_size(member, standing) for member in network.members), strict=True)
    return (sum(lengths), max(thicknesses)) if network.series else (max(lengths) + 2 * _STUB, sum(thicknesses))


def pieces(blocks: Sequence[Block], source_ohms: float, load_ohms: float) -> list[Piece]:
    """The whole circuit, from the source to the load."""
    first = Piece(symbols=[Symbol("V", "VIN", ((0, -2.2), (0, 0)))], grounds=[(0, -2.2)])
    first.advance(0.4)
    first.width = first.lying(Part("R", source_ohms, "RS") if source_ohms else None, first.width, 0)
    first.advance(0.5 if source_ohms else 1.0)
    found = [first, *map(_block, blocks)]
    last = Piece()
    last.advance(0.6)
    last.hanging(Part("R", load_ohms, "RL") if math.isfinite(load_ohms) else None, 0.6, 0)
    return [*found, last]


def _block(block: Block) -> Piece:
    piece = Piece()
    if isinstance(block, Stage):
        draw = {"non-inverting": _non_inverting, "inverting": _inverting}.get(block.form, _state_variable)
        draw(piece, block, dict(block.slots))
        piece.advance(0.5)
    elif isinstance(block, Tube):
        piece.symbols.append(Symbol("X", block.name, ((0, 0), (2.8, 0))))
        piece.width = 2.8
    elif block.shunt:
        network = block.network
        for branch in network.members if isinstance(network, Group) and not network.series else (network,):
            piece.advance(0.4)
            piece.advance(piece.hanging(branch, piece.width, 0) - 0.4)
    else:
        piece.width = _size(block.network, False)[0]
        piece.network(block.network, (0, 0), piece.width, False)
    return piece


def _front(piece: Piece, slots: dict[str, Part]) -> float:
    """The input part, what hangs from the node after it, and the middle part; returns that node's x."""
    piece.width = node = piece.lying(slots.get("input"), 0, 0)
    for slot in ("divider", "shunt"):
        piece.advance(piece.hanging(slots.get(slot), piece.width, 0) - 0.3 * (slot in slots))
    piece.width = piece.lying(slots.get("middle"), piece.width, 0)
    return node


def _non_inverting(piece: Piece, stage: Stage, slots: dict[str, Part]) -> None:
    node = _front(piece, slots)
    piece.advance(piece.hanging(slots.get("foot"), piece.width, 0) + 0.7)
    x, y = piece.width - 0.4, -3.3 if "gain" in slots else -2.3
    end = piece.amplifier(amplifier_names(stage)[0], piece.width, False)
    piece.bridge(slots.get("feedback"), node, end, 1.7)
    piece.wire((piece.width, -OPAMP_PINS), (x, -OPAMP_PINS), (x, y))
    piece.wire((piece.lying(slots.get("gain"), x, y), y), (end, y), (end, -OPAMP_PINS / 2))
    piece.hanging(slots.get("gain foot"), x, y)
    piece.width = end


def _inverting(piece: Piece, stage: Stage, slots: dict[str, Part]) -> None:
    node = _front(piece, slots)
    piece.inverter(amplifier_names(stage)[0], slots["across"])
    piece.wire((node, 0), (node, _ABOVE))
    piece.bridge(slots["feedback"], node, piece.width, 2 * _ABOVE, _ABOVE)


def _state_variable(piece: Piece, stage: Stage, slots: dict[str, Part]) -> None:
    names, low_rail, lowest = amplifier_names(stage), -3.3, -4.9
    piece.width = summing = piece.lying(slots["input"], 0, 0)
    piece.inverter(names[0], slots["high"], grounded=False)
    taps = {"hp": piece.width}
    for name, tap, order in zip(names[1:3], ("bp", "lp"), ("first", "second"), strict=True):
        piece.width = piece.lying(slots[f"{order} R"], piece.width, 0)
        piece.inverter(name, slots[f"{order} C"])
        taps[tap] = piece.width
    piece.bridge(slots["low"], summing, taps["lp"], 2 * _ABOVE, _ABOVE)
    x, output_y = summing + 0.4, -OPAMP_PINS / 2
    piece.wire((summing + 0.9, -OPAMP_PINS), (x, -OPAMP_PINS), (x, low_rail))
    piece.wire((piece.lying(slots["band"], x, low_rail), low_rail), (taps["bp"], low_rail), (taps["bp"], output_y))
    piece.hanging(slots["foot"], x, low_rail)
    tap = stage.form.split()[1]
    if tap == "bp":
        piece.width += 0.7
        piece.wire((taps["bp"], low_rail), (piece.width, low_rail), (piece.width, 0))
    elif tap != "lp":
        piece.wire((taps["hp"], output_y), (taps["hp"], lowest), (taps["lp"], lowest))
        end = piece.lying(slots.get("sum high"), taps["lp"], lowest)
        piece.width = piece.lying(slots.get("sum low"), piece.width, 0) + 0.7 * (tap == "hp")
        piece.wire((end, lowest), (piece.width, lowest), (piece.width, 0))
        if tap == "notch":
            piece.inverter(names[3], slots["sum"])
