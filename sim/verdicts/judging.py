"""The two ways to judge a netlist against a design: as the ideal circuit, or as one with real parts."""

from dataclasses import dataclass, replace

import numpy as np

from ...netlists.circuit import Circuit
from ...spec.requirements.requirement import IDEAL_REACH, REAL_REACH, Requirement, passbands
from ...spec.tables.response import Response
from ...synth.synthesis import Synthesis
from ..analyses.sweep import Bench, survey_for
from ..analyses.trace import Trace
from .checks import AS_BUILT, SPECIFICATION, Check, judge
from .comparison import Roots, compare, compared_span

_STEPS = 10
_SHOWN_REACH = 100.0  # how far past the edges a real circuit is swept, for its plots


@dataclass(frozen=True)
class Judged:
    """A sweep, the check of each requirement, and any further checks."""

    trace: Trace
    bounds: dict[Requirement, Check]
    others: tuple[Check, ...] = ()

    @property
    def checks(self) -> tuple[Check, ...]:
        """All of them."""
        return (*self.others, *self.bounds.values())


def judge_ideal(bench: Bench, circuit: Circuit, synthesis: Synthesis) -> tuple[Judged, Roots]:
    """The synthesis and specification verdicts. `circuit` is the bench's netlist, flat."""
    bench, response = replace(bench, timed=True), synthesis.design.response
    demands = synthesis.ideal_requirements
    passband, whole = passbands(response, IDEAL_REACH), compared_span(response)
    knots = [whole.low, *_across(response), *response.stopband, whole.high]
    survey = survey_for(bench, circuit, response.reference_hz, knots, [*passband, *(r.span for r in demands)])
    compared, roots = compare(bench, circuit, survey.take(survey.within(whole)), synthesis)
    trace = bench.sharpened(survey, demands, passband)
    bounds = {requirement: judge(trace, requirement, passband, SPECIFICATION) for requirement in demands}
    return Judged(survey, bounds, tuple(compared)), roots


def _across(response: Response) -> list[float]:
    """The edges, and even steps over a passband that has an end: ripple bends too little to draw points to it."""
    if response.band not in ("lowpass", "bandpass"):
        return list(response.edges)
    low = response.edges[0] if response.band == "bandpass" else response.edges[0] / _STEPS
    return list(np.linspace(low, response.edges[-1], _STEPS))


def judge_real(bench: Bench, circuit: Circuit, synthesis: Synthesis) -> Judged:
    """The as-built verdict, but for stability."""
    response, demands = synthesis.design.response, synthesis.real_requirements
    bench = replace(bench, timed=any(requirement.of == "delay" for requirement in demands))
    passband, edges = passbands(response, REAL_REACH), response.edges
    knots = [edges[0] / _SHOWN_REACH, *_across(response), edges[-1] * _SHOWN_REACH]
    survey = survey_for(bench, circuit, response.reference_hz, knots, [*passband, *(r.span for r in demands)])
    trace = bench.sharpened(survey, demands, passband)
    return Judged(trace, {requirement: judge(trace, requirement, passband, AS_BUILT) for requirement in demands})
