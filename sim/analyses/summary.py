"""What a response looks like, with no design to hold it against."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import HALF_POWER_DB, Floats
from .trace import Trace


@dataclass(frozen=True)
class Summary:
    """The band edges lie at half power below the peak; an edge outside the sweep is left out.

    The ripple is the deepest dip below the peak that lies between two of the passband's tops or at its far end.
    """

    shape: str
    peak_db: float
    peak_hz: float
    edges_hz: tuple[float, ...]
    bandwidth_hz: float | None
    ripple_db: float


def summarise(trace: Trace, noise: float = 0.0) -> Summary:
    """The peak, the band edges, the bandwidth and the ripple. `noise` is the trace's rms noise."""
    f, level = trace.frequency_hz, trace.gain_db
    bump = 70 * noise / abs(trace.ratio).max()  # in dB: what noise alone could raise on a slope
    top = int(level.argmax())
    threshold = level[top] - HALF_POWER_DB
    # Stretches above the threshold that only a shallow dip parts are one passband; a far one is a spurious response.
    reach = np.cumsum(level < threshold - 10)
    band = np.flatnonzero((level >= threshold) & (reach == reach[top]))
    first, last = int(band[0]), int(band[-1])
    gap = np.flatnonzero(level < threshold)
    if len(gap) and gap[0] > 0 and gap[-1] < len(f) - 1 and level.min() < threshold - 6:
        bottom = int(level.argmin())
        passing = np.flatnonzero(level >= threshold)
        below, above = int(passing[passing < bottom][-1]), int(passing[passing > bottom][0])
        edges = (_crossing(f, level, below, threshold), _crossing(f, level, above - 1, threshold))
        ripple = max(_ripple(level[: below + 1], True, False, bump), _ripple(level[above:], False, True, bump))
        return Summary("bandstop", float(level[top]), float(f[top]), edges, edges[1] - edges[0], ripple)
    open_low, open_high = first == 0, last == len(f) - 1
    found = tuple(
        _crossing(f, level, i, threshold) for i, is_open in ((first - 1, open_low), (last, open_high)) if not is_open
    )
    shape = ("bandpass", "lowpass", "highpass", "flat")[open_low + 2 * open_high]
    width = found[1] - found[0] if shape == "bandpass" else found[0] if shape == "lowpass" else None
    return Summary(
        shape,
        float(level[top]),
        float(f[top]),
        found,
        width,
        _ripple(level[first : last + 1], open_low, open_high, bump),
    )


def _crossing(f: Floats, level: Floats, index: int, threshold: float) -> float:
    share = (threshold - level[index]) / (level[index + 1] - level[index])
    return float(f[index] * (f[index + 1] / f[index]) ** share)


def _ripple(level: Floats, open_low: bool, open_high: bool, bump: float) -> float:
    def first_top(values: Floats) -> int:
        fallen = np.flatnonzero(values < np.maximum.accumulate(values) - bump)
        return int(values[: fallen[0] if len(fallen) else None].argmax())

    start, stop = 0 if open_low else first_top(level), len(level) - (0 if open_high else first_top(level[::-1]))
    return float(np.ptp(level[start:stop])) if start < stop else 0.0
