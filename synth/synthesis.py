"""From a design to its netlists and its prediction."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import decibels
from ..base.display import UNITS, Displayed, show
from ..base.errors import InputError
from ..base.text import listing
from ..base.zpk import Zpk
from ..netlists.blocks import Arm, Part, Stage, Tube, parts_in
from ..netlists.circuit import Circuit, Subcircuit
from ..netlists.devices import opamp_model, tube_model
from ..netlists.probe import Probe
from ..netlists.spice.write import to_spice
from ..netlists.wiring import wire
from ..spec.design import Design
from ..spec.parts.building import Builder, Built
from ..spec.parts.buying import Shop
from ..spec.requirements.requirement import IDEAL_REACH, REAL_REACH, Requirement, level, limits, mask, ripple_inside
from .ladders.reactance import spread
from .topologies import TOPOLOGIES
from .topologies.topology import Realisation

_PRACTICAL = {"R": (1.0, 22e6), "L": (3e-9, 10.0), "C": (0.3e-12, 1e-3)}
_SET_GAIN_DB, _FREE_GAIN_DB = 1.0, 10.0  # how far a real gain may stray: where `gain` sets it, and elsewhere
_SELF_CAPACITANCE = 0.3e-12  # less than any wound coil has


@dataclass(frozen=True, repr=False)
class Synthesis(Displayed):
    """A design's circuit. `netlist` has ideal parts; `built_netlist` has real ones, if the design names any."""

    design: Design
    realisation: Realisation
    probe: Probe
    builder: Builder
    built: Built | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Synthesis {self.design.name}: {self.summary}>"

    @property
    def summary(self) -> str:
        """What it is, in a line."""
        response = self.design.response
        edges = " to ".join(show(edge, "Hz", 5) for edge in response.edges)
        return f"{response.family} {response.band}, {edges}, order {self.order}, {self.design.circuit.topology}"

    @property
    def order(self) -> int:
        """The prototype's order: for a band-pass or band-stop, its pairs of poles."""
        return self.realisation.approximation.order

    @property
    def prediction(self) -> Zpk:
        """The response that the specification calls for."""
        return self.realisation.prediction

    @cached_property
    def ideal_requirements(self) -> tuple[Requirement, ...]:
        """What the ideal circuit must meet: the mask and the limits."""
        return self._mask(IDEAL_REACH) + limits(self.design, IDEAL_REACH)

    @cached_property
    def real_requirements(self) -> tuple[Requirement, ...]:
        """What a built or measured circuit must meet: the limits, or else the mask at about the design's level."""
        within = _SET_GAIN_DB if any(isinstance(block, Stage) for block in self.realisation.blocks) else _FREE_GAIN_DB
        response = self.design.response
        return limits(self.design, REAL_REACH) or self._mask(REAL_REACH) + level(response, self.prediction, within)

    def _mask(self, reach: float) -> tuple[Requirement, ...]:
        return mask(self.design.response, reach) + ripple_inside(self.design.response, self.prediction, reach)

    @property
    def passive_ends(self) -> bool:
        """Whether it is a passive filter between two resistances, whose response people know as S21."""
        return self.probe.terminated and not self.probe.taps

    @property
    def values(self) -> dict[str, float]:
        """Each part's exact value, in ohms, henries or farads."""
        return {part.name: float(part.value) for part in self.builder.parts}

    @property
    def spread(self) -> float:
        """The largest coil or capacitor over the smallest of its kind."""
        return spread(part for part in self.builder.parts if not part.stray)

    @property
    def netlist(self) -> str:
        """The ideal circuit as ngspice text."""
        return self.spice(self.builder.ideal, "ideal parts")

    @property
    def built_netlist(self) -> str | None:
        """The as-built circuit as ngspice text."""
        return self.spice(self.built.circuit, "as built") if self.built else None

    def spice(self, circuit: Circuit, remark: str) -> str:
        """A variant of the circuit as ngspice text."""
        edges = self.design.response.edges
        return to_spice(circuit, f"{self.design.name} ({remark})", (edges[0] / 10, edges[-1] * 10))


def synthesise(design: Design) -> Synthesis:
    """Work out the circuit. Raises NoCircuitError, with a cure, if none exists."""
    try:
        shop, stock_mistakes = Shop.of(design), []
    except InputError as error:
        shop, stock_mistakes = Shop(design.parts, {}), [str(error)]
    try:
        realised = TOPOLOGIES[design.circuit.topology].realise(design)
        models: tuple[Subcircuit, ...] = (tube_model(realised.device),) if realised.device else ()
        models += (opamp_model(),) * any(isinstance(block, Stage) for block in realised.blocks)
        ideal = wire(realised.blocks, realised.source_ohms, realised.load_ohms, models)
        builder = Builder(design, ideal, tuple(parts_in(*realised.blocks)), realised.device, shop)
        builder.check_names()
        if not realised.source_ohms and any(limit.of == "return-loss" for limit in design.limit):
            raise InputError("[[limit]] of: return loss needs a source resistance; give one, or remove the limit")
    except InputError as error:
        lines = [f"{design.label}: {line}" for line in str(error).split("\n")]
        raise type(error)("\n".join(lines + stock_mistakes)) from None
    if stock_mistakes:
        raise InputError(stock_mistakes[0])
    built = builder.build(builder.chosen()) if design.has_real_parts else None
    notes = realised.approximation.notes + realised.notes
    warnings = (*realised.approximation.warnings, *realised.warnings, *_shortfalls(design, realised))
    return Synthesis(design, realised, _probe(realised, ideal), builder, built, notes, (*warnings, *_awkward(builder)))


def _probe(realised: Realisation, circuit: Circuit) -> Probe:
    port = "in" if "in" in circuit.nodes else "out"
    active = not all(isinstance(block, Arm) for block in realised.blocks)
    taps = tuple(element.nodes[-1] for element in circuit.elements if element.kind == "X") if active else ()
    return Probe(
        reference="in" if any(isinstance(block, Tube) for block in realised.blocks) else None,
        port=port if realised.source_ohms else None,
        source_ohms=realised.source_ohms,
        load_ohms=realised.load_ohms,
        taps=taps,
    )


def _shortfalls(design: Design, realised: Realisation) -> Iterator[str]:
    """Where an order that the user fixed is too low for the mask."""
    for requirement in mask(design.response, IDEAL_REACH):
        r, function = requirement, realised.approximation.function
        grid = np.geomspace(r.span.low, r.span.high, 2001)
        values = function.delay(grid) if r.of == "delay" else -decibels(function.at(grid))
        worst = values.max() if r.at_most else values.min()
        if (worst - r.bound) * (1 if r.at_most else -1) > 1e-4 * (r.unit == "dB"):
            yield (
                f"At order {realised.approximation.order} the {r.name} is {show(worst, r.unit)}, where "
                f"{show(r.bound, r.unit)} was asked for; change the order, or leave it out."
            )


def _awkward(builder: Builder) -> Iterator[str]:
    """Values that nobody can buy or wind."""
    radians = 2 * np.pi * builder.design.response.reference_hz

    def shown(parts: list[Part]) -> str:
        return listing((f"{part.name} ({show(part.value, UNITS[part.kind], 3)})" for part in parts), 6)

    bought = [part for part in builder.parts if not part.stray]
    if odd := [p for p in bought if not _PRACTICAL[p.kind][0] <= p.value <= _PRACTICAL[p.kind][1]]:
        yield f"Hard to buy or wind: {shown(odd)}. Another impedance level or topology would help."
    if large := [p for p in bought if p.kind == "L" and p.value * radians**2 * _SELF_CAPACITANCE > 1]:
        yield f"Too large to wind for this frequency, since it would resonate by itself below it: {shown(large)}."
    if far := [
        p
        for p in bought
        if not 1 / 1.5 < builder.value_of(p, {p.name: builder.shop.nearest(p, p.value)}) / p.value < 1.5
    ]:
        yield f"The stock list has nothing near {shown(far)}."
