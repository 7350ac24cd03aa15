"""What a response looks like, with no design to hold it against."""

from dataclasses import dataclass

import numpy as np

from ...base.arrays import HALF_POWER_DB, Floats
from .trace import Trace

_BUMP_DB_PER_NOISE = 70  # what noise alone could raise on a slope: eight deviations, at 8.7 dB for each neper
_NOTCH_DB = 6  # below half power: a shallower dip is ripple
_PARTING_DB = 10  # below half power: past such a dip, what passes is a spurious response and not the passband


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
    level = trace.gain_db
    bump_db = _BUMP_DB_PER_NOISE * noise / abs(trace.ratio).max()
    top = int(level.argmax())
    threshold = level[top] - HALF_POWER_DB
    stopped = np.flatnonzero(level < threshold)
    passes_at_both_ends = len(stopped) and stopped[0] > 0 and stopped[-1] < len(level) - 1
    if passes_at_both_ends and level.min() < threshold - _NOTCH_DB:
        return _notch(trace, top, bump_db)
    return _passband(trace, top, bump_db)


def _notch(trace: Trace, top: int, bump_db: float) -> Summary:
    level = trace.gain_db
    threshold = level[top] - HALF_POWER_DB
    bottom = int(level.argmin())
    passing = np.flatnonzero(level >= threshold)
    below = int(passing[passing < bottom][-1])
    above = int(passing[passing > bottom][0])
    edges = (_crossing(trace, below, threshold), _crossing(trace, above - 1, threshold))
    ripple_db = max(
        _ripple(level[: below + 1], bump_db, open_low=True, open_high=False),
        _ripple(level[above:], bump_db, open_low=False, open_high=True),
    )
    return Summary("bandstop", float(level[top]), float(trace.frequency_hz[top]), edges, edges[1] - edges[0], ripple_db)


def _passband(trace: Trace, top: int, bump_db: float) -> Summary:
    level = trace.gain_db
    threshold = level[top] - HALF_POWER_DB
    stretch = np.cumsum(level < threshold - _PARTING_DB)
    band = np.flatnonzero((level >= threshold) & (stretch == stretch[top]))
    first = int(band[0])
    last = int(band[-1])
    open_low = first == 0
    open_high = last == len(level) - 1

    edges = []
    if not open_low:
        edges.append(_crossing(trace, first - 1, threshold))
    if not open_high:
        edges.append(_crossing(trace, last, threshold))

    width_hz = None
    if open_high:
        shape = "flat" if open_low else "highpass"
    elif open_low:
        shape = "lowpass"
        width_hz = edges[0]
    else:
        shape = "bandpass"
        width_hz = edges[1] - edges[0]
    ripple_db = _ripple(level[first : last + 1], bump_db, open_low=open_low, open_high=open_high)
    return Summary(shape, float(level[top]), float(trace.frequency_hz[top]), tuple(edges), width_hz, ripple_db)


def _crossing(trace: Trace, index: int, threshold: float) -> float:
    """Where the level meets the threshold, between this point and the next."""
    f = trace.frequency_hz
    level = trace.gain_db
    share = (threshold - level[index]) / (level[index + 1] - level[index])
    return float(f[index] * (f[index + 1] / f[index]) ** share)


def _ripple(level: Floats, bump_db: float, *, open_low: bool, open_high: bool) -> float:
    def first_top(values: Floats) -> int:
        fallen = np.flatnonzero(values < np.maximum.accumulate(values) - bump_db)
        return int(values[: fallen[0] if len(fallen) else None].argmax())

    start = 0 if open_low else first_top(level)
    stop = len(level) if open_high else len(level) - first_top(level[::-1])
    return float(np.ptp(level[start:stop])) if start < stop else 0.0
