"""Slips that several measures share: a bound on the wrong side, or on one side only."""

from collections.abc import Iterator

from ...base.display import typed
from .measure import Bound, Slip


def less_is_better(bound: Bound, unit: str) -> Iterator[Slip]:
    """A lone `min` on what nobody wants."""
    if not bound.at_most and bound.other is None:
        meant = typed(bound.value, unit)
        yield Slip(f'less is better here; was max = "{meant}" meant? If not, give both min and max')


def more_is_better(bound: Bound, unit: str) -> Iterator[Slip]:
    """A lone `max` on what everybody wants, or a lone `min` with the wrong sign."""
    if bound.other is not None:
        return
    meant = typed(abs(bound.value), unit)
    if bound.at_most:
        yield Slip(f'more is better here; was min = "{meant}" meant? If not, give both min and max')
    elif bound.value < 0:
        yield Slip(f'it is written as a positive figure; was min = "{meant}" meant?')


def one_side_of_two(bound: Bound, unit: str, beyond: float) -> Iterator[Slip]:
    """A lone bound that may be meant for both signs. That matters if the circuit lies `beyond` some value."""
    faces_zero = bound.value > 0 if bound.at_most else bound.value < 0
    if bound.other is None and faces_zero:
        other = "min" if bound.at_most else "max"
        mirrored = typed(-bound.value, unit)
        yield Slip(
            f'the circuit lies on the other side of zero, where nothing bounds it; add {other} = "{mirrored}"', beyond
        )
