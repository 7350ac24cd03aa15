"""The source resistance and the load of a user's circuit: finding them, and putting others in their place."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...base.display import show
from ...base.text import listing
from ..circuit import GROUND, Circuit, Element
from ..probe import Pair

_SOURCE_NAME = re.compile(r"R_?(S|SN|SRC|SOURCE|GEN)1?")  # KiCad wants a number on every name
LOAD_NAME = re.compile(r"R_?(L|LOAD)")
_ANY_LOAD_NAME = re.compile(r"R_?(L|LOAD)N?\d?")
_SAME = 0.01  # 49.9 Ω is a 50 Ω termination


@dataclass(frozen=True)
class End:
    """The resistors that make a termination; `certain` unless they are only where one would be."""

    resistors: tuple[Element, ...] = ()
    certain: bool = False
    in_parallel: bool = False

    @property
    def names(self) -> list[str]:
        """The resistors' names."""
        return [resistor.name for resistor in self.resistors]

    @property
    def ohms(self) -> float:
        """The resistance that they make."""
        if self.in_parallel:
            return 1 / sum(1 / resistor.value for resistor in self.resistors)
        return sum(abs(resistor.value) for resistor in self.resistors)

    def matches(self, ohms: float | None) -> bool:
        """Whether it is there, and has about this value."""
        return bool(self.resistors) and ohms is not None and math.isclose(self.ohms, ohms, rel_tol=_SAME)


def own_resistance(circuit: Circuit, source: Element) -> Element | None:
    """The series resistance that a source's own line gives it."""
    path, dot, own = source.name.rpartition(".")
    return next((e for e in circuit.elements if e.name == f"{path}{dot}RSER_{own}"), None)


def terminals(circuit: Circuit, source: Element) -> Pair:
    """A source's nodes as its card names them, outside its own series resistance."""
    own = own_resistance(circuit, source)
    return source.nodes[0], own.nodes[1] if own else source.nodes[1]


def source_end(circuit: Circuit, driver: Element, *, guess: bool = True) -> tuple[End, Pair]:
    """A voltage source's resistance, and the pair of nodes behind it. A balanced source has half in each leg."""
    port = list(terminals(circuit, driver))
    if driver.kind != "V":
        return End(), (port[0], port[1])
    own = own_resistance(circuit, driver)
    resistors = [own] if own else []
    certain = True
    for side, node in enumerate(port):
        attached = [e for e in circuit.elements if node in e.nodes and e.name != driver.name and e is not own]
        if node == GROUND or len(attached) != 1 or attached[0].kind != "R":
            continue
        resistor = attached[0]
        beyond = [other for other in resistor.nodes if other not in (GROUND, *port)]
        is_named = bool(_SOURCE_NAME.fullmatch(resistor.name))
        if beyond and (is_named or (guess and not own)):
            resistors.append(resistor)
            port[side] = beyond[0]
            certain = certain and is_named
    return End(tuple(resistors), certain and bool(resistors)), (port[0], port[1])


def load_end(circuit: Circuit, output: Pair) -> End:
    """The load across an output: a port, a resistor named as one, or else the lowest there.

    It may be two halves in series, or equal resistors side by side.
    """
    ports = [e for e in circuit.elements if e.kind == "V" and not e.value and terminals(circuit, e) == output]
    own = [resistor for port in ports if (resistor := own_resistance(circuit, port))]
    across = _across(circuit, output)
    named = [e for e in across if _ANY_LOAD_NAME.fullmatch(e.name)] + own
    if named:
        return End((min(named, key=lambda e: e.value),), certain=True)
    if GROUND not in output:
        halves = [load_end(circuit, (node, GROUND)) for node in output]
        if all(half.certain for half in halves):
            return End(halves[0].resistors + halves[1].resistors, certain=True)
    least = min((e.value for e in across), default=0)
    lowest = tuple(e for e in across if e.value == least)
    return End(lowest, in_parallel=len(lowest) > 1)


def centre_tapped(circuit: Circuit, output: Pair) -> End:
    """The lowest two equal resistors that go from the legs of a balanced output to one node."""
    if GROUND in output:
        return End()
    resistors = [e for e in circuit.elements if e.kind == "R" and e.value > 0]
    first, second = (
        {(e.value, far): e for e in resistors if leg in e.nodes for far in e.nodes if far not in output}
        for leg in output
    )
    lowest = min(first.keys() & second.keys(), default=None)
    return End((first[lowest], second[lowest])) if lowest else End()


def _across(circuit: Circuit, pair: Pair) -> list[Element]:
    return [e for e in circuit.elements if e.kind == "R" and set(e.nodes) == set(pair) and e.value > 0]


def unused_name(circuit: Circuit, wanted: str) -> str:
    """The name, with underscores after it until no element or node has it."""
    taken = {element.name for element in circuit.elements} | set(circuit.nodes)
    while wanted in taken:
        wanted += "_"
    return wanted


def with_source_ohms(
    circuit: Circuit, driver: Element, end: End, port: Pair, ohms: float, notes: list[str]
) -> tuple[Circuit, End, Pair]:
    """The circuit behind this source resistance, with its new source end and port."""
    if end.matches(ohms) or not (end.resistors or ohms):
        return circuit, end, port
    if end.resistors:
        notes.append(f"Its source resistance ({listing(end.names)}) was changed {_change(end, ohms)}.")
        if ohms:
            return *scaled(circuit, end, ohms), port
        wires = {e.name: Element(f"V {e.name}", e.nodes, options=(("wire", 1),)) for e in end.resistors}
        return replace(circuit, elements=tuple(wires.get(e.name, e) for e in circuit.elements)), End(), port
    notes.append(f"It has no source resistance, so {show(ohms, 'Ω')} was added.")
    side = 1 if driver.nodes[0] == GROUND else 0
    circuit, resistor = _with_series_resistor(circuit, driver, side, ohms, "RS")
    return circuit, End((resistor,), certain=True), port


def with_half_in_each_leg(
    circuit: Circuit, legs: Sequence[tuple[Element, int]], ohms: float, notes: list[str]
) -> tuple[Circuit, End]:
    """The circuit with a new source resistance, and that end. Each leg is a source, and which of its nodes."""
    notes.append(f"It has no source resistance, so {show(ohms / 2, 'Ω')} was added in each leg.")
    resistors = []
    for (source, side), name in zip(legs, ("RS", "RSN"), strict=True):
        circuit, resistor = _with_series_resistor(circuit, source, side, ohms / 2, name)
        resistors.append(resistor)
    return circuit, End(tuple(resistors), certain=True)


def _with_series_resistor(
    circuit: Circuit, source: Element, side: int, ohms: float, name: str
) -> tuple[Circuit, Element]:
    """The circuit with a new resistor at a source's first or second node, and that resistor."""
    source = next(element for element in circuit.elements if element.name == source.name)  # as it is wired by now
    inner = unused_name(circuit, "src")
    resistor = Element(unused_name(circuit, name), (inner, source.nodes[side]), ohms)
    nodes = tuple(inner if place == side else node for place, node in enumerate(source.nodes))
    elements = (replace(e, nodes=nodes) if e.name == source.name else e for e in circuit.elements)
    return replace(circuit, elements=(*elements, resistor)), resistor


def with_load_ohms(circuit: Circuit, end: End, output: Pair, ohms: float, notes: list[str]) -> tuple[Circuit, End]:
    """The circuit into this load, which may be infinite, with its new load end."""
    if end.matches(ohms) or not (end.resistors or math.isfinite(ohms)):
        return circuit, end
    if not end.resistors:
        notes.append(_load_added(load_end(circuit, output), ohms))
        resistor = Element(unused_name(circuit, "RL"), output, ohms)
        return circuit.with_elements(resistor), End((resistor,), certain=True)
    if math.isfinite(ohms):
        notes.append(f"Its load ({listing(end.names)}) was changed {_change(end, ohms)}.")
        return scaled(circuit, end, ohms)
    notes.append(f"Its load ({listing(end.names)}) was taken off, since the design's is open.")
    return replace(circuit, elements=tuple(e for e in circuit.elements if e.name not in end.names)), End()


def _load_added(beside: End, ohms: float) -> str:
    if not beside.resistors:
        return f"It has no load, so {show(ohms, 'Ω')} was added."
    return (
        f"A load of {show(ohms, 'Ω')} was added beside {listing(beside.names)} ({show(beside.ohms, 'Ω')}), which was "
        "taken for a part; if that is the load, name it RL1."
    )


def _change(end: End, ohms: float) -> str:
    return f"from {show(end.ohms, 'Ω')} to the design's {show(ohms, 'Ω')}"


def scaled(circuit: Circuit, end: End, ohms: float) -> tuple[Circuit, End]:
    """The circuit with an end's resistors changed in proportion to make these ohms, and that end."""
    resistors = tuple(replace(e, value=abs(e.value) * ohms / end.ohms) for e in end.resistors)
    return circuit.with_values({e.name: e.value for e in resistors}), replace(end, resistors=resistors, certain=True)
