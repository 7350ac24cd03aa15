"""A passive network that has a given impedance: sections in series, as in Foster's first form.

Every section is passive by itself, and least squares that allow no negative weight choose among them. So the network
cannot oscillate, even where the data has a slightly negative resistance, as makers' files often do.
"""

from dataclasses import dataclass
from itertools import count, pairwise

import numpy as np

from ...base.arrays import Complexes, Floats
from ...netlists.circuit import Element
from ...spec.parts.models import PINS

_MOST_POINTS = 240
_CORNERS_A_DECADE = 2
_MOST_RESONANCES = 4
_GOOD_ENOUGH = 2e-4  # rms, relative
_WORTHWHILE = 0.7  # a further resonance must bring the misfit down to this share
_NEGLIGIBLE = 1e-5  # of the impedance, at every frequency
_LEAST_IMPORTANCE = 0.05
_MOST_LOSS_WEIGHT = 10.0  # the resistance is a small share of the impedance, but sets the Q
_START_QS = (3.0, 30.0)
_HIGHEST_RESONANCE = 10.0  # times the data's top


@dataclass(frozen=True)
class _Section:
    """Branches in parallel, each a row of (kind, value) in series; at 1 Ω and 1 rad/s."""

    branches: tuple[tuple[tuple[str, float], ...], ...]

    def impedance(self, s: Complexes) -> Complexes:
        def own(kind: str, value: float) -> Complexes:
            return {"R": value + 0 * s, "L": value * s, "C": 1 / (value * s)}[kind]

        admittance = sum(1 / sum(own(*part) for part in branch) for branch in self.branches)
        return np.asarray(1 / admittance)


def _side_by_side(*parts: tuple[str, float]) -> _Section:
    return _Section(tuple((part,) for part in parts))


def _smooth_sections(lowest: float, *, blocks_dc: bool) -> list[_Section]:
    """Lone parts, and lossy ones with corners from the lowest frequency up to the highest, which is 1."""
    corners = np.geomspace(lowest, 2, 2 + int(_CORNERS_A_DECADE * np.log10(2 / lowest)))
    sections = [_side_by_side((kind, 1.0)) for kind in ("RLC" if blocks_dc else "RL")]
    return sections + [_side_by_side(("R", 1.0), (kind, 1 / corner)) for corner in corners for kind in "LC"]


def _tanks(resonances: Floats) -> list[_Section]:
    """For each row of the logs of a frequency and a Q: a tank with its loss across it, and one with it in the coil."""
    sections = []
    for radians, q in np.exp(resonances):
        sections.append(_side_by_side(("L", 1 / radians), ("C", 1 / radians), ("R", q)))
        sections.append(_Section(((("L", 1 / radians), ("R", 1 / q)), (("C", 1 / radians),))))
    return sections


def fitted_network(
    frequency_hz: Floats, impedance: Complexes, focus_hz: float, *, blocks_dc: bool
) -> tuple[list[Element], float]:
    """The elements between the pins, and their rms error as a share of the impedance.

    Points count the more, the nearer they are to `focus_hz`. Many makers give a resistance that grows as √f with no
    reactance to match, which no network can follow everywhere.
    """
    from scipy.optimize import least_squares, nnls

    kept = _thinned(frequency_hz, impedance)
    top_hz = frequency_hz[-1]
    s = 1j * frequency_hz[kept] / top_hz
    wanted = impedance[kept]
    size = np.abs(wanted)
    loss_weights = size / np.maximum(wanted.real, size / _MOST_LOSS_WEIGHT)

    nearness = 1 / np.cosh(np.log(frequency_hz[kept] / np.clip(focus_hz, frequency_hz[0], top_hz)))
    importance = np.maximum(nearness, _LEAST_IMPORTANCE)

    def rows(values: Complexes) -> Floats:
        relative = importance * values / size
        return np.concatenate([relative.real * loss_weights, relative.imag], axis=-1)

    smooth = _smooth_sections(abs(s[0]), blocks_dc=blocks_dc)
    smooth_rows = [rows(section.impedance(s)) for section in smooth]

    def solved(resonances: Floats) -> tuple[Floats, Floats]:
        """The best weights with these resonances, and what they leave."""
        matrix = np.array(smooth_rows + [rows(tank.impedance(s)) for tank in _tanks(resonances.reshape(-1, 2))]).T
        scale = np.linalg.norm(matrix, axis=0)
        weights = nnls(matrix / scale, rows(wanted), maxiter=50 * matrix.shape[1])[0] / scale
        return weights, matrix @ weights - rows(wanted)

    def misfit(resonances: Floats) -> float:
        return float(np.sqrt(np.mean(solved(resonances)[1] ** 2)))

    best = np.empty(0)
    while len(best) < 2 * _MOST_RESONANCES and misfit(best) > _GOOD_ENOUGH:
        start = min((np.r_[best, guess] for guess in _guesses(s, size)), key=misfit)
        better = least_squares(lambda x: solved(x.clip(-30, 12))[1], start, max_nfev=40).x.clip(-30, 12)
        if misfit(better) > _WORTHWHILE * misfit(best):
            break
        best = better
    sections = smooth + _tanks(best.reshape(-1, 2))
    weighted = [(section, weight) for section, weight in zip(sections, solved(best)[0], strict=True)]
    weighted = [(sec, w) for sec, w in weighted if (abs(w * sec.impedance(s)) > _NEGLIGIBLE * size).any()]
    fit = sum((weight * section.impedance(s) for section, weight in weighted), np.zeros_like(s))
    error = float(np.sqrt(np.average(abs(fit / wanted - 1) ** 2, weights=importance**2)))
    return _elements(weighted, 2 * np.pi * top_hz), error


def _thinned(frequency_hz: Floats, impedance: Complexes) -> np.typing.NDArray[np.intp]:
    """Some of the points: even in the log of frequency, and closer where the phase turns."""
    path = np.log(frequency_hz) + np.r_[0, np.cumsum(abs(np.diff(np.angle(impedance))))]
    return np.unique(np.searchsorted(path, np.linspace(path[0], path[-1], _MOST_POINTS)).clip(0, len(path) - 1))


def _guesses(s: Complexes, size: Floats) -> list[Floats]:
    """Where a further resonance might be: at a peak of the impedance, or anywhere up to above the data."""
    radians = abs(s)
    peaks = np.flatnonzero((size[1:-1] > size[:-2]) & (size[1:-1] > size[2:])) + 1
    highest = peaks[np.argsort(-size[peaks])][:_MOST_RESONANCES]
    places = np.r_[radians[highest], np.geomspace(max(radians[0], 1e-2), _HIGHEST_RESONANCE, 10)]
    return [np.log([place, q]) for place in places for q in _START_QS]


def _elements(weighted: list[tuple[_Section, float]], radians: float) -> list[Element]:
    fresh = (f"n{number}" for number in count(1))
    joints = [PINS[0], *(next(fresh) for _ in weighted[1:]), PINS[1]]
    elements: list[Element] = []
    for (section, ohms), (start, end) in zip(weighted, pairwise(joints), strict=False):
        scales = {"R": ohms, "L": ohms / radians, "C": 1 / (ohms * radians)}
        for branch in section.branches:
            nodes = [start, *(next(fresh) for _ in branch[1:]), end]
            for (kind, value), pair in zip(branch, pairwise(nodes), strict=True):
                elements.append(Element(f"{kind}{len(elements) + 1}", pair, float(value * scales[kind])))
    return elements
