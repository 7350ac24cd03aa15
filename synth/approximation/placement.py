"""Placing a direct band-pass's loss poles so that it meets a mask with the least degree."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ...base.arrays import Floats
from ...base.limits import MAX_ORDER
from ...spec.tables.response import Response
from ..refusal import Cure, Refusal, hertz, leaving_out, orders
from .characteristic import epsilon_squared
from .families.family import LossPoles

_ARC = (1 - np.cos(np.linspace(0, np.pi, 14)[1:-1])) / 2
_COUNT_KEYS = ("zeros_at_origin", "zeros_at_infinity")
_CAUTION = 0.8  # the share of the orders that seem to be missing that one leap takes
_SAFETY = 1e-4  # nepers: more than the error of a minimum found on an arc's grid


@dataclass(frozen=True)
class _Layout:
    """How many loss poles lie where."""

    below: int
    above: int
    at_origin: int
    at_infinity: int


@dataclass(frozen=True)
class _Placed:
    layout: _Layout
    poles: LossPoles
    margin: float
    weak_below: bool


@dataclass(frozen=True)
class Placer:
    """Finds loss poles for one [response]. A ladder needs one at the origin and one at infinity; sections do not."""

    response: Response
    matched: Callable[[float, float, LossPoles], Floats]
    for_ladder: bool
    _tried: dict[_Layout, _Placed] = field(default_factory=dict)

    def candidates(self) -> Iterator[LossPoles]:
        """Sets of loss poles that serve, the least degree first, and within it the fewest finite ones."""
        r = self.response
        placing = bool(r.stopband) and not r.gives("zeros")
        counts = [count for count in (r.zeros_at_origin, r.zeros_at_infinity) if count is not None]
        if len(counts) == 2 and sum(counts) % 2:
            raise Refusal(
                "[response] zeros_at_origin: with zeros_at_infinity it must make an even number",
                leaving_out("zeros_at_infinity") + leaving_out(*_COUNT_KEYS),
            )
        found = False
        for order in [r.fixed_order] if r.fixed_order else range(self._first_order() if placing else 1, MAX_ORDER + 1):
            choices = self._placed(order) if placing else self._given(order)
            meeting = [poles for poles in choices if not r.stop_mask or self._margins(poles).min() >= _SAFETY]
            yield from meeting or (choices[:1] if r.fixed_order else ())
            if found and meeting:
                return
            found |= bool(choices if r.fixed_order else meeting)
        if not found:
            raise self._refusal()

    def _refusal(self) -> Refusal:
        r = self.response
        if r.fixed_order:
            needed = ", where a ladder needs one of each" if self.for_ladder else ""
            return Refusal(
                f"[response] order: {r.fixed_order} does not suit these zeros: a finite one takes 1, as does a "
                f"pair at the origin or infinity{needed}",
                orders(len(r.zeros), *range(1, 9)),
                leaving_out(*_COUNT_KEYS) + leaving_out("zeros", *_COUNT_KEYS),
            )
        # A search that fails takes seconds, so these go far enough to succeed at once.
        gentle = [r.edges[0] ** 2 / r.edges[1], r.edges[1] ** 2 / r.edges[0]]
        freed = dict.fromkeys(("zeros", *_COUNT_KEYS))
        eased = {"stopband": hertz(gentle), "attenuation": f"{min(max(r.attenuation), 60):g} dB", **freed}
        return Refusal(
            f"[response] attenuation: no order up to {MAX_ORDER} meets the mask", [Cure("an easier mask", eased)]
        )

    def _first_order(self) -> int:
        """An order just too low for the mask. The margin grows about evenly with the order, so few need be tried."""
        order = 0
        margin = -np.inf
        leap = 3
        while leap > 1 and order + leap <= MAX_ORDER:
            ahead = max((placed.margin for placed in self._fullest(order + leap)), default=0)
            if ahead >= 0:
                leap //= 2
                continue
            growth = (ahead - margin) / leap if order else -ahead / leap
            order += leap
            margin = ahead
            leap = min(int(-_CAUTION * ahead / max(growth, 1e-3)), MAX_ORDER - order)
        return order + 1

    def _fullest(self, order: int) -> Iterator[_Placed]:
        """For an odd and an even count at the origin: the best placing of as many finite poles as can be."""
        for parity in (1, 0):
            ways = (w for count in range(0, 2 * order + 1, 2) for w in self._splits(count) if w[0] % 2 == parity)
            if way := next(ways, None):
                yield self._balanced(order - sum(way) // 2, *way)

    def _splits(self, count: int) -> list[tuple[int, int]]:
        """The ways to share loss poles between the origin and infinity, the most even first."""
        r = self.response
        fewest = 1 if self.for_ladder else 0
        ways = [(n, count - n) for n in range(fewest, count + 1 - fewest)]
        ways = [w for w in ways if r.zeros_at_origin in (None, w[0]) and r.zeros_at_infinity in (None, w[1])]
        return sorted(ways, key=lambda way: abs(way[0] - way[1]))

    def _given(self, order: int) -> list[LossPoles]:
        finite = tuple(sorted(zero / self.response.reference_hz for zero in self.response.zeros))
        return [LossPoles(finite, *way) for way in self._splits(2 * (order - len(finite)))]

    def _placed(self, order: int) -> list[LossPoles]:
        """As many finite poles as can be, then fewer for as long as the mask allows."""
        found: list[_Placed] = []
        for best in self._fullest(order):
            found.append(best)
            while best.margin >= _SAFETY and self.response.stop_mask and (simpler := self._simpler(best.layout)):
                best = max(map(self._optimised, simpler), key=lambda placed: placed.margin)
                found.append(best)
        found.sort(key=lambda p: (len(p.poles.finite) if p.margin >= _SAFETY else math.inf, -p.margin))
        return [placed.poles for placed in found]

    def _simpler(self, layout: _Layout) -> list[_Layout]:
        options = [
            _Layout(layout.below - low, layout.above - 1 + low, layout.at_origin + n, layout.at_infinity + 2 - n)
            for low in (0, 1)
            for n in (0, 1, 2)
        ]
        allowed = self._splits(layout.at_origin + layout.at_infinity + 2)
        return [o for o in options if min(o.below, o.above) >= 0 and (o.at_origin, o.at_infinity) in allowed]

    def _balanced(self, finite: int, at_origin: int, at_infinity: int) -> _Placed:
        """The best share of the finite poles between the two sides: move one to the weaker side while that helps."""
        best = self._optimised(_Layout(finite // 2, finite - finite // 2, at_origin, at_infinity))
        for step in (1, -1) if best.weak_below else (-1, 1):
            start = best
            while 0 <= (below := best.layout.below + step) <= finite:
                moved = self._optimised(replace(best.layout, below=below, above=finite - below))
                if moved.margin <= best.margin:
                    break
                best = moved
            if best is not start:
                break
        return best

    def _optimised(self, layout: _Layout) -> _Placed:
        if layout not in self._tried:
            self._tried[layout] = self._optimise(layout)
        return self._tried[layout]

    def _optimise(self, layout: _Layout) -> _Placed:
        """The positions that make the least margin greatest."""
        from scipy.optimize import minimize

        def poles(x: Floats) -> LossPoles:
            # Each x is the log of a gap, so the poles stay in order and inside the stopband.
            below, above = (np.cumsum(np.exp(gaps)) for gaps in np.split(x, [layout.below]))
            finite = np.r_[self._frequencies(np.exp(-below), 0)[::-1], self._frequencies(np.exp(-above), 1)]
            return LossPoles(tuple(map(float, finite)), layout.at_origin, layout.at_infinity)

        def start(count: int) -> Floats:
            return np.asarray(
                np.log(np.diff(np.r_[0, -np.log(np.cos((np.arange(count) + 0.5) * np.pi / (2 * count + 1)))]))
            )

        def slopes(v: Floats) -> Floats:
            # To first order an arc's minimum does not move, so only the loss there need be found again.
            lowest = self._lowest(poles(v[:-1]))
            steps = 1e-6 * np.eye(len(v))[::-1, :-1]
            base, *moved = (self._clearance(poles(v[:-1] + step))(lowest) for step in steps)
            return np.asarray(np.c_[(np.array(moved[::-1]) - base).T / 1e-6, -np.ones(len(base))])

        x = np.r_[start(layout.below), start(layout.above)]
        if len(x):
            x = minimize(
                lambda v: -v[-1],
                np.r_[x, self._margins(poles(x)).min()],
                jac=lambda v: np.r_[np.zeros(len(v) - 1), -1],
                method="SLSQP",
                bounds=[(-12, 1)] * len(x) + [(None, None)],
                constraints={"type": "ineq", "fun": lambda v: self._margins(poles(v[:-1])) - v[-1], "jac": slopes},
                options={"maxiter": 40, "ftol": 1e-5},
            ).x[:-1]
        margins = self._margins(poles(x))
        return _Placed(layout, poles(x), float(margins.min()), bool(margins.argmin() <= layout.below))

    def _frequencies(self, u: Floats, side: int) -> Floats:
        """Stopband frequencies from u, which runs from 1 at that side's edge to 0 at its far end."""
        stop = self.response.stopband[side] / self.response.reference_hz
        offset = abs(stop - 1 / stop) / u
        ratio = offset / 2 + np.sqrt(offset**2 / 4 + 1)
        return ratio if side else 1 / ratio

    def _margins(self, poles: LossPoles) -> Floats:
        """By how much, in nepers of |K|, each arc between two loss poles clears the mask."""
        return self._clearance(poles)(self._lowest(poles))

    def _clearance(self, poles: LossPoles) -> Callable[[Floats], Floats]:
        """By how much |K| clears the mask at any stopband frequencies."""
        r = self.response
        low, high = (edge / r.reference_hz for edge in r.edges)
        matched = self.matched(low, high, poles)
        finite = np.array(poles.finite)
        losses = r.attenuation or (60,)  # with none given, any level serves that is the same on both sides
        below, above = (math.log(epsilon_squared(a) / epsilon_squared(r.edge_db)) / 2 for a in (losses[0], losses[-1]))

        def log_k(w: Floats) -> Floats:
            squared = w[..., None] ** 2
            nulls = np.log(np.maximum(abs(squared - finite**2), 1e-300)).sum(-1) + poles.at_origin * np.log(w)
            return np.asarray(np.log(abs(squared - matched**2)).sum(-1) - nulls)

        at_edge = log_k(np.array(high))
        return lambda w: log_k(w) - at_edge - np.where(w < 1, below, above)

    def _lowest(self, poles: LossPoles) -> Floats:
        """Where each arc has its least loss, the lower stopband's arcs first."""
        clearance = self._clearance(poles)
        finite = np.array(poles.finite)
        found = []
        for side, edge in enumerate(self.response.stopband):
            stop = edge / self.response.reference_hz
            own = finite[finite > 1] if side else finite[finite < 1]
            u = abs(stop - 1 / stop) / abs(own - 1 / own)
            ends = np.r_[1e-9, np.sort(u[u < 1]), 1]
            grid = np.c_[ends[:-1], ends[:-1, None] + np.diff(ends)[:, None] * _ARC, ends[1:]]
            rows = np.arange(len(grid))
            for _ in range(3):
                w = self._frequencies(grid, side)
                least = clearance(w).argmin(1)
                around = (grid[rows, np.clip(least + step, 0, len(grid.T) - 1)] for step in (-1, 1))
                grid = np.linspace(next(around), next(around), 21, axis=1)
            found.append(w[rows, least])
        return np.concatenate(found)
