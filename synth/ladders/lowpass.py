"""Insertion-loss synthesis of a low-pass ladder, for any prototype and any terminations."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...base.precise import Poly, Precise, mp
from ...netlists.blocks import Arm
from ..approximation.characteristic import Characteristic
from .extraction import Remainder, dual

_SAME = 1e-13


@dataclass(frozen=True)
class Ladder:
    """Arms from the source on, at 1 Ω and 1 rad/s, and the load that they need."""

    arms: tuple[Arm, ...]
    load: Precise


def power_share(curve: Characteristic, load: float) -> Precise:
    """The share of the available power that reaches the load at the peak. At DC the ladder is a plain wire."""
    ratio = mp.mpf(load)
    share = 4 * ratio / (1 + ratio) ** 2 * (1 + curve.k_squared(0))
    return mp.one if abs((share if curve.k_squared(0) else ratio) - 1) < _SAME else share


def doubly_terminated(curve: Characteristic, load: float | None, shunt_first: bool, effort: int) -> Ladder | None:
    """The ladder between 1 Ω and `load`, or the load that passes all the power if that is None.

    None if no ordering of the traps that `effort` steps can find has only positive parts.
    """
    share = mp.one if load is None else power_share(curve, load)
    rising = load is not None and share != 1 and (load > 1) == shunt_first
    for reflection in _reflections(curve, share, rising):
        found = _Search(effort).ladder(Remainder.of_two_port(curve.natural, reflection), curve.zeros)
        if found:
            arms = found.arms if shunt_first else tuple(map(dual, found.arms))
            return Ladder(arms, found.load if shunt_first else 1 / found.load)
    return None


def singly_terminated(curve: Characteristic, open_load: bool, effort: int) -> Ladder | None:
    """The ladder from 1 Ω into an open load, or from a voltage source into 1 Ω.

    Seen from the terminated end, it is the reactance that E's even and odd parts make.
    """
    start: Remainder | None = Remainder(curve.natural.part(1), curve.natural.part(0))
    if start and curve.natural.degree % 2 == 0:
        start = start.without_pole(at_infinity=True)
    found = start and _Search(effort).ladder(start if start.shunt else start.inverted(), curve.zeros)
    if not found:
        return None
    return Ladder(found.arms, math.inf) if open_load else Ladder(tuple(map(dual, reversed(found.arms))), 1)


def _reflections(curve: Characteristic, share: Precise, rising: bool) -> Iterator[Poly]:
    """The choices of F. Its roots may lie on either side, but its sign at DC says whether the load is the higher."""
    if share == 1 and curve.reflection:
        yield curve.reflection
        return
    roots, lead = curve.reflection_roots(share), curve.natural.terms[-1]
    real = [-root if rising else root for root in roots if not root.imag]
    pairs = sorted((root for root in roots if root.imag), key=lambda root: root.imag)
    for signs in ((-1, -1), (1, 1), (1, -1), (-1, 1)) if rising else ((1, 1), (-1, -1), (1, -1), (-1, 1)):
        sided = [mp.mpc(root.real * signs[index % 2], root.imag) for index, root in enumerate(pairs)]
        yield Poly.from_roots(real + sided).scaled(lead)


@dataclass
class _Search:
    """A depth-first search for an ordering of the traps."""

    effort: int
    dead_ends: set[tuple[frozenset[float], float]] = field(default_factory=set)

    def ladder(self, start: Remainder, zeros: tuple[float, ...]) -> Remainder | None:
        # The zeros nearest the passband belong in the middle, where the capacitors are largest.
        falling = sorted(zeros, reverse=True)
        return self._extend(start, falling[::2] + falling[1::2][::-1])

    def _extend(self, left: Remainder, zeros: list[float]) -> Remainder | None:
        if not zeros:
            rest: Remainder | None = left
            while rest and rest.degree > 0:
                rest = rest.without_pole(at_infinity=True)
            return rest
        for index, zero in enumerate(zeros):
            others = zeros[:index] + zeros[index + 1 :]
            # What remains depends on which traps are gone and on the last of them, not on their order.
            state = (frozenset(others), zero)
            if self.effort <= 0 or state in self.dead_ends:
                continue
            self.effort -= 1
            if taken := left.without_trap(zero):
                if found := self._extend(taken, others):
                    return found
                self.dead_ends.add(state)
        return None
