"""Margins in many trials."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Factors, Flags, Floats
from ...netlists.setups.loop import injected
from ...spec.requirements.requirement import Requirement
from ..analyses import readings
from ..analyses.subject import Subject
from ..engines.simulators import Segment
from ..poles.damping import Ranges
from ..trials.drives import Drives
from ..trials.solvers import Job
from ..trials.stability import TrialStability
from .crossings import MOST_GAIN_MARGIN_DB, Nyquist, return_ratio
from .loop_gain import LoopGain, Loops

_RUN = 3  # points to a segment
_NEAR_UNITY = 30.0  # the factor within which tolerances, or tuning, are likely to move a crossing
_FAR_WEIGHT = 0.25  # of the points that a stretch further than that would get
_READING_A_POINT = 40  # operations


@dataclass(frozen=True)
class _Margins:
    """One loop's least margins in many trials, by kind and without their sign; and which of those go round −1."""

    least: dict[str, Floats]
    encircles: Flags

    def signed(self, signal: str, is_unstable: Flags) -> Floats:
        return np.where(is_unstable & self.encircles, -1, 1) * self.least[signal]


class _Loop:
    """One loop's gain in many trials, at frequencies that suit the nominal one."""

    def __init__(self, job: Job, nominal: LoopGain, points: int) -> None:
        hookup = injected(job.circuit, nominal.legs)
        segments = _grid(nominal, points)
        self._probe = hookup.probe
        self.drives = Drives.of(replace(job, nodes=hookup.probe.nodes, segments=segments), hookup.circuits)
        self.cost = sum(solver.cost for solver in self.drives.solvers) + _READING_A_POINT * _RUN * len(segments)

    def margins(self, factors: Factors, trials: int, signals: Iterable[str]) -> _Margins:
        """NaN for a trial that has no solution, or whose loop has too little gain to have a phase margin."""
        found = _Margins({signal: np.empty(trials) for signal in signals}, np.empty(trials, dtype=bool))
        for block, volts in self.drives.blocks(factors, trials):
            with np.errstate(invalid="ignore"):
                curve = Nyquist(return_ratio(readings.response(volts, self._probe)))
            is_unsolved = np.isnan(curve.gain.sum(axis=1))
            found.encircles[block] = curve.encircles
            for signal, column in found.least.items():
                least = curve.crossings(signal).least(len(curve.gain))
                is_uncrossed = np.isinf(least) & (signal == "phase-margin")
                column[block] = np.where(is_unsolved | is_uncrossed, np.nan, least)
        return found


def _grid(nominal: LoopGain, points: int) -> list[Segment]:
    """Even steps along the gain's own path, in log size and angle; closer ones where it is near unity."""
    assert nominal.frequency_hz is not None
    assert nominal.gain is not None
    size = abs(nominal.gain)
    last = np.flatnonzero(size > 10 ** (-MOST_GAIN_MARGIN_DB / 20))[-1]
    logs = np.log(nominal.frequency_hz[: last + 2])
    gain = np.where(size > 0, nominal.gain, np.finfo(float).tiny)[: last + 2]
    is_near = abs(np.log(abs(gain[1:]))) < np.log(_NEAR_UNITY)
    moves = np.minimum(abs(np.log(gain[1:] / gain[:-1])), np.pi) + np.diff(logs) / 2
    path = np.r_[0, np.cumsum(moves * np.where(is_near, 1, _FAR_WEIGHT))]
    chosen_hz = np.exp(np.interp(np.linspace(0, path[-1], points // _RUN * _RUN), path, logs))
    return [(float(run[0]), float(run[-1]), _RUN) for run in chosen_hz.reshape(-1, _RUN)]


class LoopGauge:
    """The requirements on margins, in many trials. Each loop is solved once for all of them."""

    def __init__(
        self, subject: Subject, requirements: Sequence[Requirement], varied: Sequence[str], ranges: Ranges, points: int
    ) -> None:
        job = Job(subject.circuit, varied, (), (), subject.engine, subject.under_test.reference_hz, ranges)
        bounded = [[loop for loop in Loops.of(subject).bounded_by(each) if not loop.obstacle] for each in requirements]
        nominal = {loop.name: loop for loops in bounded for loop in loops}
        self._signals = [requirement.measure.signal for requirement in requirements]
        self._names = [[loop.name for loop in loops] for loops in bounded]
        self._loops = {name: _Loop(job, loop, points) for name, loop in nominal.items()}
        self._stability = TrialStability.of(job)

    @property
    def is_vectorised(self) -> bool:
        """See Gauge."""
        return not any(loop.drives.needs_ngspice for loop in self._loops.values())

    @property
    def cost(self) -> int:
        """See Gauge."""
        return sum(loop.cost for loop in self._loops.values())

    def values(self, factors: Factors, trials: int) -> Floats:
        """See Gauge."""
        loops = {name: loop.margins(factors, trials, self._signals) for name, loop in self._loops.items()}
        is_unstable = self._unstable(factors, np.any([loop.encircles for loop in loops.values()], axis=0))
        found = np.empty((trials, len(self._signals)))
        for column, (signal, names) in enumerate(zip(self._signals, self._names, strict=True)):
            margins = [loops[name].signed(signal, is_unstable) for name in names]
            found[:, column] = np.min(margins, axis=0)
        return found

    def _unstable(self, factors: Factors, suspects: Flags) -> Flags:
        """Which of the suspects oscillate; all of them, if the poles cannot be found."""
        found = suspects.copy()
        if suspects.any() and not self._stability.doubt:
            theirs = {name: factor[suspects] for name, factor in factors.items()}
            found[suspects] = self._stability.unstable(theirs, int(suspects.sum()))
        return found
