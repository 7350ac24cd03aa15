"""The set-up for a loop's gain: a voltage and a current injected in turn, with nothing opened.

A 0 V source is put in the loop, between an amplifier and its net. The first drive gives that source a volt, and the
second drives an ampere into the amplifier's side of it. With v the voltage there and i the current in the source,

    X = 2·(i₁·v₂ − v₁·i₂) + v₁ + i₂   and   T = X / (1 − X)

give the return ratio T, whatever the impedances on either side, and with the signal that goes round backwards
(Tian, Visvanathan, Hantgan and Kundert, "Striving for small-signal stability", 2001). X is smooth where T is vast.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...base.arrays import Complexes
from ..circuit import GROUND, Circuit, Element, Package, Terminal
from ..devices import OPAMP
from ..probe import Derived, Probe
from .setup import Hookup

Leg = tuple[Terminal, ...]  # the terminals on an amplifier's side of one net

_LEAST_GAIN = 100.0  # a bare source with less is a gain block, or half of an ideal transformer
_LEAST_PINS = 3
_CONTROLLED = "BEFGH"
_TRANSISTORS = "QJMZ"


def breakable(circuit: Circuit) -> list[str]:
    """All that a limit may name as its loop's amplifier: a subcircuit, a transistor, or a source in the loop."""
    kinds = "XV" + _CONTROLLED + _TRANSISTORS
    own = [element.name for element in _outside_models(circuit) if element.kind in kinds]
    return [*(package.name for package in circuit.packages), *own]


def opamps(circuit: Circuit) -> list[str]:
    """The amplifiers whose loops count where none is named: op-amps' models, and sources that are drawn as one."""
    models = [package.name for package in circuit.packages if package.is_model and _amplifies(package, circuit)]
    drawn = _outside_models(circuit)
    ours = [element.name for element in drawn if element.kind == "X" and element.refs == (OPAMP,)]
    return [*models, *ours, *(element.name for element in drawn if _is_an_opamps_source(element, circuit))]


def inside(package: Package, circuit: Circuit) -> list[Element]:
    """A package's elements."""
    return [element for element in circuit.elements if element.name.startswith(f"{package.name}.")]


def _outside_models(circuit: Circuit) -> list[Element]:
    """Without the insides of models, and of what is made of several elements."""
    own = {package.name for package in circuit.packages if not package.is_model}
    return [element for element in circuit.elements if element.name.rpartition(".")[0] in ("", *own)]


def _amplifies(package: Package, circuit: Circuit) -> bool:
    kinds = [element.kind for element in inside(package, circuit)]
    has_gain = any(kind in _CONTROLLED for kind in kinds) or sum(kind in _TRANSISTORS for kind in kinds) > 1
    return has_gain and len(package.pins) >= _LEAST_PINS


def _is_an_opamps_source(element: Element, circuit: Circuit) -> bool:
    """An E with a vast gain, or one that buffers another controlled source."""
    if element.kind != "E":
        return False
    sensed = set(element.nodes[2:]) - {GROUND}
    buffered = (other for other in circuit.elements if other.kind in "GB" and sensed & set(other.nodes[:2]))
    return abs(element.value) >= _LEAST_GAIN or any(other.nodes[:2] != other.nodes[2:] for other in buffered)


def has_no_bandwidth(name: str, circuit: Circuit) -> bool:
    """Whether an op-amp is as fast as can be: a model that stores no energy, or a vast gain with its feedback on it."""
    for package in circuit.packages:
        if package.name == name:
            return all(element.kind in "RVIEFGH" for element in inside(package, circuit))

    source = next(element for element in circuit.elements if element.name == name)
    if source.kind != "E" or abs(source.value) < _LEAST_GAIN:
        return False
    output = set(source.nodes[:2]) - {GROUND}
    inputs = set(source.nodes[2:]) - {GROUND}
    parts = (set(element.nodes) for element in circuit.elements if element.kind in "RLC")
    return bool(output & inputs) or any(nodes & output and nodes & inputs for nodes in parts)


def pins_of(package: Package, circuit: Circuit) -> dict[str, Leg]:
    """Each pin that is not grounded, with its terminals. Those of the real parts that were added inside count too."""
    touched = {element.name: element.touched for element in inside(package, circuit)}
    found = {}
    for pin, read in package.pins:
        nets = [touched[name][place] for name, place in read if name in touched]
        if not nets or nets[0] == GROUND:
            continue
        of_others = {terminal for other, terminals in package.pins if other != pin for terminal in terminals}
        net = max(nets, key=nets.count)
        on_it = ((name, place) for name, nodes in touched.items() for place, node in enumerate(nodes) if node == net)
        found[pin] = tuple(terminal for terminal in on_it if terminal not in of_others)
    return found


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


def injected(circuit: Circuit, legs: Sequence[Leg]) -> Hookup:
    """The set-up that reads X. Two legs, those of a differential output, are driven against each other."""
    nodes = [f"injection {number}" for number in range(1, len(legs) + 1)]
    ends = (nodes[0], nodes[1] if len(nodes) > 1 else GROUND)
    shares = [1.0] if len(nodes) == 1 else [0.5, -0.5]
    current = Element("I injection", ends[::-1])
    meters = []
    reading = GROUND
    for node, share in zip(nodes, shares, strict=True):
        meters.append(Element(f"H {node}", (f"{node} meter", reading), share, (link(node),)))
        reading = f"{node} meter"

    quiet = parted(circuit.silenced(), dict(zip(nodes, legs, strict=True))).with_elements(current, *meters)
    by_voltage = quiet.with_values({link(node): share for node, share in zip(nodes, shares, strict=True)})
    by_current = quiet.with_values({current.name: 1.0})
    return Hookup((by_voltage, by_current), Probe.deriving(Derived(_closed_loop, (ends, (reading, GROUND)), drives=2)))


def _closed_loop(v1: Complexes, i1: Complexes, v2: Complexes, i2: Complexes) -> Complexes:
    return 2 * (i1 * v2 - v1 * i2) + v1 + i2
