"""Putting a 0 V source between some terminals and their net, and reading the currents in such sources."""

from collections.abc import Mapping
from dataclasses import replace

from ..circuit import GROUND, Circuit, Element, Terminal
from ..probe import Pair

Leg = tuple[Terminal, ...]  # some of the terminals on one net


def net_of(leg: Leg, circuit: Circuit) -> str:
    """The net that a leg is on."""
    name, place = leg[0]
    return next(element for element in circuit.elements if element.name == name).touched[place]


def parted(circuit: Circuit, legs: Mapping[str, Leg]) -> Circuit:
    """The same circuit with each leg on a new node of that name, which the source `link(node)` joins to its net."""
    moves = {terminal: node for node, leg in legs.items() for terminal in leg}
    moved = {name for name, _ in moves}

    def rewired(element: Element) -> Element:
        return element.touching([moves.get((element.name, place), node) for place, node in enumerate(element.touched)])

    elements = [rewired(element) if element.name in moved else element for element in circuit.elements]
    links = [Element(link(node), (node, net_of(leg, circuit))) for node, leg in legs.items()]
    return replace(circuit, elements=(*elements, *links))


def link(node: str) -> str:
    """The name of the 0 V source that joins a parted leg to its net."""
    return f"V {node}"


def ammeters(shares: Mapping[str, float]) -> tuple[list[Element], Pair]:
    """Meters in series for these sources, and the nodes whose volts are the sum of each current times its share."""
    meters = []
    reading = GROUND
    for number, (source, share) in enumerate(shares.items(), 1):
        meters.append(Element(f"H meter {number}", (f"meter {number}", reading), share, (source,)))
        reading = f"meter {number}"
    return meters, (reading, GROUND)
