"""What a board adds beyond its parts: its connectors, and coupling between neighbouring coils."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ...netlists.blocks import Part
from ...netlists.circuit import GROUND, Element
from ..tables.parts import Parts


def with_ports(elements: Sequence[Element], ends: Sequence[str], wired: Sequence[str], real: Parts) -> list[Element]:
    """A connector at each termination: its capacitance at the resistor, then its inductance on to the board.

    `ends` name the terminating resistors, and `wired` the board's nodes. The node keeps its name at the resistor,
    since that is where an analyser reads it.
    """
    resistors = [element for element in elements if element.name in ends]
    ports = dict.fromkeys(node for resistor in resistors for node in resistor.nodes if node in wired)
    found = list(elements)
    for node in ports:
        label = node.upper().replace(".", "_")
        if real.port_inductance:
            inner = f"{node}_board"
            found = [e if e.name in ends or e.kind in "VI" else _moved(e, node, inner) for e in found]
            found.append(Element(f"LPORT_{label}", (node, inner), real.port_inductance))
        if real.port_capacitance:
            found.append(Element(f"CPORT_{label}", (node, GROUND), real.port_capacitance))
    return found


def _moved(element: Element, old: str, new: str) -> Element:
    return replace(element, nodes=tuple(new if node == old else node for node in element.nodes))


def stray_couplings(elements: Sequence[Element], parts: Sequence[Part], coupling: float) -> list[Element]:
    """A coupling from each coil to the next in the circuit's order, unless one of them is coupled by design."""
    names = {element.name for element in elements}
    coupled = {name for element in elements if element.kind == "K" for name in element.refs}
    coils = [part.name for part in parts if part.kind == "L" and part.name in names]
    pairs = [pair for pair in pairwise(coils) if coupled.isdisjoint(pair)] if coupling else []
    return [Element(f"KSTRAY_{number}", (), coupling, pair) for number, pair in enumerate(pairs, 1)]
