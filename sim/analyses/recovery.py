"""Poles and transmission zeros from a simulated sweep alone. Nothing here knows the prediction."""

import warnings
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...base.arrays import Complexes, decibels
from .sweep import NARROWEST, Bench
from .trace import Trace, local_maxima

_SAMPLES_PER_POLE = 5
_FAINTEST = 1e-9  # a pole that changes the response by less than this share of its peak is an artefact
_ROUNDING = 1e-13


@dataclass(frozen=True)
class RationalFit:
    """Poles and zeros as s/2π, and the fit's greatest error as a share of the peak."""

    poles: Complexes
    zeros: Complexes
    error: float


def rational_fit(trace: Trace, most: int) -> RationalFit:
    """A fit (AAA) to the sweep and its mirror image, of degree `most` at most."""
    from scipy.interpolate import AAA

    f, h = trace.frequency_hz, trace.response / abs(trace.response).max()
    # Samples at even steps along the response's own path, with some spread over every decade.
    path = np.r_[0, np.cumsum(abs(np.diff(h)))]
    path = path / max(path[-1], 1e-300) + 0.4 * np.log(f / f[0]) / np.log(f[-1] / f[0])
    chosen = np.unique(np.searchsorted(path, np.linspace(0, path[-1], 40 + _SAMPLES_PER_POLE * most)))
    unit = f[np.searchsorted(path, path[-1] / 2)]
    s, h = 1j * f[chosen] / unit, h[chosen]
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # that it did not converge, which the match with the prediction will show
        try:
            fitted = partial(AAA, np.r_[s, -s], np.r_[h, h.conj()], max_terms=most + 3, clean_up=False)
            fit = fitted(rtol=_ROUNDING)
            if _ROUNDING < fit.errors.min() < _FAINTEST:  # it went on to fit the noise; stop it above that
                fit = fitted(rtol=30 * fit.errors.min())
            poles, residues, zeros = fit.poles(), fit.residues(), fit.roots()
        except (np.linalg.LinAlgError, ValueError):
            return RationalFit(np.empty(0, dtype=complex), np.empty(0, dtype=complex), np.inf)
    distance = np.maximum(abs(poles[:, None] - np.r_[s, -s]).min(1, initial=np.inf), 1e-300)
    real = (abs(residues) / distance > _FAINTEST) & (abs(poles) < 1e3 * abs(s).max())
    zeros = uncancelled(zeros[abs(zeros) < abs(s).max()], poles[~real], 1e-3)
    return RationalFit(poles[real] * unit, zeros * unit, float(fit.errors[-1]))


def uncancelled(roots: Complexes, others: Complexes, within: float) -> Complexes:
    """The roots, less one for each of the others that it equals."""
    left = np.asarray(roots, dtype=complex)
    for other in others:
        gaps = abs(left - other)
        if len(left) and gaps.min() <= within * abs(other):
            left = np.delete(left, gaps.argmin())
    return left


def recover_nulls(bench: Bench, trace: Trace) -> Complexes:
    """The zeros on the axis, as s/2π, each as often as the slope beside it shows."""
    f, level = trace.frequency_hz, decibels(trace.response)
    dips = local_maxima(-level)
    dips = dips[(dips > 0) & (dips < len(f) - 1)]
    centres = f[dips[np.minimum(f[dips + 1] - f[dips], f[dips] - f[dips - 1]) < NARROWEST * f[dips]]]
    if not len(centres):
        return np.empty(0, dtype=complex)
    flanks = bench.measure([(centre * (1 - 6 * NARROWEST), centre * (1 + 6 * NARROWEST), 5) for centre in centres])
    rise = decibels(flanks.response).reshape(-1, 5) @ np.array([1, -1, 0, -1, 1]) / 2
    nulls = np.repeat(centres, np.clip(np.rint(rise / decibels(2)), 0, None).astype(int))
    return np.asarray(np.r_[1j * nulls, -1j * nulls])


def zeros_at_origin(trace: Trace) -> int:
    """How many zeros lie at the origin, by the slope of the sweep's first points; 0 where that is no whole number."""
    rise = np.diff(decibels(trace.response[[0, 8]]))[0] / np.diff(decibels(trace.frequency_hz[[0, 8]]))[0]
    return max(round(rise), 0) if abs(rise - np.rint(rise)) < 0.01 else 0


def mismatch(found: Complexes, wanted: Complexes) -> float:
    """The worst relative error when the two are paired one to one; infinite if their numbers differ."""
    from scipy.optimize import linear_sum_assignment

    if len(found) != len(wanted) or not np.isfinite(found).all():
        return np.inf
    errors = abs(found[:, None] - wanted) / abs(wanted)
    return float(errors[linear_sum_assignment(np.sqrt(errors))].max(initial=0))
