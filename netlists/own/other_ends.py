"""A driven circuit between other ends, as one of its cases has it."""

import math
from dataclasses import replace

from ..circuit import GROUND
from .ports import Driven
from .terminations import End, scaled, with_half_in_each_leg, with_load_ohms, with_source_ohms


def between(driven: Driven, source_ohms: float | None, load_ohms: float | None) -> Driven:
    """The same circuit with exactly these ends. None leaves an end as it is."""
    if source_ohms is not None:
        driven = _behind(driven, source_ohms)
    if load_ohms is None:
        return driven
    if driven.load_end.resistors and math.isfinite(load_ohms):
        circuit, end = scaled(driven.circuit, driven.load_end, load_ohms)
    else:
        circuit, end = with_load_ohms(driven.circuit, driven.load_end, driven.probe.output, load_ohms, [])
    return replace(driven, circuit=circuit, load_end=end, probe=replace(driven.probe, load_ohms=load_ohms))


def _behind(driven: Driven, ohms: float) -> Driven:
    circuit = driven.circuit
    first, *others = circuit.drivers
    end: End
    if driven.source_end.resistors and ohms:
        circuit, end = scaled(circuit, driven.source_end, ohms)
    elif ohms and others:
        legs = [(half, 0 if half.nodes[0] in driven.input else 1) for half in (first, *others)]
        circuit, end = with_half_in_each_leg(circuit, legs, ohms, [])
    elif ohms and GROUND not in first.nodes:
        circuit, end = with_half_in_each_leg(circuit, ((first, 0), (first, 1)), ohms, [])
    else:
        circuit, end, _ = with_source_ohms(circuit, first, driven.source_end, driven.input, ohms, [])
    probe = replace(driven.probe, port=driven.input if ohms else None, source_ohms=ohms)
    return replace(driven, circuit=circuit, source_end=end, probe=probe)
