"""The as-built circuit: values that can be bought, and all that real parts add."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from ...base.errors import InputError
from ...base.text import quoted, suggestion
from ...netlists.blocks import Part
from ...netlists.circuit import GROUND, Circuit, Element
from ...netlists.devices import OPAMP, TUBE, Device, opamp_model, tube_model
from ...netlists.parasitics import Parasitics, with_parasitics
from ..design import Design
from ..tables.parts import Parts
from .buying import Pieces, Shop, combined, setting

# Each [parts] key that changes the nominal circuit, as the report names it.
EFFECTS = {
    "q": "finite Q",
    "self_resonance": "coil self-resonance",
    "esr": "capacitor ESR",
    "lead_inductance": "lead inductance",
    "node_stray": "stray capacitance at the nodes",
    "plate_resistance": "plate resistance",
    "grid_plate": "grid-plate capacitance",
    "opamp_gain": "op-amp gain",
    "gbw": "op-amp gain-bandwidth",
}
# What a tolerance may name inside a subcircuit: the element, and the power of the spread that it follows.
_INNER = {
    TUBE: {"GM": ("GM", 1), "CIN": ("CIN", 1), "COUT": ("COUT", 1), "CGP": ("CGP", 1), "RP": ("RP", 1)},
    OPAMP: {"GBW": ("CGBW", -1)},
}


@dataclass(frozen=True)
class Variable:
    """One real part or device figure. When it is off by a factor, each follower is off by a power of that."""

    name: str
    part: str
    tolerance: float
    followers: tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Built:
    """The as-built circuit, with the pieces chosen for each part and all that may vary in it."""

    circuit: Circuit
    pieces: dict[str, Pieces]
    variables: tuple[Variable, ...]


@dataclass(frozen=True)
class Builder:
    """Makes as-built circuits from one ideal one."""

    design: Design
    ideal: Circuit
    parts: tuple[Part, ...]
    device: Device | None
    shop: Shop

    def chosen(self) -> dict[str, Pieces]:
        """Each part as [values] fixes it, or else the nearest that can be had."""
        fixed = self.design.values
        return {part.name: fixed.get(part.name) or self.shop.nearest(part, part.value) for part in self.parts}

    def build(self, pieces: Mapping[str, Pieces], effects: tuple[str, ...] = tuple(EFFECTS)) -> Built:
        """The circuit with these pieces (the rest stay exact) and only these effects."""
        real = self.design.parts.model_copy(
            update={key: getattr(Parts(), key) for key in EFFECTS if key not in effects}
        )
        by_name = {part.name: part for part in self.parts}
        models = {TUBE: tube_model(self.device, real.plate_resistance, real.grid_plate)} if self.device else {}
        models[OPAMP] = opamp_model(real.opamp_gain, real.gbw)
        elements: list[Element] = []
        variables: list[Variable] = []
        for element in self.ideal.elements:
            if element.name in by_name:
                part = by_name[element.name]
                for index, value in enumerate(pieces.get(part.name, (part.value,))):
                    piece = replace(element, name=element.name + "_2" * index, value=value)
                    network, followers = self._real_part(piece, part, real)
                    elements += network
                    variables.append(Variable(piece.name, part.name, setting(real.tolerance, part) or 0, followers))
                continue
            elements.append(element)
            if element.kind == "X":
                present = {inner.name for inner in models[element.refs[0]].elements}
                for key, (inner, power) in _INNER[element.refs[0]].items():
                    if key in real.tolerance and inner in present:
                        name, follower = f"{element.name} {key.lower()}", (f"{element.name}.{inner}", power)
                        variables.append(Variable(name, element.name, real.tolerance[key], (follower,)))
            elif element.name in real.tolerance:
                variables.append(
                    Variable(element.name, element.name, real.tolerance[element.name], ((element.name, 1),))
                )
        for node in self.ideal.nodes if real.node_stray else ():
            if node not in self.ideal.elements[0].nodes:
                name = f"CNODE_{node.upper()}"
                elements.append(Element(name, (node, GROUND), real.node_stray))
                variables.append(Variable(name, name, real.tolerance.get("STRAY", 0), ((name, 1),)))
        used = tuple(models[subcircuit.name] for subcircuit in self.ideal.subcircuits)
        return Built(Circuit(tuple(elements), used), dict(pieces), tuple(variables))

    def _real_part(
        self, piece: Element, part: Part, real: Parts
    ) -> tuple[list[Element], tuple[tuple[str, float], ...]]:
        """A Q becomes a series resistance at its frequency, so it and the self-resonance follow the part's value."""
        radians = 2 * math.pi * (real.q_frequency or self.design.response.reference_hz)
        q, extras, powers = setting(real.q, part) or math.inf, Parasitics(), {}
        if part.kind == "L":
            resonance = 2 * math.pi * (setting(real.self_resonance, part) or math.inf)
            extras = Parasitics(rser=radians * piece.value / q, cpar=1 / (resonance**2 * piece.value))
            powers = {"RSER": 1.0, "CPAR": -1.0}
        elif part.kind == "C":
            from_q, esr = 1 / (radians * piece.value * q), setting(real.esr, part) or 0
            extras = Parasitics(rser=from_q + esr, lser=setting(real.lead_inductance, part) or 0)
            powers = {"RSER": -from_q / (from_q + esr)} if from_q else {}
        network = with_parasitics(piece, extras)
        followers = [(e.name, powers[label]) for e in network[1:] if (label := e.name.split("_")[0]) in powers]
        return network, ((piece.name, 1.0), *followers)

    def value_of(self, part: Part, pieces: Mapping[str, Pieces]) -> float:
        """A part's value as built."""
        return combined(part.kind, pieces.get(part.name, (part.value,)))

    def check_names(self) -> None:
        """Raise InputError if [parts] or [values] speaks of anything that this circuit lacks."""
        if mistakes := list(self._mistakes()):
            raise InputError("\n".join(mistakes))

    def _mistakes(self) -> Iterator[str]:
        real, names = self.design.parts, [part.name for part in self.parts]
        inside = [subcircuit.name for subcircuit in self.ideal.subcircuits]
        ends = [element.name for element in self.ideal.elements if element.name in ("RS", "RL")]
        tables = {"series": "RLC", "parallel": "RLC", "exact": "RLC", "tolerance": "RLC", "q": "LC"}
        for key, kinds in (tables | {"self_resonance": "L", "esr": "C", "lead_inductance": "C"}).items():
            known = [*kinds, *(name for name in names if name[0] in kinds)]
            if key == "tolerance":
                known += ["STRAY", *ends, *(word for model in inside for word in _INNER[model])]
            for name in getattr(real, key):
                if name not in known:
                    yield f"[parts] {key}: {quoted(name)} names nothing here that has one; {suggestion(name, known)}"
        for name in self.design.values:
            if name not in names:
                yield f"[values] this circuit has no part {quoted(name)}; {suggestion(name, names)}"
        for key, model in (("plate_resistance", TUBE), ("grid_plate", TUBE), ("opamp_gain", OPAMP), ("gbw", OPAMP)):
            if real.gives(key) and model not in inside:
                yield f"[parts] {key}: this circuit has no {'tube' if model == TUBE else 'op-amp'}; remove the key"
        for word, key in (("GBW", "gbw"), ("RP", "plate_resistance"), ("CGP", "grid_plate")):
            if word in real.tolerance and not real.gives(key):
                yield f"[parts] tolerance: {word.lower()} has no value to vary about; give {key} too"
