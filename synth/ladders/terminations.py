"""What a ladder's terminations decide: the type of an even order, the first arm, and the method."""

import math
from dataclasses import dataclass

from ...base.errors import NoCircuitError
from ..approximation.characteristic import Characteristic, epsilon_squared
from ..approximation.families.family import EvenType, Goal
from .lowpass import Ladder, doubly_terminated, singly_terminated


@dataclass(frozen=True)
class Terminations:
    """`ratio` is the load over the source: infinite if singly terminated, None if free."""

    source: float
    ratio: float | None
    first: str | None
    prefer_shunt: bool
    has_traps: bool
    has_ripple: bool

    def even_type(self, goal: Goal) -> EvenType:
        """An even order loses its ripple at DC, which only a mismatch at least that large can supply."""
        if self.has_ripple and self.ratio and self.ratio < math.inf:
            mismatch = (1 - self.ratio) ** 2 / (4 * self.ratio)
            if mismatch < epsilon_squared(goal.ripple_db) * (1 - 1e-13):
                return "c"
        return "b" if self.has_traps else "a"

    def shunt_first(self, order: int) -> bool:
        """Whether the arm at the source is a shunt one. Refuses a `first` that cannot exist."""
        if not self.source:
            only, why = "series", "a shunt arm across a 0 Ω source would do nothing"
        elif self.ratio == math.inf:
            only = "shunt" if order % 2 else "series"
            why = f"an open load needs a shunt arm last, and the order is {order}"
        elif self.ratio and order % 2 == 0 and abs(self.ratio - 1) > 1e-13:
            only = "shunt" if self.ratio < 1 else "series"
            why = f"an even order, here {order}, has its shunt arm at the higher resistance"
        else:
            return self.first == "shunt" if self.first else self.prefer_shunt
        if self.first not in (None, only):
            raise NoCircuitError(f'[circuit] first: "{self.first}" cannot exist: {why}; use "{only}", or leave it out')
        return only == "shunt"

    def ladder(self, curve: Characteristic, order: int, effort: int) -> Ladder | None:
        """The low-pass ladder, if it has positive parts."""
        shunt_first = self.shunt_first(order)
        if self.ratio == math.inf:
            return singly_terminated(curve, open_load=bool(self.source), effort=effort)
        return doubly_terminated(curve, self.ratio, shunt_first, effort)
