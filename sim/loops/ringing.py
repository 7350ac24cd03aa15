"""Which part of a response is not owed to an amplifier that rings."""

from collections.abc import Iterable

import numpy as np

from ...base.arrays import Floats
from .crossings import Nyquist
from .findings import LoopFinding

_CLEAR = 5.0  # the factor in frequency from which damping a loop leaves the response much as it was
_WELL_BELOW = 3.0
_STILL_RISING = 1.2


def clear_up_to(ringing: Iterable[LoopFinding], frequency_hz: Floats, size: Floats) -> float | None:
    """Where a response begins to show these loops' ringing; None if their peak may be what the circuit is for.

    That is so if the response is still rising there, as a band-pass's is.
    """
    peaks_hz = [hz for finding in ringing if (hz := _last_crossing_hz(finding))]
    if not peaks_hz:
        return None
    top_hz = min(peaks_hz) / _CLEAR
    passed = size[frequency_hz <= top_hz / _WELL_BELOW].max(initial=size[0])
    return None if np.interp(top_hz, frequency_hz, size) > _STILL_RISING * passed else top_hz


def _last_crossing_hz(finding: LoopFinding) -> float | None:
    """That of the least margin, if the gain ends there. A filter's own resonance makes a dip on the way instead."""
    assert finding.loop.gain is not None
    margins = Nyquist(finding.loop.gain[None]).at_unity.margins
    return finding.phase_margin.frequency_hz if len(margins) and margins[-1] == margins.min() else None
