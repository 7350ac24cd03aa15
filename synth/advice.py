"""Warnings about a circuit that is right, but that an engineer would frown at."""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import decibels
from ..base.display import UNITS, show
from ..base.text import listing
from ..netlists.blocks import Part
from ..spec.parts.building import Builder
from ..spec.requirements.bands import IDEAL_REACH
from ..spec.requirements.mask import mask
from ..spec.tables.response import Response
from .topologies.topology import Realisation

_PRACTICAL = {"R": (1.0, 22e6), "L": (3e-9, 10.0), "C": (0.3e-12, 1e-3)}
_SELF_CAPACITANCE = 0.3e-12  # less than any wound coil has
_GRID_ERROR_DB = 1e-4
_FAR = 1.5  # the ratio past which a value in stock is no substitute


def advice(response: Response, realised: Realisation, builder: Builder) -> tuple[str, ...]:
    """Every warning."""
    return (*_shortfalls(response, realised), *_awkward(response, builder))


def _shortfalls(response: Response, realised: Realisation) -> Iterator[str]:
    """Where an order that the user fixed is too low for the mask."""
    function = realised.approximation.function
    for demand in mask(response, IDEAL_REACH):
        grid = np.geomspace(demand.span.low, demand.span.high, 2001)
        is_delay = demand.measure.signal == "delay"
        values = function.delay(grid) if is_delay else -decibels(function.at(grid))
        margins = demand.margin(values)
        if margins.min() < (0 if is_delay else -_GRID_ERROR_DB):
            yield (
                f"At order {realised.approximation.order} the {demand.name} is "
                f"{show(values[margins.argmin()], demand.unit)}, where {show(demand.bound, demand.unit)} was asked "
                "for; change the order, or leave it out."
            )


def _awkward(response: Response, builder: Builder) -> Iterator[str]:
    """Values that nobody can buy or wind."""
    radians = 2 * np.pi * response.reference_hz

    def shown(parts: list[Part]) -> str:
        return listing((f"{part.name} ({show(part.value, UNITS[part.kind], 3)})" for part in parts), 6)

    def is_in_stock(part: Part) -> bool:
        nearest = builder.value_of(part, {part.name: builder.shop.nearest(part, part.value)})
        return 1 / _FAR < nearest / part.value < _FAR

    bought = [part for part in builder.parts if not part.stray]
    if odd := [p for p in bought if not _PRACTICAL[p.kind][0] <= p.value <= _PRACTICAL[p.kind][1]]:
        yield f"Hard to buy or wind: {shown(odd)}. Another impedance level or topology would help."
    if large := [p for p in bought if p.kind == "L" and p.value * radians**2 * _SELF_CAPACITANCE > 1]:
        yield f"Too large to wind for this frequency, since it would resonate by itself below it: {shown(large)}."
    if far := [part for part in bought if not is_in_stock(part)]:
        yield f"The stock list has nothing near {shown(far)}."
