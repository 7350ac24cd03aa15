"""A balanced drive that a file makes of two sources, one in each leg."""

import itertools
from dataclasses import dataclass

from ..circuit import GROUND, Circuit, Element
from ..probe import Pair
from .terminations import End, source_end, terminals, with_half_in_each_leg, with_source_ohms


@dataclass(frozen=True)
class Halves:
    """Two voltage sources that meet at `middle`, which stays as still as the file holds it."""

    first: Element
    second: Element
    middle: str

    def amplitudes(self, circuit: Circuit) -> dict[str, float]:
        """Those that put the first leg at +½ and the second at −½, whichever way round each is drawn."""
        levels = ((self.first, 0.5), (self.second, -0.5))
        return {half.name: level if self._side(circuit, half) == 0 else -level for half, level in levels}

    def legs(self, circuit: Circuit) -> Pair:
        """The node that each one drives."""
        first, second = (terminals(circuit, half)[self._side(circuit, half)] for half in (self.first, self.second))
        return first, second

    def source_end(self, circuit: Circuit, *, guess: bool) -> tuple[End, Pair]:
        """The resistance of both legs, and the pair of nodes behind it."""
        first, first_port = source_end(circuit, self.first, guess=guess)
        second, second_port = source_end(circuit, self.second, guess=guess)
        if guess and len(first.resistors) != len(second.resistors):  # a resistor in one leg alone is a part
            return self.source_end(circuit, guess=False)
        end = End(first.resistors + second.resistors, certain=first.certain and second.certain)
        return end, (first_port[self._side(circuit, self.first)], second_port[self._side(circuit, self.second)])

    def with_source_ohms(
        self, circuit: Circuit, end: End, port: Pair, ohms: float, notes: list[str]
    ) -> tuple[Circuit, End, Pair]:
        """The circuit behind this source resistance, of which each leg gets half."""
        if end.resistors or not ohms:
            return with_source_ohms(circuit, self.first, end, port, ohms, notes)
        legs = [(half, self._side(circuit, half)) for half in (self.first, self.second)]
        return *with_half_in_each_leg(circuit, legs, ohms, notes), port

    def _side(self, circuit: Circuit, half: Element) -> int:
        """Which of a source's two terminals is away from the middle."""
        return 1 if terminals(circuit, half)[0] == self.middle else 0


def halves_of(circuit: Circuit, first: Element, second: Element) -> Halves | None:
    """The two as a balanced drive, if they are voltage sources with just one terminal in common."""
    shared = set(terminals(circuit, first)) & set(terminals(circuit, second))
    if first.kind == second.kind == "V" and len(shared) == 1:
        return Halves(first, second, shared.pop())
    return None


def halves_at(circuit: Circuit, sources: list[Element], pair: Pair) -> Halves | None:
    """The two of these sources that drive the two nodes, directly or through their named resistances."""
    if GROUND in pair:
        return None
    driven = [(s, {*terminals(circuit, s), *source_end(circuit, s, guess=False)[1]}) for s in sources]
    at_each = [[source for source, nodes in driven if node in nodes] for node in pair]
    for first, second in itertools.product(*at_each):
        halves = halves_of(circuit, first, second)
        if halves and pair in (halves.legs(circuit), halves.source_end(circuit, guess=False)[1]):
            return halves
    return None
