"""Parts of a circuit that have no path to ground."""

from dataclasses import replace

from ..base.text import one_line
from .circuit import GROUND, Circuit, Element


def grounded(circuit: Circuit, notes: list[str]) -> Circuit:
    """The circuit with one resistor to ground for each island, such as a transformer's secondary."""
    neighbours: dict[str, set[str]] = {node: set() for node in (GROUND, *circuit.nodes)}
    for element in circuit.elements:
        joined = element.nodes[:2] if element.kind in "EG" else element.nodes
        if element.kind != "I":
            for node in joined:
                neighbours[node].update(joined)
    ties: list[Element] = []
    reached: set[str] = set()
    for start in neighbours:
        if start in reached:
            continue
        if start != GROUND:
            ties.append(Element(f"RTIE {len(ties)}", (start, GROUND), 1e9))
            notes.append(f"Node {one_line(start)} has no path to ground, so 1 GΩ was added there.")
        frontier = {start}
        while frontier:
            reached |= frontier
            frontier = set().union(*(neighbours[node] for node in frontier)) - reached
    return replace(circuit, elements=circuit.elements + tuple(ties))
