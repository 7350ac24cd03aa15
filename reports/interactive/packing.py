"""Panels as JSON for the script, within a number of bytes."""

import base64
import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats
from .panels import Panel, Series

Panels = Mapping[str, Sequence[Panel]]

_MOST_STRETCHES = 4096
_FEWEST_STRETCHES = 64
_MOST_POINTS = 40_000  # in a curve: with more, a phone draws it slowly


def packed(panels: Panels, places: Collection[float], most_bytes: int) -> str:
    """JSON that is safe inside a script element. Long curves are thinned until it fits, but keep their `places`."""
    if all(len(series.x) <= _MOST_POINTS for series in _all_series(panels)):
        text = _as_json(panels, panels)
        if len(text) <= most_bytes:
            return text
    stretches = _MOST_STRETCHES
    while True:
        text = _as_json(_thinned(panels, places, stretches), panels)
        if len(text) <= most_bytes or stretches <= _FEWEST_STRETCHES:
            return text
        stretches //= 2


def extremes(x: Floats, y: Floats, stretches: int) -> NDArray[np.intp]:
    """The indices of the ends, of any gap's start, and of the highest and the lowest point in each stretch.

    The stretches are cut both by count and by ratio, so that they are short on a linear and on a logarithmic axis.
    """
    cuts = np.linspace(0, len(x), stretches, endpoint=False).astype(np.intp)
    if x[0] > 0:
        cuts = np.r_[cuts, np.searchsorted(x, np.geomspace(x[0], x[-1], stretches, endpoint=False))]
    starts = np.unique(cuts)
    stretch_of = np.searchsorted(starts, np.arange(len(x)), side="right") - 1
    kept = [np.array([0, len(x) - 1])]
    is_lowest = y == np.fmin.reduceat(y, starts)[stretch_of]
    is_highest = y == np.fmax.reduceat(y, starts)[stretch_of]
    for is_wanted in (is_lowest, is_highest, np.isnan(y)):
        wanted = np.flatnonzero(is_wanted)
        _, first_in_each = np.unique(stretch_of[wanted], return_index=True)
        kept.append(wanted[first_in_each])
    return np.unique(np.concatenate(kept))


def _all_series(panels: Panels) -> list[Series]:
    return [series for group in panels.values() for panel in group for series in panel.series]


def _thinned(panels: Panels, places: Collection[float], stretches: int) -> Panels:
    """Curves over the same frequencies keep the same points, so that the cursor reads them all at one frequency."""
    kept: dict[bytes, NDArray[np.intp]] = {}
    for series in _all_series(panels):
        x = series.x
        at_places = np.searchsorted(x, list(places)).clip(max=len(x) - 1)
        wanted = [extremes(x, y, stretches) for y in (series.y, series.upper) if y is not None]
        key = x.tobytes()
        kept[key] = np.unique(np.concatenate([kept.get(key, at_places), *wanted]))

    def thin(series: Series) -> Series:
        which = kept[series.x.tobytes()]
        upper = None if series.upper is None else series.upper[which]
        return replace(series, x=series.x[which], y=series.y[which], upper=upper)

    return {
        name: [replace(panel, series=[thin(series) for series in panel.series]) for panel in group]
        for name, group in panels.items()
    }


def _as_json(panels: Panels, whole: Panels) -> str:
    """Each distinct array stands once, in base 64: x in doubles, and y in singles, which hold seven digits."""
    arrays: dict[str, int] = {}

    def stored(values: Floats, kind: str) -> int:
        with np.errstate(over="ignore"):
            text = base64.b64encode(values.astype(kind).tobytes()).decode()
        return arrays.setdefault(text, len(arrays))

    def described(panel: Panel, unthinned: Panel) -> dict[str, Any]:
        found = asdict(replace(panel, series=[]))
        for series in panel.series:
            upper = None if series.upper is None else stored(series.upper, "<f4")
            points = {"x": stored(series.x, "<f8"), "y": stored(series.y, "<f4"), "upper": upper}
            found["series"].append(vars(series) | points)
        return found | {"points": len(panel.lead.x), "all_points": len(unthinned.lead.x)}

    figures = {name: list(map(described, group, whole[name])) for name, group in panels.items()}
    text = json.dumps({"figures": figures, "arrays": list(arrays)}, separators=(",", ":"))
    # JSON has no word for these, and a limit at an infinite level is an open side.
    text = json.dumps(json.loads(text, parse_constant=lambda _: None), separators=(",", ":"))
    return text.replace("<", r"\u003c")
