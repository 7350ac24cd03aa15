"""What an .asc file draws, and the nets that this makes."""

import itertools
import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...base.errors import InputError
from ...base.limits import MAX_ELEMENTS
from ...base.text import one_line, quoted
from ..circuit import GROUND
from ..spice.read import node_name
from .connections import Point, Wire, trace
from .ltspice_symbols import ORIENTATIONS
from .translation import spice_word

_MAX_MARKS = 10 * MAX_ELEMENTS  # wires and flags: a part takes about three
_DIRECTIVE = re.compile(r"(?i)\s*TEXT(?:\s+[^\s!;]+){2,4}\s+!(.*)")
_MICRO_ENCODED_TWICE = "Âµ"
_BUS = re.compile(r".*\[\d+:\d+\]")


@dataclass
class Placed:
    """A symbol on the sheet. Its attributes are keyed in lower case."""

    symbol: str
    origin: Point
    orientation: str
    line: int
    attributes: dict[str, str] = field(default_factory=dict)

    @property
    def reference(self) -> str:
        """Its name on the sheet, such as R1."""
        return self.attributes.get("instname") or f"line{self.line}"


@dataclass
class Sheet:
    """One .asc file. Each directive is a line of SPICE, with the line of the file that holds it."""

    file: Path
    wires: list[Wire] = field(default_factory=list)
    flags: list[tuple[Point, str]] = field(default_factory=list)
    symbols: list[Placed] = field(default_factory=list)
    directives: list[tuple[str, int]] = field(default_factory=list)

    def origin(self, placed: Placed) -> str:
        """How a message about a symbol begins."""
        return f"{self.file}: {one_line(placed.reference, 60)}"


def parse_sheet(text: str, file: Path) -> Sheet:
    """The sheet in the text of an .asc file. Graphics and comments are passed over."""
    if not re.search(r"(?im)^[ \t]*(Version|SHEET) +\d", text):
        raise InputError(f"{file}: this is not an LTspice schematic; if it is a netlist, end its name with .cir")
    sheet = Sheet(file)
    for number, line in enumerate(text.replace(_MICRO_ENCODED_TWICE, "µ").split("\n"), 1):
        try:
            _take_line(sheet, line, number)
        except (ValueError, IndexError):
            raise InputError(f"{file}:{number}: cannot read {quoted(line)}; save the file again in LTspice") from None
    if len(sheet.symbols) > MAX_ELEMENTS or len(sheet.wires) + len(sheet.flags) > _MAX_MARKS:
        raise InputError(
            f"{file}: passes the limit of {MAX_ELEMENTS:,} symbols or {_MAX_MARKS:,} wires; check a part of it"
        )
    for _, name in sheet.flags:
        if _BUS.fullmatch(name):
            raise InputError(f"{file}: {quoted(name)} is a bus, which is not supported; draw its wires one by one")
    return sheet


def _take_line(sheet: Sheet, line: str, number: int) -> None:
    head, *words = line.split() or [""]
    head = head.upper()
    if head == "WIRE":
        sheet.wires.append((_point(words[:2]), _point(words[2:])))
    elif head == "FLAG":
        sheet.flags.append((_point(words[:2]), " ".join([words[2], *words[3:]])))
    elif head == "SYMBOL":
        *name, x, y, orientation = words
        if orientation.upper() not in ORIENTATIONS or not name:
            raise ValueError(line)
        sheet.symbols.append(Placed(" ".join(name), _point([x, y]), orientation.upper(), number))
    elif head == "SYMATTR":
        sheet.symbols[-1].attributes[words[0].lower()] = " ".join(words[1:])
    elif directive := _DIRECTIVE.match(line):
        text = re.sub(r"\\([n\\])", lambda escape: "\n" if escape[1] == "n" else "\\", directive[1])
        sheet.directives += [(piece.strip(), number) for piece in text.split("\n") if piece.strip()]


def _point(words: list[str]) -> Point:
    x, y = map(int, words)
    return x, y


class Nodes:
    """The name of the node at each pin and flag, as LTspice's own netlist has it.

    `pins` has the points of each symbol. A flag among `ports` names its net in preference to any other.
    """

    def __init__(self, sheet: Sheet, pins: Sequence[Sequence[Point]], ports: Sequence[str] = ()) -> None:
        every_pin = list(itertools.chain.from_iterable(pins))
        taps = {*every_pin, *(point for point, _ in sheet.flags), *itertools.chain.from_iterable(sheet.wires)}
        wires = _without_wires_through_parts(sheet.wires, pins, taps, sheet.file)
        self._groups = trace(wires, taps, sheet.file)
        for point, name in sheet.flags:
            self._groups.join(point, node_name(name))
        self._names: dict[Hashable, str] = {}
        self._taken: set[str] = set()
        self._counts: Counter[str] = Counter()
        lowest_first = sorted(sheet.flags, key=lambda flag: flag[0][::-1], reverse=True)
        for name in (GROUND, *ports, *(name for _, name in lowest_first)):
            self._name(node_name(name), spice_word(name))
        for start, _ in wires:
            self._number(start, "N{:03}")
        pins_at = Counter(every_pin)
        for point in every_pin:
            self._number(point, "P{:03}" if pins_at[point] > 1 else "NC_{:02}")

    def at(self, point: Point) -> str:
        """The node at a pin."""
        return self._names[self._groups.find(point)]

    def flagged(self, name: str) -> str | None:
        """The node that has a flag of this name, among others perhaps."""
        return self._names.get(self._groups.find(node_name(name)))

    def _name(self, member: Hashable, name: str) -> None:
        net = self._groups.find(member)
        if net in self._names:
            return
        while node_name(name) in self._taken:  # two flags that differ only in what SPICE cannot spell
            name += f"_{len(self._taken)}"
        self._names[net] = name
        self._taken.add(node_name(name))

    def _number(self, point: Point, pattern: str) -> None:
        while self._groups.find(point) not in self._names:
            self._counts[pattern] += 1
            name = pattern.format(self._counts[pattern])
            if node_name(name) not in self._taken:
                self._name(point, name)


def _without_wires_through_parts(
    wires: list[Wire], pins: Sequence[Sequence[Point]], taps: set[Point], file: Path
) -> list[Wire]:
    """LTspice cuts the wire that a part is dropped on: one straight between its two pins, with nothing else on it."""
    spans = {frozenset(points) for points in pins if len(points) == 2}
    suspects = {wire for wire in wires if frozenset(wire) in spans}
    if not suspects:
        return wires
    others = taps - set(itertools.chain.from_iterable(suspects))
    alone = trace(suspects, others, file)
    tapped = {alone.find(tap) for tap in others}
    return [wire for wire in wires if wire not in suspects or alone.find(wire[0]) in tapped]
