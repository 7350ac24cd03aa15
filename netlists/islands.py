"""Parts of a circuit that have no path to ground."""

from collections.abc import Callable, Iterator

from ..base.text import one_line
from .circuit import GROUND, Circuit, Element

_TIE_OHMS = 1e9


def grounded(circuit: Circuit, notes: list[str]) -> Circuit:
    """The circuit with one resistor to ground for each island, such as a transformer's secondary."""
    ties: list[Element] = []
    for island in _islands(circuit, _joined):
        ties.append(Element(f"RTIE {len(ties)}", (island[0], GROUND), _TIE_OHMS))
        if outer := [node for node in island if "." not in node]:  # the others lie inside a subcircuit
            notes.append(f"Node {one_line(outer[0])} has no path to ground, so 1 GΩ was added there.")
    return circuit.with_elements(*ties)


def _joined(element: Element) -> list[tuple[str, ...]]:
    """The groups of its nodes between which an element lets a current flow."""
    if element.kind == "I":
        return []
    if element.kind in "TO":
        return [element.nodes[:2], element.nodes[2:]]
    return [element.nodes[:2] if element.kind in "EG" else element.nodes]


def _islands(circuit: Circuit, joined: Callable[[Element], list[tuple[str, ...]]]) -> Iterator[list[str]]:
    """The nodes of each part that is not joined to ground, in the circuit's order."""
    order = {node: index for index, node in enumerate((GROUND, *circuit.nodes))}
    neighbours: dict[str, set[str]] = {node: set() for node in order}
    for element in circuit.elements:
        for group in joined(element):
            for node in group:
                neighbours[node].update(group)
    reached: set[str] = set()
    for start in order:
        if start in reached:
            continue
        island: set[str] = set()
        frontier = {start}
        while frontier:
            island |= frontier
            frontier = {other for node in frontier for other in neighbours[node]} - island
        reached |= island
        if start != GROUND:
            yield sorted(island, key=order.__getitem__)
