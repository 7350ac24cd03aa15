"""The curves of two low-pass and high-pass arms that share an input, between equal resistances.

Each arm begins with a series part. Driven by a voltage, the low-pass arm gives 1/D₁, and its admittance N₁/D₁ is the
one whose real part is 1/|D₁|². The high-pass arm is its mirror image about the crossover. So D₁ alone settles all.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Complexes, Floats
from ...base.precise import Poly, mp
from ...base.zpk import Zpk, conjugate_closed
from .characteristic import Characteristic
from .families.equiripple import Pattern, chebyshev_nodes
from .levelling import Levels, NotSettledError, Numerator, levelling_step, ripple_share
from .product_sums import Product, roots_of_sum

_MOST_STEPS = 300
_SETTLED = 1e-10  # nepers, and each pole's relative move


def joined(arm: Characteristic, crossover: float) -> Zpk:
    """S21 through the low-pass arm: 2D₂ / (D₁D₂ + N₁D₂ + N₂D₁). The other arm's poles are its zeros."""
    low = arm.natural.scaled(1 / arm.natural.terms[0])
    low_current = _admittance_numerator(low)
    high = _mirrored(low, low.degree, crossover)
    high_current = _mirrored(low_current, low.degree, crossover)
    whole = low * high + low_current * high + high_current * low
    zeros, poles = (conjugate_closed(map(complex, poly.roots(digits=40))) for poly in (high, whole))
    return Zpk(zeros, poles, float(2 * high.terms[-1] / whole.terms[-1]))


def _admittance_numerator(denominator: Poly) -> Poly:
    """The N of lower degree for which the even part of N(s)·D(−s) is 1."""
    order = denominator.degree
    equations = mp.matrix(order)
    for row in range(order):
        for power in range(order):
            other = 2 * row - power
            if 0 <= other <= order:
                equations[row, power] = (-1) ** other * denominator.terms[other]
    return Poly.of(mp.lu_solve(equations, [1] + [0] * (order - 1)))


def _mirrored(poly: Poly, order: int, crossover: float) -> Poly:
    """s^order · p(crossover²/s)."""
    terms = [term * mp.mpf(crossover) ** (2 * power) for power, term in enumerate(poly.terms)]
    return Poly.of(terms[::-1]).shifted(order - poly.degree)


@dataclass(frozen=True)
class _Arms:
    """The low-pass arm's poles, with the crossover at 1, and how many reflection zeros each arm has at its far end."""

    poles: Complexes
    at_the_end: int

    def log_k(self, x: Floats, numerator: Numerator) -> Floats:
        """ln |K| at x = ω². What is lost is what is reflected, and what leaks into the other arm."""
        column = x[..., None]
        mirrored = numerator.power * np.log(abs(1 - column * numerator.zeros)).sum(-1)
        reflected = 2 * (numerator.log_at(x) + mirrored) + self.at_the_end * np.log(x)
        leaked = np.log(column * abs(1 + column / self.poles**2)).sum(-1)
        passed = np.log(abs(column + self.poles**-2.0)).sum(-1)
        return np.asarray((np.logaddexp(reflected, leaked) - passed) / 2)

    def improved(self, numerator: Numerator) -> "_Arms":
        """The arms that the input's reflection F/E implies: power is conserved, and E + F = D₁D₂."""
        order = len(self.poles)
        lossless = np.r_[numerator.zeros, 1 / numerator.zeros].astype(complex)
        scale = math.exp(numerator.log_scale) * numerator.zeros.prod()
        leading = 1 / abs(self.poles).prod()
        reflected: Product = (scale**2, np.r_[np.zeros(self.at_the_end), lossless, lossless])
        passed: Product = (1.0, -(self.poles**-2.0))
        leaked: Product = (leading**2, np.r_[np.zeros(order), -(self.poles**2)])
        both = np.r_[self.poles, 1 / self.poles]
        natural = -np.sqrt(-roots_of_sum([reflected, passed, leaked], -(both**2)))
        on_the_axis = np.r_[np.zeros(self.at_the_end), 1j * np.sqrt(lossless), -1j * np.sqrt(lossless)]
        roots = roots_of_sum([(leading, natural), (scale, on_the_axis)], both)
        return _Arms(roots[np.argsort(abs(roots))[:order]], self.at_the_end)


def separate_arm(order: int, stop: float, ripple_db: float | None, edge_db: float) -> Characteristic:
    """The low-pass arm, with its edge at 1, beside a high-pass whose edge is at `stop`. Raises NotSettledError.

    With the other arm in place, its ripple is equal; or it is maximally flat, if `ripple_db` is None. At DC it is a
    plain wire, so an even order has no loss there.
    """
    edge = 1 / math.sqrt(stop)
    lossless = np.empty(0)
    if ripple_db:
        pattern = Pattern(chebyshev_nodes(order), np.empty(0)).as_type("a" if order % 2 else "c")
        lossless = pattern.matched[pattern.matched > 0] * edge * ripple_share(order, ripple_db, edge_db)
    levels = Levels((edge**2,), edge_db, ripple_db or edge_db, anchors=(0.0,))
    numerator = Numerator(lossless**2, log_scale=-order * math.log(edge))
    angles = np.pi * (np.arange(order) + 0.5) / order
    arms = _Arms(1j * edge * np.exp(1j * angles), order - 2 * len(lossless))
    for _ in range(_MOST_STEPS):
        numerator, miss = levelling_step(arms.log_k, numerator, levels)
        before = arms.poles
        arms = arms.improved(numerator)
        move = abs(arms.poles[:, None] / before - 1).min(1).max()
        if max(miss, move) < _SETTLED:
            return _all_pole(arms.poles / edge)
    raise NotSettledError


def _all_pole(poles: Complexes) -> Characteristic:
    """The curve with these poles and no loss at DC."""
    is_real = abs(poles.imag) < math.sqrt(_SETTLED) * abs(poles)
    natural = Poly.from_roots([*poles[is_real].real, *poles[~is_real & (poles.imag > 0)]])
    if natural.degree != len(poles):
        raise NotSettledError
    return Characteristic(natural.scaled(1 / natural.terms[0]).power() - Poly.of([1]))
