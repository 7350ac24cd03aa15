"""A band's edges, and where a frequency lies against them."""

import math


def relative_width(edges: tuple[float, ...]) -> float:
    """A band's width over its mid-band frequency."""
    return (edges[-1] - edges[0]) / math.sqrt(edges[0] * edges[-1])


def prototype_frequency(band: str, edges: tuple[float, ...], frequency: float) -> float:
    """Where a frequency falls on the prototype, whose passband ends at 1."""
    if len(edges) == 1:
        ratio = frequency / edges[0]
    else:
        ratio = abs(frequency - edges[0] * edges[1] / frequency) / (edges[1] - edges[0])
    return ratio if band in ("lowpass", "bandpass") else 1 / max(ratio, 1e-12)
