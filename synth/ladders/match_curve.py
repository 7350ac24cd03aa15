"""A matching network's curve, and the ladder that insertion-loss synthesis makes of it.

The curve is K = F/sᵐ. The zeros of F are solved for the least peak of |K| over the band, among the curves whose
ladder of a given form ends in the asked load and has the ends' own capacitance where no capacitor is fitted.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...base.arrays import Floats
from ...base.precise import Poly, Precise, mp
from ...netlists.blocks import Arm, Part, parts_in
from ..curves.characteristic import Characteristic
from .extraction import Remainder, merged
from .match_forms import Ends, Kind, Parts, return_loss_db

_REACHES = (0.03, 0.005, 0.0)  # how far the unknowns may move from their start, tried in turn
_NUDGE = 1e-7
_EXACT = 1e-13
_CHORD_STEPS = 16
_POINTS_PER_ZERO = 24
_FINE_POINTS = 8001


@dataclass(frozen=True)
class Match:
    """The curve, its ladder with the ends' capacitance in it, and its least return loss over the band."""

    curve: Characteristic
    arms: tuple[Arm, ...]
    return_loss_db: float


@dataclass(frozen=True)
class _Place:
    """One part of the form, with a rough size. `strays` are in it, and it may be nothing else."""

    kind: Kind
    size: float
    strays: tuple[Part, ...] = ()
    is_bought: bool = True
    takes_whole_pole: bool = True

    @property
    def stray_size(self) -> float:
        return sum(part.value for part in self.strays)


def solved(ends: Ends, rough: Parts) -> Match | None:
    """The best match of this form near a rough one; None if it would need a negative part."""
    problem = _Problem(ends, _places(ends, rough))
    for reach in _REACHES:
        if found := problem.best_within(reach):
            return found
    return None


def _places(ends: Ends, rough: Parts) -> tuple[_Place, ...]:
    places = [_Place(kind, math.exp(size)) for kind, size in rough]
    for name, farads in (("CS", ends.source_farads), ("CL", ends.load_farads)):
        if farads:
            places = _with_stray(places, Part("C", farads, name, stray=True))
        places.reverse()  # so that the other end is first, and then as it was
    # Two like parts with none of the other form between them, such as a pi of capacitors, share one pole.
    for index, place in enumerate(places):
        following = next((other for other in places[index + 1 :] if other.kind.rises == place.kind.rises), None)
        if following and following.kind == place.kind:
            places[index] = replace(place, takes_whole_pole=False)
    return tuple(places)


def _with_stray(places: list[_Place], stray: Part) -> list[_Place]:
    """The form with a capacitance across its first end."""
    for index, place in enumerate(places):
        if not place.kind.is_shunt:
            break
        if place.kind == Kind.SHUNT_C:
            joined = replace(place, size=place.size + stray.value, strays=(*place.strays, stray))
            return [*places[:index], joined, *places[index + 1 :]]
    return [_Place(Kind.SHUNT_C, stray.value, (stray,), is_bought=False), *places]


def _first_guess(ends: Ends, places: tuple[_Place, ...]) -> Poly:
    """F = sᵐ(I − V)/2 of the rough sizes."""
    volts = Poly.of([mp.sqrt(ends.load)])
    amperes = volts.scaled(1 / mp.mpf(ends.load))
    for place in reversed(places):
        added = (volts if place.kind.is_shunt else amperes).scaled(place.size)
        if place.kind.rises:
            added = added.shifted(1)
        else:
            volts = volts.shifted(1)
            amperes = amperes.shifted(1)
        if place.kind.is_shunt:
            amperes += added
        else:
            volts += added
    shared = sum(1 for place in places if not place.kind.rises and not place.takes_whole_pole)
    return (amperes - volts).scaled(0.5).shifted(-shared)


class _Problem:
    """The unknowns are changes: of F's log scale, of its zeros, and of the log of each share of a shared pole.

    A zero moves in units of its distance from the band, so that all the unknowns weigh about the same.
    """

    def __init__(self, ends: Ends, places: tuple[_Place, ...]) -> None:
        self.ends = ends
        self.places = places
        self.at_origin = sum(1 for place in places if not place.kind.rises and place.takes_whole_pole)
        guess = _first_guess(ends, places)
        self.scale = float(guess.terms[-1])
        zeros = np.array([complex(zero) for zero in guess.roots(digits=40)], dtype=complex)
        is_real = abs(zeros.imag) <= 1e-12 * abs(zeros)
        self.pairs = int((~is_real).sum()) // 2
        self.zeros = np.r_[zeros[~is_real & (zeros.imag > 0)], zeros[is_real].real]
        self.units = abs(self.zeros - 1j * self.zeros.imag.clip(1 / ends.high, ends.high)) + min(ends.width, 1) / 2
        self.shares = [i for i, place in enumerate(places) if place.is_bought and not place.takes_whole_pole]
        self.count = 1 + len(zeros) + len(self.shares)

    def _moves(self, unknowns: Floats) -> np.typing.NDArray[np.complex128]:
        across, along = np.split(unknowns[1 : self.count - len(self.shares)], [len(self.zeros)])
        return np.asarray(self.units * (across + 1j * np.r_[along, np.zeros(len(self.zeros) - self.pairs)]))

    def _log_k(self, unknowns: Floats, grid: Floats) -> Floats:
        zeros = self.zeros + self._moves(unknowns)
        gaps = abs(1j * grid[:, None] - np.r_[zeros, zeros[: self.pairs].conj()]) + 1e-300
        return np.asarray(math.log(abs(self.scale)) + unknowns[0] + np.log(gaps).sum(1) - self.at_origin * np.log(grid))

    def _log_k_slopes(self, unknowns: Floats, grid: Floats) -> Floats:
        """By frequency and unknown. Differences would magnify rounding until it showed in the parts' values."""
        zeros = self.zeros + self._moves(unknowns)
        gaps = 1j * grid[:, None] - np.r_[zeros, zeros[: self.pairs].conj()]
        each = np.eye(self.count)
        moves = np.array([self._moves(unknown) for unknown in each]).T
        return np.asarray(each[0] - ((1 / gaps) @ np.r_[moves, moves[: self.pairs].conj()]).real)

    def _curve(self, unknowns: Floats) -> Characteristic:
        zeros = (mp.mpc(zero) + mp.mpc(move) for zero, move in zip(self.zeros, self._moves(unknowns), strict=True))
        reflection = Poly.from_roots(zeros).scaled(self.scale * mp.exp(unknowns[0]))
        return Characteristic(reflection.power(), (), self.at_origin, reflection)

    def _ladder(self, curve: Characteristic, unknowns: Floats) -> Remainder | None:
        assert curve.reflection
        changes = dict(zip(self.shares, unknowns[self.count - len(self.shares) :], strict=True))
        left: Remainder | None = Remainder.of_two_port(curve.natural, curve.reflection)
        for index, place in enumerate(self.places):
            assert left
            view = left if left.shunt == place.kind.is_shunt else left.inverted()
            if view.residue(place.kind.rises) <= 0:
                return None
            if place.takes_whole_pole:
                left = view.without_pole(place.kind.rises)
            else:
                left = view.without_share(place.size * mp.exp(changes.get(index, 0)), place.kind.rises)
        return left

    def _misses(self, ladder: Remainder) -> Floats:
        """By what share the load, and each capacitance that must be an end's own, is off."""
        ratios = [ladder.load / self.ends.load]
        for place, part in zip(self.places, parts_in(*ladder.arms), strict=True):
            if not place.is_bought and place.takes_whole_pole:
                ratios.append(part.value / place.stray_size)
        return np.array([float(ratio - 1) for ratio in ratios])

    @cached_property
    def _slopes(self) -> Floats | None:
        """Of the misses against the unknowns, at the start."""
        nudges = _NUDGE * np.r_[np.zeros((1, self.count)), np.eye(self.count)]
        ladders = [self._ladder(self._curve(nudge), nudge) for nudge in nudges]
        if None in ladders:
            return None
        misses = np.array([self._misses(ladder) for ladder in ladders if ladder])
        return np.asarray((misses[1:] - misses[0]).T / _NUDGE)

    def _levelled(self, slopes: Floats, reach: float) -> Floats:
        """The unknowns with the least peak of |K|, along the directions that leave the misses alone."""
        from scipy.linalg import null_space
        from scipy.optimize import minimize

        free = null_space(slopes, rcond=1e-9)
        grid = self.ends.grid(_POINTS_PER_ZERO * self.count)
        peak = self._log_k(np.zeros(self.count), grid).max()

        # The last of `v` is a ceiling on |K|, as a share of the peak at the start.
        def shares(v: Floats) -> Floats:
            return np.asarray(np.exp(self._log_k(free @ v[:-1], grid) - peak))

        def slopes_of_room(v: Floats) -> Floats:
            of_shares = shares(v)[:, None] * self._log_k_slopes(free @ v[:-1], grid) @ free
            return np.asarray(np.c_[-of_shares, np.ones(len(grid))])

        start = np.r_[np.zeros(free.shape[1]), 1.0]
        found = minimize(
            lambda v: v[-1],
            start,
            jac=lambda _: np.eye(len(start))[-1],
            method="SLSQP",
            bounds=[(-reach, reach)] * free.shape[1] + [(0, 2)],
            constraints={"type": "ineq", "fun": lambda v: v[-1] - shares(v), "jac": slopes_of_room},
            options={"maxiter": 30, "ftol": 1e-7},
        )
        return np.asarray(free @ found.x[:-1])

    def best_within(self, reach: float) -> Match | None:
        """The levelled curve, brought back onto the ends' conditions; None if that loses what it gained."""
        slopes = self._slopes
        if slopes is None:
            return None
        unknowns = self._levelled(slopes, reach) if reach else np.zeros(self.count)
        for _ in range(_CHORD_STEPS):
            curve = self._curve(unknowns)
            ladder = self._ladder(curve, unknowns)
            if ladder is None or abs(self._misses(ladder)).max() > 1:
                return None
            if abs(self._misses(ladder)).max() < _EXACT:
                break
            unknowns = unknowns - np.linalg.lstsq(slopes, self._misses(ladder), rcond=1e-9)[0]
        else:
            return None
        grid = self.ends.grid(_FINE_POINTS)
        peak = self._log_k(unknowns, grid).max()
        arms = self._with_strays(ladder.arms)
        if arms is None or (reach and peak > self._log_k(np.zeros(self.count), grid).max()):
            return None
        return Match(curve, arms, return_loss_db(math.exp(peak)))

    def _with_strays(self, arms: tuple[Arm, ...]) -> tuple[Arm, ...] | None:
        split: list[Arm] = []
        for place, arm in zip(self.places, arms, strict=True):
            (part,) = parts_in(arm)
            value: Precise = part.value - place.stray_size
            if place.is_bought and value <= 0:
                return None
            bought = [replace(part, value=value)] if place.is_bought else []
            members = (*bought, *place.strays) if split else (*place.strays, *bought)  # a stray is next to its end
            split += [Arm(arm.shunt, member) for member in members]
        return merged(tuple(split))
