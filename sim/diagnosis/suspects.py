"""Fitting a design's circuit to a measurement, to name the parts that are off."""

from dataclasses import dataclass

import numpy as np

from ...base.display import show
from ...spec.parts.buying import setting
from ...spec.under_test import CircuitUnderTest
from ..measurements.measurement import Measurement
from .board_model import BoardModel, Fit

SMALLEST_ERROR = 0.03  # a part nearer to its value than this, or than its tolerance, is right
_MOST_POINTS, _MOST_PARTS, _MOST_FAULTS = 240, 40, 4
_FEWEST_POINTS = 10
_SCAN = np.r_[np.linspace(-0.2, 0.2, 41), -0.3, 0.3, -0.45, 0.45, -0.7, 0.7, -1.5, 1.5]
_SIGNIFICANT, _ALIKE = 30.0, 12.0  # falls in χ²: one that a right part does not give, and one too small to choose by
_REACH = 4.0  # past this many times the band's edge, layout matters more than values


@dataclass(frozen=True)
class Suspect:
    """A part that seems off by `error` (−0.08 is 8 % low). Any of `twins` would explain the data as well."""

    part: str
    error: float
    uncertainty: float
    twins: tuple[str, ...] = ()

    def __str__(self) -> str:
        text = f"{self.part} is about {abs(self.error) * 100:.0f} % {'high' if self.error > 0 else 'low'}"
        return text + (f", or else {' or '.join(self.twins)} is: the data cannot tell them apart" if self.twins else "")


@dataclass(frozen=True)
class Diagnosis:
    """The suspects, the likeliest first, and what else the fit found."""

    suspects: tuple[Suspect, ...] = ()
    notes: tuple[str, ...] = ()


def diagnose(synthesis: CircuitUnderTest, measured: Measurement) -> Diagnosis:
    """Fit the circuit, and name each part that is off by more than it may be and than the fit's own doubt."""
    response, f = synthesis.main.response, measured.frequency_hz
    if response is None or synthesis.prediction is None:
        return Diagnosis(notes=("No parts were sought: that takes a design that polebench synthesised.",))
    top = max(_REACH * max(*response.edges, *response.stopband, 0), f[: 2 * _FEWEST_POINTS][-1])
    near = np.flatnonzero((f <= top) & (f >= response.edges[0] / 100))
    at_an_edge = any(f[0] < 1.2 * edge and edge < 1.2 * f[-1] for edge in response.edges)
    if measured.reflection_only or len(near) < _FEWEST_POINTS or not at_an_edge:
        note = f"No parts were sought: that takes {_FEWEST_POINTS} points of transmission, up to a band edge."
        return Diagnosis(notes=(note,))
    if len(synthesis.builder.parts) > _MOST_PARTS:
        return Diagnosis(notes=(f"No parts were sought: the circuit has more than {_MOST_PARTS}.",))
    if len(near) > _MOST_POINTS:  # thin it along the response's own path, so that a narrow band keeps its points
        path = np.cumsum(abs(np.gradient(synthesis.prediction.at(f[near]))))
        path = path / max(path[-1], 1e-300) + np.linspace(0, 1, len(near))
        near = near[np.unique(np.searchsorted(path, np.linspace(path[0], path[-1], _MOST_POINTS)))]
    model = BoardModel(synthesis, measured, near)
    best = _simplest_fit(model)
    inflation, suspects = max(best.misfit / model.points, 1), []
    for k in best.free:
        error, uncertainty = float(np.expm1(best.x[k])), float(best.spread[k] * np.sqrt(inflation))
        allowed = max(SMALLEST_ERROR, setting(synthesis.design.parts.tolerance, model.parts[k]) or 0)
        if abs(error) > allowed + uncertainty and abs(best.x[k]) > 4 * uncertainty:
            suspects.append(Suspect(model.parts[k].name, error, uncertainty, _twins(model, best, k, inflation)))
    suspects.sort(key=lambda suspect: -abs(np.log1p(suspect.error)))
    return Diagnosis(tuple(suspects), _remarks(model, best, inflation, response.reference_hz))


def _simplest_fit(model: BoardModel) -> Fit:
    """Free one part after another, the most helpful first, while the fit gains more than noise could."""
    count = len(model.parts)

    def gains(new: Fit, old: Fit, more: float = 0) -> bool:
        return old.misfit - new.misfit > (_SIGNIFICANT + more) * max(new.misfit / model.points, 1)

    best = model.fit((), model.with_delays(model.nominal()))
    while len(best.free) < min(_MOST_FAULTS, count) and best.misfit > model.points / 2:
        better = min((_freed(model, best, k) for k in range(count) if k not in best.free), key=lambda fit: fit.misfit)
        better = model.unslipped(better) if not best.free and better.misfit > 2 * model.points else better
        if not gains(better, best):
            break
        best = better
        if abs(best.x[best.free[-1]]) < SMALLEST_ERROR / 2:
            break
    # On a real board every part is a little off; let them all go if that explains clearly more.
    whole = model.fit(tuple(range(count)), best.x)
    return whole if gains(whole, best, 3 * count) else best


def _freed(model: BoardModel, base: Fit, part: int) -> Fit:
    """The fit with one more part free, from the best of a scan: a detuned tank is far from linear."""
    # With no part free yet, the losses and delays have only been hiding the fault; they start afresh.
    starts = np.repeat((base.x if base.free else model.nominal())[None], len(_SCAN), axis=0)
    starts[:, part] = _SCAN
    start = starts[(model.residuals(starts, magnitudes=not base.free) ** 2).sum(1).argmin()]
    return model.fit((*base.free, part), start if base.free else model.with_delays(start), 15)


def _twins(model: BoardModel, best: Fit, part: int, inflation: float) -> tuple[str, ...]:
    """The parts that fit as well when they take this one's place."""
    twins = []
    for other in range(len(model.parts)):
        if abs(best.x[other]) < abs(best.x[part]) / 2:
            free = tuple(k for k in best.free if k not in (part, other))
            for sign in (1, -1):
                start = best.x.copy()
                start[part], start[other] = best.x[other], sign * best.x[part]
                rival = model.fit((*free, other, *[part] * (other in best.free)), start, 10)
                if rival.misfit < best.misfit + _ALIKE * inflation and abs(rival.x[part]) < abs(best.x[part]) / 2:
                    twins.append(model.parts[other].name)
                    break
    return tuple(twins)


def _remarks(model: BoardModel, best: Fit, inflation: float, unit_hz: float) -> tuple[str, ...]:
    found = [f"a coil Q of about {1 / loss:.0f}"] if (loss := model.coil_loss(best.x)) > 1e-3 else []
    if abs(delay := model.delay_s(best.x)) * unit_hz > 1e-3:
        found.append(f"{show(delay, 's', 3)} of cable delay")
    notes = [f"The fit allowed for {' and '.join(found)}."] if found else []
    if inflation > 25:
        notes.append(
            f"The best fit still misses by {np.sqrt(inflation):.0f} times the noise, so more than part values differs "
            "(layout, parasitics, calibration or wiring); take any suspects as hints."
        )
    return tuple(notes)
