"""From the least to the most over a span: of the gain, and of the delay."""

from collections.abc import Iterator

import numpy as np

from ...base.arrays import Floats
from .measure import Bound, Measure, Slip, itself
from .scales import GAIN, SECONDS
from .sides import less_is_better


def _to_the_far_extreme(values: Floats) -> Floats:
    least = values.min(axis=-1, keepdims=True)
    most = values.max(axis=-1, keepdims=True)
    return np.asarray(np.maximum(values - least, most - values))


def _no_span(bound: Bound) -> Iterator[Slip]:
    if bound.span.low == bound.span.high:
        yield Slip("at one frequency there is no ripple, so this could not fail; give from and to apart")


def _gain_slips(bound: Bound) -> Iterator[Slip]:
    yield from _no_span(bound)
    yield from less_is_better(bound, GAIN.unit)


def _delay_slips(bound: Bound) -> Iterator[Slip]:
    yield from _no_span(bound)
    yield from less_is_better(bound, SECONDS.unit)


RIPPLE = Measure("ripple", "response", GAIN, over_span=True, distance=_to_the_far_extreme, slips=_gain_slips)
DELAY_RIPPLE = Measure(
    "delay ripple",
    "delay",
    SECONDS,
    size=itself,
    over_span=True,
    needs_phase=True,
    distance=_to_the_far_extreme,
    slips=_delay_slips,
)
