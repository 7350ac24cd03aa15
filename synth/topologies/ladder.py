"""Passive LC ladders."""

import math

import numpy as np

from ...base.display import show
from ...base.errors import NoCircuitError
from ...base.zpk import Zpk
from ...netlists.blocks import Arm, parts_in, spread
from ...spec.design import Design
from ...spec.tables.response import Response
from ..approximation.families import FAMILIES
from ..approximation.families.family import Goal
from ..approximation.functions import direct_approximations, prototype, transformed
from ..ladders import bandpass
from ..ladders.cures import cures
from ..ladders.reactance import transform, two_tanks
from ..ladders.terminations import Terminations
from .topology import Realisation, Topology, denormalised, matched_gain, resistive_ends

_FULL_SEARCH = 400  # steps in the search for an ordering of the traps
_DIRECT_SEARCH = 400  # the sum of the squares of the orders that are tried


def realise(design: Design) -> Realisation:
    """A ladder by reactance transformation of a low-pass, or by zero shifting for a direct band-pass."""
    family = FAMILIES[design.asked.family]
    if family.function:
        raise NoCircuitError(f'[circuit] topology: no ladder gives a {design.asked.family}; use "buffered"')
    return _direct(design) if family.direct else _transformed(design)


def _transformed(design: Design) -> Realisation:
    response, source, load = design.asked, design.circuit.source or 0.0, design.circuit.load
    if not source and not isinstance(load, float):
        raise NoCircuitError('[circuit] load: behind a 0 Ω source a ladder needs a load resistance, such as "8 ohm"')
    ratio = math.inf if not source or load == "open" else load / source if isinstance(load, float) else None
    family = FAMILIES[response.family]
    ends = Terminations(
        source, ratio, design.circuit.first, response.band != "highpass", family.has_traps, "ripple" in family.needs
    )
    curve, goal = prototype(response, ends.even_type)
    ladder = ends.ladder(curve, goal.order, _FULL_SEARCH)
    if ladder is None:
        changes = list(cures(response, ends, goal)) or ["the family chebyshev"]
        raise NoCircuitError(
            f"[response] family: this {response.family} ladder of order {goal.order} needs a negative part "
            f"in every ordering of its traps that was tried; what would work is {', or '.join(changes)}"
        )
    approximation = transformed(response, curve, goal)
    load_ohms = load if isinstance(load, float) else float(source * ladder.load)
    at_dc = load_ohms / (source + load_ohms) if load_ohms < math.inf else 1.0
    arms, notes = _in_band(ladder.arms, response)
    if goal.even_type != "a":
        notes.insert(0, _mapping_note(goal, family.has_traps))
    if load == "auto":
        notes.append(f"The load that this ladder needs is {show(load_ohms, 'Ω', 6)}.")
    blocks = denormalised(arms, source or load_ohms, response.reference_hz, _touchy(curve.zpk()))
    prediction = approximation.function.scaled(at_dc * 10 ** (curve.loss_db(0) / 20))
    return Realisation(blocks, source, load_ohms, approximation, prediction, notes=tuple(notes))


def _in_band(lowpass: tuple[Arm, ...], response: Response) -> tuple[tuple[Arm, ...], list[str]]:
    plain = tuple(transform(arm, response.band, response.edges) for arm in lowpass)
    tanks = tuple(map(two_tanks, plain))
    before, after = spread(parts_in(*plain)), spread(parts_in(*tanks))
    if after < before:
        return tanks, [f"Each trap is built as two tanks: the spread of values falls from {before:.4g} to {after:.3g}."]
    return plain, []


def _mapping_note(goal: Goal, has_traps: bool) -> str:
    moves = ["the highest transmission zero to infinity"] * has_traps
    moves += ["the lowest lossless frequency to DC"] * (goal.even_type == "c")
    classic = ' With load = "auto" the loss at DC stays, and the ladder picks its own load.' * (goal.even_type == "c")
    return (
        f"An even order needs a transformer here, so a Moebius mapping of ω² (Cauer type {goal.even_type}) moved "
        f"{' and '.join(moves)}. The band edges stay where they were asked for; the skirt is a little gentler.{classic}"
    )


def _touchy(function: Zpk) -> bool:
    """Whether rounding the parts to doubles could move a pole visibly: its residue says how far."""
    if len(set(function.poles)) < len(function.poles):
        return True  # a double pole splits by the square root of the rounding
    poles = np.array(function.poles)
    zeros = np.array(function.zeros)
    gaps = poles[:, None] - poles + np.eye(len(poles))
    residues = function.gain * (poles[:, None] - zeros).prod(1) / gaps.prod(1)
    return bool(abs(residues / poles).max() > 1e3)


def _direct(design: Design) -> Realisation:
    response, first = design.asked, design.circuit.first
    source, load = resistive_ends(design)
    wanted = None if design.circuit.load == "auto" else load / source
    shunt_first, natural = (first == "shunt" if first else None), None
    effort = _DIRECT_SEARCH
    for approximation in direct_approximations(response, for_ladder=True):
        assert approximation.curve
        found = bandpass.ladders(approximation.curve, shunt_first)
        natural = natural or bandpass.best(found, None, shunt_first)
        if chosen := bandpass.best(found, wanted, shunt_first):
            ladder, by_norton = chosen
            load = load if wanted else float(source * ladder.load)
            notes = [f"A Norton transformation brings the load to {show(load, 'Ω')}."] * by_norton
            notes += [f"The load that this ladder needs is {show(load, 'Ω', 6)}."] * (not wanted)
            blocks = denormalised(ladder.arms, source, response.reference_hz, _touchy(approximation.function))
            prediction = approximation.function.scaled(matched_gain(source, load))
            return Realisation(blocks, source, load, approximation, prediction, notes=tuple(notes))
        if (effort := effort - approximation.order**2) <= 0:
            break
    if natural:
        raise NoCircuitError(
            f"[circuit] load: no Norton transformation reaches {show(load, 'Ω')} without a negative part; use "
            f'load = "auto" (which gives {show(float(source * natural[0].load), "Ω")}), or topology = "buffered"'
        )
    raise NoCircuitError(
        "[circuit] topology: every ladder that was found for these loss poles has a negative part; "
        f'{"leave first out, " * bool(first)}move the zeros away from the band, allow more ripple, or use "buffered"'
    )


TOPOLOGY = Topology(realise, needs=("source", "load"), takes=("first", "balanced"))
