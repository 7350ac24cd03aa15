"""What a response is judged by: the [response] mask and the [[limit]]s, in one form."""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import decibels
from ...base.bands import relative_width
from ...base.display import show
from ...base.zpk import Zpk
from ..design import Design
from ..tables.response import Response

# How far past its edge a band with no other end is judged. Real parts get less: every coil resonates somewhere.
IDEAL_REACH, REAL_REACH = 1000.0, 10.0


@dataclass(frozen=True)
class Span:
    """A range of frequencies. An open end stands for "and all beyond"."""

    low: float
    high: float
    open_low: bool = False
    open_high: bool = False

    def __str__(self) -> str:
        low, high = show(self.low, "Hz", 5), show(self.high, "Hz", 5)
        if self.open_low or self.open_high:
            return f"up to {high}" if self.open_low else f"from {low}"
        return f"at {low}" if self.low == self.high else f"{low} to {high}"


@dataclass(frozen=True)
class Requirement:
    """One bound on one quantity over one span.

    `of` is a limit's own word, or "attenuation": the loss below the passband's peak. One that is `implied` is ours,
    not the user's.
    """

    name: str
    of: str
    span: Span
    bound: float
    at_most: bool
    implied: bool = False

    @property
    def unit(self) -> str:
        """The unit of the bound."""
        return "s" if self.of == "delay" else "dB"


def passbands(response: Response, reach: float) -> tuple[Span, ...]:
    """The spans that pass."""
    # Far enough for even a first-order curve to be within 1e-7 dB of its peak.
    width = relative_width(response.edges) or 1
    far = max(IDEAL_REACH, 10 * IDEAL_REACH * width)
    return _spans(response.edges, response.band in ("lowpass", "bandstop"), far, far if reach == IDEAL_REACH else reach)


def _spans(edges: tuple[float, ...], starts_at_dc: bool, depth: float, reach: float) -> tuple[Span, ...]:
    below = Span(edges[0] / depth, edges[0], open_low=True)
    above = Span(edges[-1], edges[-1] * reach, open_high=True)
    if len(edges) == 1:
        return (below if starts_at_dc else above,)
    return (below, above) if starts_at_dc else (Span(edges[0], edges[1]),)


def mask(response: Response, reach: float) -> tuple[Requirement, ...]:
    """What [response] demands."""
    found = []
    for span in passbands(response, reach):
        found.append(Requirement(f"passband loss, {span}", "attenuation", span, response.edge_db, True))
        if response.delay and response.delay_error:
            low, high = response.delay - response.delay_error, response.delay + response.delay_error
            found += _bounds("delay", span, low, high)
    if response.stop_mask:
        spans = _spans(response.stopband, response.band in ("highpass", "bandpass"), IDEAL_REACH, reach)
        for span, (_, loss) in zip(spans, response.stop_mask, strict=False):
            found.append(Requirement(f"stopband loss, {span}", "attenuation", span, loss, False))
    return tuple(found)


def limits(design: Design, reach: float) -> tuple[Requirement, ...]:
    """What the [[limit]]s demand."""
    found = []
    for limit in design.limit:
        spans = passbands(design.response, reach)
        if limit.high is not None:
            lowest = min(limit.high, design.response.edges[0]) / IDEAL_REACH
            spans = (Span(limit.low or lowest, limit.high, open_low=not limit.low),)
        for span in spans:
            found += _bounds(limit.of, span, limit.min, limit.max)
    return tuple(dict.fromkeys(found))


def ripple_inside(response: Response, function: Zpk, reach: float) -> tuple[Requirement, ...]:
    """With a 3 dB edge the mask allows 3 dB; the ripple is held apart, out to where the ideal curve leaves it."""
    if response.edge != "3dB" or response.family not in ("chebyshev", "elliptic"):
        return ()
    lowest, found = decibels(function.peak()) - response.ripple_db, []
    for span in passbands(response, reach):
        steps = np.geomspace(1e-7, 1, 4000) * np.log(span.high / span.low)
        rising, falling = span.low * np.exp(steps), span.high / np.exp(steps)
        low, high = (float(f[(decibels(function.at(f)) >= lowest).argmax()]) for f in (rising, falling))
        inner = replace(span, low=span.low if span.open_low else low, high=span.high if span.open_high else high)
        found.append(Requirement(f"ripple, {inner}", "attenuation", inner, response.ripple_db, True))
    return tuple(found)


def level(response: Response, function: Zpk, within_db: float) -> tuple[Requirement, ...]:
    """The mask is relative to a response's own peak, so without these a dead board could meet it."""
    peak = float(decibels(function.peak()))
    least, most = round(peak - response.edge_db - within_db, 2), round(peak + within_db, 2)
    bounds = (bound for span in passbands(response, REAL_REACH) for bound in _bounds("gain", span, least, most))
    return tuple(replace(bound, implied=True) for bound in bounds)


def _bounds(of: str, span: Span, least: float | None, most: float | None) -> list[Requirement]:
    word = of.replace("-", " ")
    sides = (("least", least, False), ("most", most, True))
    return [
        Requirement(f"{side} {word}, {span}", of, span, bound, at_most)
        for side, bound, at_most in sides
        if bound is not None
    ]
