"""Finding where an amplifier drives its loop: at its output, which all of its feedback passes."""

import re
from dataclasses import replace

import numpy as np

from ...base.errors import SingularError
from ...netlists.circuit import GROUND, Circuit, Element, Package
from ...netlists.setups.loop import Leg, link, net_of, parted, pins_of
from ...netlists.spice.write import anonymous, to_spice
from ..devices.small_signal import small_signal
from ..engines.nodal import solve
from ..engines.simulators import Engine, ngspice_of

_OUTPUT_PIN = re.compile(r"v?_?out(put)?|vo")
_TRIED_HZ = 1e3
_END_OHMS = 1e3
_SUPPLY_OHMS = 1e-3
_FEWEST_PINS_WITH_SUPPLIES = 5
_LEAST_GAIN = 1.5
_BALANCED = 0.2  # two outputs whose sum is under this share of either are a differential pair


def output_legs(circuit: Circuit, name: str, engine: Engine, unit_hz: float) -> tuple[Leg, ...]:
    """An amplifier's output, or both of a differential one; nothing if it has no gain."""
    for package in circuit.packages:
        if package.name == name:
            return _of_a_package(package, circuit, engine, unit_hz)

    element = next(element for element in circuit.elements if element.name == name)
    first, second = element.nodes[:2]
    is_a_transistor = element.kind in "QJMZ"
    if is_a_transistor and _is_held(first, circuit):
        return (((name, 2),),)  # a follower's output is its emitter or its source
    return (((name, 1 if first == GROUND and second != GROUND else 0),),)


def _of_a_package(package: Package, circuit: Circuit, engine: Engine, unit_hz: float) -> tuple[Leg, ...]:
    pins = pins_of(package, circuit)
    named = [pin for pin, _ in package.pins if _OUTPUT_PIN.fullmatch(pin)]
    if len(named) == 1:
        return tuple(pins[pin] for pin in named if pin in pins)
    legs = {f"pin {number}": leg for number, leg in enumerate(pins.values())}
    supplies = _supplies(legs, circuit, engine, has_both=len(package.pins) >= _FEWEST_PINS_WITH_SUPPLIES)
    return tuple(legs[node] for node in _amplified(legs, supplies, circuit, engine, unit_hz))


def _is_held(net: str, circuit: Circuit) -> bool:
    """Whether it is ground, or a supply."""
    supplies = (e.nodes for e in circuit.elements if e.kind == "V" and "dc" in dict(e.options) and "." not in e.name)
    return net == GROUND or any({*nodes} == {net, GROUND} for nodes in supplies)


def _supplies(legs: dict[str, Leg], circuit: Circuit, engine: Engine, *, has_both: bool) -> set[str]:
    """The legs on a supply. Where those are fed through a resistor, they are still the highest and the lowest."""
    nets = {node: net_of(leg, circuit) for node, leg in legs.items()}
    held = {node for node, net in nets.items() if _is_held(net, circuit)}
    if not has_both or not circuit.devices or not nets:
        return held
    plain, names = anonymous(circuit)
    volts = ngspice_of(engine).operating_point(to_spice(plain), [names[net] for net in nets.values()])
    ends = {max(*volts, 0.0), min(*volts, 0.0)} - {0.0}
    return held | {node for node, level in zip(nets, volts, strict=True) if level in ends}


def _amplified(legs: dict[str, Leg], supplies: set[str], circuit: Circuit, engine: Engine, unit_hz: float) -> list[str]:
    """With the model taken off its board at the same bias, the pins at which another pin's signal comes out most."""
    model = small_signal(parted(circuit.silenced(), legs), engine, unit_hz)
    tried = [node for node in legs if node not in supplies]
    if model is None or len(tried) < 2:
        return []

    links = {link(node) for node in legs}
    elements = [element for element in model.circuit.elements if element.name not in links]
    for node, leg in legs.items():
        elements.append(Element(f"R {node}", (node, GROUND), _SUPPLY_OHMS if node in supplies else _END_OHMS))
        elements.append(Element(f"R board of {node}", (net_of(leg, circuit), GROUND), _END_OHMS))
    alone = replace(model.circuit, elements=tuple(elements))
    gains = np.zeros((len(tried), len(tried)), dtype=complex)
    for row, node in enumerate(tried):
        driven = alone.with_elements(Element("I tried", (GROUND, node), 1 / _END_OHMS))
        try:
            gains[row] = solve(driven, tried, np.array([_TRIED_HZ]))[:, 0]
        except SingularError:
            return []
        gains[row, row] = 0

    row, column = divmod(int(abs(gains).argmax()), len(tried))
    most = gains[row, column]
    if abs(most) < _LEAST_GAIN:
        return []
    opposite = np.flatnonzero(abs(gains[row] + most) < _BALANCED * abs(most))
    return [tried[index] for index in sorted([column, *opposite[:1]])]
