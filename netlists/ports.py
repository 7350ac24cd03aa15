"""Where a user's netlist is driven and read: as told, or guessed where that is safe."""

import math
import re
from dataclasses import dataclass

from ..base.errors import InputError
from ..base.text import listing, one_line, quoted, suggestion
from .circuit import GROUND, Circuit, Element
from .islands import grounded
from .probe import Probe
from .spice.read import Netlist, node_name

_OUTPUT_NODE = re.compile(r"/?(v_?)?(out|output|o)")
_LOAD = re.compile(r"R_?(L|LOAD)")
_INPUT_SOURCE = re.compile(r"[VI]_?(IN|INPUT|SIG|SRC|AC|GEN|G)")


@dataclass(frozen=True)
class Driven:
    """A circuit with one source of amplitude 1, and where to read it."""

    circuit: Circuit
    probe: Probe
    source: str
    notes: tuple[str, ...]


def drive(netlist: Netlist, source: str | None = None, output: str | None = None) -> Driven:
    """Choose the source and the output, silence the other sources, and give floating parts a path to ground."""
    circuit, notes = netlist.circuit, list(netlist.notes)
    if not any(GROUND in element.nodes for element in circuit.elements):
        raise InputError(f"{netlist.file}: nothing is connected to ground; name the ground node 0")
    driver = _source(netlist, source, notes)
    pair = _output(netlist, output, driver, notes)
    if silenced := [e.name for e in circuit.elements if e.kind in "VI" and e.value and e is not driver]:
        notes.append(f"Only one source drives it: the AC value of {listing(silenced)} was set to 0.")
    circuit = circuit.with_values({e.name: float(e is driver) for e in circuit.elements if e.kind in "VI"})
    port, source_ohms = _source_resistance(circuit, driver)
    port = None if driver.nodes[0] == GROUND else port  # S11 is read from a source of +1 V
    loads = [e for e in circuit.elements if e.kind == "R" and set(e.nodes) == set(pair)] + _port_loads(circuit, pair)
    loads = [e for e in loads if _LOAD.fullmatch(e.name)] or loads
    load_ohms = min((e.value for e in loads if e.value > 0), default=math.inf)
    probe = Probe(pair, port=port, source_ohms=source_ohms, load_ohms=load_ohms)
    return Driven(grounded(circuit, notes), probe, driver.name, tuple(notes))


def _source(netlist: Netlist, name: str | None, notes: list[str]) -> Element:
    sources = [e for e in netlist.circuit.elements if e.kind in "VI" and "wire" not in dict(e.options)]
    sources = [e for e in sources if "." not in e.name] or sources
    if not sources:
        raise InputError(f"{netlist.file}: the circuit has no source; add one, such as V1 in 0 AC 1")
    if name is not None:
        for element in sources:
            if element.name == name.upper():
                return element
        raise InputError(f"{netlist.file}: --source {quoted(name)}: {suggestion(name, (e.name for e in sources))}")
    with_ac = [e for e in sources if e.value]
    clues = (
        ("it is port 1", [e for e in sources if dict(e.options).get("portnum") == 1]),
        ("it alone has an AC value", with_ac),
        ("it alone has a waveform", [e for e in sources if "signal" in dict(e.options) and not with_ac]),
        ("it is the only one", sources),
        ("of its name", [e for e in sources if _INPUT_SOURCE.fullmatch(e.name) and not with_ac]),
    )
    for reason, found in clues:
        if len(found) == 1:
            notes.append(f"Guessed that the source is {one_line(found[0].name)}, because {reason} (--source sets it).")
            return found[0]
    candidates = listing(e.name for e in with_ac or sources)
    raise InputError(f"{netlist.file}: cannot tell which source drives it; give --source with one of {candidates}")


def _output(netlist: Netlist, names: str | None, driver: Element, notes: list[str]) -> tuple[str, str]:
    circuit = netlist.circuit
    nodes = [node for node in circuit.nodes if not re.search(r"^x[^.]*\.|^[rl]ser_", node)]
    if names is not None:
        given = [node_name(word.strip()) for word in re.sub(r"(?i)^v\((.*)\)$", r"\1", names).split(",")]
        given = [f"/{node}" if f"/{node}" in nodes and node not in nodes else node for node in given]
        for node in given:
            if node not in (GROUND, *circuit.nodes):
                raise InputError(
                    f"{netlist.file}: --output: there is no node {quoted(node)}; {suggestion(node, nodes)}"
                )
        if len(given) > 2:
            raise InputError(f"{netlist.file}: --output takes one node, or two with a comma between")
        return given[0], (*given, GROUND)[1]
    measured = {(*map(node_name, pair), GROUND)[:2] for pair in netlist.measured if node_name(pair[0]) in nodes}
    ports = [_terminals(circuit, e) for e in circuit.elements if dict(e.options).get("portnum") and e is not driver]
    loads = [e.nodes for e in circuit.elements if _LOAD.fullmatch(e.name) and GROUND in e.nodes]
    named = [(node, GROUND) for node in nodes if _OUTPUT_NODE.fullmatch(node)]
    inputs = {*driver.nodes, _source_resistance(circuit, driver)[0]} if named or loads else set(driver.nodes)
    printed = [pair for pair in measured if pair[0] not in inputs]
    clues: tuple[tuple[str, list[tuple[str, ...]]], ...] = (
        ("it is the other port", ports),
        ("the netlist prints it", list(printed)),
        ("of its name", list(named)),
        ("the load is there", [pair[::-1] if pair[0] == GROUND else pair for pair in loads]),
        ("it is the only other node", [(node, GROUND) for node in nodes if node not in driver.nodes]),
        ("it is the only node", [(node, GROUND) for node in nodes]),
    )
    for reason, found in clues:
        if len(found) == 1:
            shown = one_line(",".join(node for node in found[0] if node != GROUND))
            notes.append(f"Guessed that the output is node {shown}, because {reason} (--output sets it).")
            return found[0][0], found[0][1]
    raise InputError(
        f"{netlist.file}: cannot tell which node is the output; give --output with one of {listing(nodes)}"
    )


def _series_resistor(circuit: Circuit, source: Element) -> Element | None:
    return next((e for e in circuit.elements if e.name == f"RSER_{source.name}"), None)


def _terminals(circuit: Circuit, source: Element) -> tuple[str, ...]:
    """A source's nodes as its card names them, outside its own series resistance."""
    own = _series_resistor(circuit, source)
    return (source.nodes[0], own.nodes[1]) if own else source.nodes


def _port_loads(circuit: Circuit, pair: tuple[str, str]) -> list[Element]:
    ports = [e for e in circuit.elements if e.kind == "V" and not e.value and _terminals(circuit, e) == pair]
    return [own for port in ports if (own := _series_resistor(circuit, port))]


def _source_resistance(circuit: Circuit, driver: Element) -> tuple[str | None, float]:
    """The node behind a grounded voltage source's resistance, and that resistance."""
    hot, cold = sorted(_terminals(circuit, driver), key=lambda node: node == GROUND)
    if driver.kind != "V" or cold != GROUND:
        return None, 0.0
    if own := _series_resistor(circuit, driver):
        return hot, abs(own.value)
    attached = [e for e in circuit.elements if hot in e.nodes and e.name != driver.name]
    if len(attached) == 1 and attached[0].kind == "R" and not {GROUND, hot} >= set(attached[0].nodes):
        return next(node for node in attached[0].nodes if node != hot), abs(attached[0].value)
    return None, 0.0
