"""[response]: the curve that is wanted."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated

from ...base.arrays import HALF_POWER_DB
from ...base.display import show
from . import fields as f
from .section import Problem, Section

_NARROWEST = 1e-4  # a band's least width, over its lower edge
_WIDEST = 1e6  # the greatest ratio of its edges
_CROSSOVER_DB = 2 * HALF_POWER_DB  # half the voltage
_EDGE_KEYS = "passband bandwidth center midband"


class Response(Section):
    """[response]: the curve that is wanted."""

    band: Annotated[str, f.one_of("lowpass", "highpass", "bandpass", "bandstop")]
    family: f.Listed = ""
    passband: f.Frequencies = ()
    bandwidth: f.Frequency | None = None
    center: f.Frequency | None = None
    midband: f.Frequency | None = None
    ripple: f.Loss | None = None
    edge: Annotated[str, f.one_of("ripple", "3dB")] = "ripple"
    stopband: f.Frequencies = ()
    attenuation: f.Losses = ()
    order: f.Order | None = None
    skirt: f.Slope | None = None
    zeros: f.Frequencies = ()
    zeros_at_origin: f.Count | None = None
    zeros_at_infinity: f.Count | None = None
    delay: f.Time | None = None
    delay_error: f.Time | None = None

    @property
    def edges(self) -> tuple[float, ...]:
        """The passband's edge or edges, however they were given."""
        if self.bandwidth is None:
            return self.passband
        half = self.bandwidth / 2
        upper = (self.center or math.hypot(self.midband or 0, half)) + half
        return (self.midband**2 / upper if self.midband else upper - self.bandwidth, upper)

    @property
    def reference_hz(self) -> float:
        """The one edge, or the mid-band of two: the frequency that is normalised to 1."""
        return math.sqrt(self.edges[0] * self.edges[-1])

    @property
    def ripple_db(self) -> float:
        """The ripple, or half power where none is given."""
        return self.ripple or HALF_POWER_DB

    @property
    def edge_db(self) -> float:
        """The loss at the passband's edge."""
        if self.family == "linkwitz-riley":
            return _CROSSOVER_DB
        return HALF_POWER_DB if self.edge == "3dB" else self.ripple_db

    @property
    def fixed_order(self) -> int | None:
        """The order, if it is given outright or by the skirt."""
        return math.ceil(self.skirt / (2 * HALF_POWER_DB) - 0.01) if self.skirt else self.order

    @property
    def stop_mask(self) -> tuple[tuple[float, float], ...]:
        """Each stopband edge with the loss that it demands."""
        return tuple(zip(self.stopband, self.attenuation * 2, strict=False))


def edge_problems(r: Response) -> list[Problem]:
    """The mistakes in where the bands lie."""
    return list(_passband_problems(r)) or list(_placement_problems(r))


def _passband_problems(r: Response) -> Iterator[Problem]:
    count = 2 if r.band.startswith("band") else 1
    others = [key for key in ("bandwidth", "center", "midband") if r.gives(key)]
    if others and (r.gives("passband") or count == 1):
        yield Problem(f"{others[0]} band", "goes with a band-pass or band-stop that has no passband key; remove it")
    elif not r.gives("passband") and (len(others) != 2 or r.bandwidth is None):
        alternative = ", or bandwidth with one of center and midband" * (count == 2)
        yield Problem(_EDGE_KEYS, f"is missing: give {'its two edges' if count == 2 else 'its edge'}{alternative}")
    elif len(r.edges) != count:
        example = '["7 MHz", "7.3 MHz"]' if count == 2 else '"30 MHz"'
        yield Problem("passband", f"a {r.band} has {count} edge{'s' * (count - 1)}; write it like {example}")
    elif r.edges[0] <= 0:
        yield Problem("bandwidth", "reaches below 0 Hz: it must be under twice the center; or give midband instead")
    elif count == 2 and r.edges[0] >= r.edges[1]:
        yield Problem("passband", "give the lower edge first, then a higher one")
    elif count == 2 and not 1 + _NARROWEST <= r.edges[1] / r.edges[0] <= _WIDEST:
        yield Problem("passband", f"the band must be from {_NARROWEST:.2%} to six decades wide; change its edges")


def _placement_problems(r: Response) -> Iterator[Problem]:
    edges, stop = r.edges, r.stopband
    shown = " and ".join(show(edge, "Hz", 6) for edge in edges)
    if stop and len(stop) != len(edges):
        yield Problem("stopband", f"a {r.band} has {len(edges)} of these edges, not {len(stop)}")
    elif stop:
        where, rising = {
            "lowpass": ("above", (*edges, *stop)),
            "highpass": ("below", (*stop, *edges)),
            "bandpass": ("outside", (stop[0], *edges, stop[-1])),
            "bandstop": ("between", (edges[0], *stop, edges[-1])),
        }[r.band]
        if any(b < a * (1 + 1e-5) for a, b in pairwise(rising)):
            yield Problem("stopband", f"must lie {where} the passband's {shown}, the lower edge first; move it")
    if len(r.attenuation) > (2 if r.band == "bandpass" else 1):
        yield Problem("attenuation", "give one loss; only a band-pass may give two, below and above the band")
    if any(edges[0] <= zero <= edges[-1] for zero in r.zeros):
        yield Problem("zeros", f"a zero lies in the passband, between {shown}; move it outside")
