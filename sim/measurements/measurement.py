"""A bench measurement as plain data."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.arrays import Complexes, Floats
from ...base.errors import InputError
from ...base.limits import MAX_MEASURED_POINTS


@dataclass(frozen=True)
class Measurement:
    """One transmission trace, with whichever other S-parameters were really measured.

    `is_s21` says that the trace is a transducer gain and not a voltage ratio. `ohms` are the ports' references.
    """

    file: Path
    frequency_hz: Floats
    through: Complexes
    has_phase: bool = True
    is_s21: bool = False
    s11: Complexes | None = None
    s12: Complexes | None = None
    s22: Complexes | None = None
    ohms: tuple[float, float] | None = None
    reflection_only: bool = False
    notes: tuple[str, ...] = ()

    def tidied(self) -> "Measurement":
        """In rising order, without DC and without a point said twice. Raises InputError for what is no one sweep."""
        f = self.frequency_hz
        arrays = {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        if len(f) > MAX_MEASURED_POINTS:
            raise InputError(f"{self.file}: {len(f):,} points pass the limit of {MAX_MEASURED_POINTS:,}; export fewer")
        bad = ~np.all([abs(array) < 1e30 for array in arrays.values()], axis=0) | (f < 0)
        if bad.any():
            raise InputError(
                f"{self.file}: point {bad.argmax() + 1} is not a usable number; remove it, or measure again"
            )
        steps = np.diff(f)
        if (steps > 0).any() and (steps < 0).any():
            turn = int((steps * steps[steps != 0][0] < 0).argmax()) + 2
            raise InputError(
                f"{self.file}: the frequency turns back at point {turn}, so it holds several sweeps; keep one"
            )
        kept = np.unique(f, return_index=True)[1]
        kept = kept[f[kept] > 1e-12]
        if len(kept) < 2:
            raise InputError(f"{self.file}: fewer than two frequencies were found; export the whole sweep")
        if not abs(self.through[kept]).max() > 1e-100:
            raise InputError(f"{self.file}: the response is zero at every frequency; was S21 measured?")
        repeats = (f"{int((steps == 0).sum())} points repeat a frequency; the first of each was used.",) * bool(
            (steps == 0).any()
        )
        return replace(self, notes=self.notes + repeats, **{name: array[kept] for name, array in arrays.items()})  # type: ignore[arg-type]


def noise_of(values: Complexes) -> float:
    """The rms of a trace's additive noise, from the fourth differences among the weakest quarter of its points."""
    if len(values) < 16:
        return 0.0
    rough = abs(np.diff(values, 4)) / np.sqrt(70)
    weakest = np.argsort(np.convolve(abs(values), np.ones(5), "valid"))[: max(len(rough) // 4, 12)]
    # The smaller of two medians: a coarse sweep's own curvature inflates either, but seldom both.
    return float(min(np.median(rough[weakest]), np.median(rough)) / np.sqrt(np.log(2)))
