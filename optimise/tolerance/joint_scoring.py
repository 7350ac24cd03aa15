"""Scoring trials on time, noise, power and margins as well as on the sweep."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Complexes, Floats
from ...base.errors import UnsolvedError
from ...netlists.circuit import Circuit
from ...netlists.probe import Probe
from ...sim.analyses.checks import AS_BUILT, Check
from ...sim.analyses.subject import Subject
from ...sim.engines.simulators import Engine
from ...sim.trials.solvers import Job
from ...sim.verdicts.figures import Gauges, judge_figures
from ...spec.measures.table import FILL
from ...spec.requirements.requirement import Requirement
from ...spec.under_test import CircuitUnderTest
from .sampling import Sampler
from .scoring import Run, Scorer

_FEWER_POINTS = 4  # than the sweep has: these figures have no stopband's nulls to follow


@dataclass(frozen=True)
class JointScorer:
    """A `Scorer` for the requirements that a sweep shows, and gauges for the others. It is used as a `Scorer` is."""

    sweep: Scorer
    gauges: Gauges
    requirements: tuple[Requirement, ...]

    @staticmethod
    def of(sweep: Scorer, asked: Sequence[Requirement], under_test: CircuitUnderTest, job: Job) -> "JointScorer":
        """For all that is `asked` of a job's circuit, of which `sweep` scores its share."""
        unswept = [requirement for requirement in asked if not requirement.measure.is_swept]
        subject = Subject(under_test, job.circuit, sweep.probes, job.engine)
        points = len(sweep.frequency_hz) // _FEWER_POINTS
        return JointScorer(sweep, Gauges.of(subject, unswept, job.varied, points, job.ranges), tuple(asked))

    @property
    def sampler(self) -> Sampler:
        """What varies."""
        return self.sweep.sampler

    @property
    def frequency_hz(self) -> Floats:
        """The sweep's frequencies."""
        return self.sweep.frequency_hz

    @property
    def probes(self) -> Mapping[str, Probe]:
        """Where each output is read."""
        return self.sweep.probes

    def voltages(self, draws: Floats, run: Run | None = None) -> dict[str, Complexes]:
        """The sweep's voltages."""
        return self.sweep.voltages(draws, run)

    def margins(self, draws: Floats) -> Floats:
        """The margin of each trial on each requirement; a trial meets them where none is negative."""
        is_swept = np.array([requirement.measure.is_swept for requirement in self.requirements])
        margins = np.empty((len(draws), len(is_swept)))
        if is_swept.any():
            margins[:, is_swept] = self.sweep.margins(draws)
        margins[:, ~is_swept] = self.gauges.margins(self.sampler.factors(draws), len(draws))
        return margins

    def greatest_error(self, draws: Floats, under_test: CircuitUnderTest, circuit: Circuit, engine: Engine) -> float:
        """The most that a gauge differs from the full analysis in these trials."""
        factors = self.sampler.factors(draws)
        errors = [0.0]
        for trial, quick in enumerate(self.gauges.values(factors, len(draws))):
            subject = Subject(under_test, circuit.in_trial(factors, trial), self.probes, engine)
            with suppress(UnsolvedError):
                checks = judge_figures(subject, self.gauges.requirements, AS_BUILT)
                errors += [
                    _error(r, value, checks[r]) for r, value in zip(self.gauges.requirements, quick, strict=True)
                ]
        return max(errors)


def _error(requirement: Requirement, quick: float, full: Check) -> float:
    """The difference as a share of the figure or of its bound, whichever is greater.

    It does not count where both miss the bound. Nor does it for a settling time that both meet: that jumps by half a
    cycle as a lobe of the ringing leaves the band. The room for a wire is the nominal coil's in every trial,
    and a gain margin may be unbounded on one grid and merely vast on another.
    """
    passes = bool(requirement.margin(np.asarray(quick)) >= -requirement.rounding)
    agrees = passes == full.passed
    may_jump = requirement.within or math.inf in (quick, full.value)
    if not full.judged or requirement.measure is FILL or (agrees and (not passes or may_jump)):
        return 0.0
    difference = abs(float(quick) - full.value) / (max(abs(full.value), abs(full.limit)) or 1)
    return difference if math.isfinite(difference) else math.inf
