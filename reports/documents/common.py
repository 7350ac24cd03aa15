"""What all the JSON documents share."""

import json
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...sim.analyses.checks import Check

FORMAT = 1
Document = dict[str, Any]


def to_text(document: Document) -> str:
    """Strict JSON: what is no finite number becomes null."""

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple | np.ndarray):
            return [plain(item) for item in value]
        value = value.item() if isinstance(value, np.generic) else value
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return json.dumps(plain(document), indent=1, allow_nan=False) + "\n"


def root_pairs(roots: Iterable[complex] | None) -> list[list[float]] | None:
    """Each root as [re, im], in a fixed order."""
    if roots is None:
        return None
    return [[float(z.real), float(z.imag)] for z in sorted(roots, key=lambda z: (float(f"{z.imag:.6e}"), z.real))]


def check_entry(check: Check) -> Document:
    """One entry of `checks`."""
    named = ("name", "verdict", "passed", "judged", "value", "limit", "unit", "margin", "frequency_hz", "note")
    further = {"bound": "max" if check.at_most else "min", "case": check.case or None}
    return {key: getattr(check, key) for key in named} | further
