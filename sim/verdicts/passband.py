"""The headline figures of a circuit's passband."""

from dataclasses import dataclass

from ...base.arrays import decibels
from ...netlists.circuit import Circuit
from ...spec.requirements.bands import REAL_REACH, Span
from ...spec.requirements.measures import MEASURES
from ...spec.requirements.requirement import Requirement
from ...spec.under_test import CircuitUnderTest
from ..analyses.benches import benches
from ..analyses.scattering import from_the_load
from ..analyses.sweep import Bench
from ..analyses.trace import Trace
from ..engines.simulators import Engine
from .checks import SPECIFICATION, judge
from .judging import Judged


@dataclass(frozen=True)
class Passband:
    """The main output's peak gain; and over its passband, the least gain, and the least return loss at each end.

    A figure is None where no passband is named, or where that end has no resistance.
    """

    gain_db: float
    input_return_loss_db: float | None = None
    output_return_loss_db: float | None = None
    least_gain_db: float | None = None


def passband_figures(under_test: CircuitUnderTest, circuit: Circuit, judged: Judged, engine: Engine) -> Passband:
    """The figures of one variant of the circuit, which has been swept already."""
    main = under_test.main
    if main.response is None:
        return Passband(float(decibels(judged.trace.response).max()))
    spans = main.bands.passbands(REAL_REACH)
    forward = benches(under_test, circuit, engine)[main.name]
    input_db = output_db = None
    if main.probe.port:
        input_db = _least("return-loss", forward, judged.trace, spans)
    if main.probe.terminated:
        back = from_the_load(circuit, main.probe, engine)
        survey = back.survey(edge for span in spans for edge in (span.low, span.high))
        output_db = _least("return-loss", back, survey, spans)
    return Passband(judged.peaks_db[main.name], input_db, output_db, _least("gain", forward, judged.trace, spans))


def _least(of: str, bench: Bench, trace: Trace, spans: tuple[Span, ...]) -> float:
    floors = [Requirement(of, MEASURES[of], span, 0, at_most=False) for span in spans]
    sharp = bench.sharpened(trace, floors, ())
    return min(judge(sharp, floor, spans, SPECIFICATION).value for floor in floors)
