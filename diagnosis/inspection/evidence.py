"""What a measured trace can settle. A failure that it shows stands; a pass needs the whole span seen clearly."""

from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Complexes, Floats, decibels
from ...base.display import show
from ...measurements.measurement import noise_of, phase_noise_near
from ...netlists.setups.ports import Leakage
from ...sim.analyses.benches import flattened
from ...sim.analyses.checks import AS_BUILT, Check, held, judge, not_judged, why_discontinuous
from ...sim.analyses.peaks import local_maxima
from ...sim.analyses.spacing import landmarks
from ...sim.analyses.trace import Trace
from ...sim.engines.simulators import quickest_for
from ...spec.measures.bands import REAL_REACH, Span
from ...spec.measures.measure import magnitude
from ...spec.requirements.output import Output
from ...spec.requirements.requirement import Requirement
from ...spec.under_test import CircuitUnderTest

_OPEN_END = 2.0  # a band with no other end counts as measured once the sweep reaches an octave into it
_SKIRT_SEEN_DB = 10.0  # and a stopband's shape, once the sweep reaches where it asks for this much
_NOISE_PEAKS = 4.0  # in rms values: how far noise alone may move the worst of a few thousand points
_NOISY_PEAK = 1.5  # more, where the passband's peak is as noisy as the point that is measured from it
_NEIGHBOURS = 41  # the points about one, whose roughness is its noise
_WIDEST_STEP = 0.25  # of the frequency, or of the lowest edge: ten points a decade are enough
_WIDEST_TURN = np.pi / 2  # of the design's phase from point to point: half of a ripple
_HOLE = 4.0  # a step this many times as long as those beside it is a hole in the sweep,
_SMALLEST_HOLE = 0.03  # unless it is less than this share of the frequency
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Evidence:
    """A trace in the design's terms. `roots` are where the design's response changes fast."""

    trace: Trace
    output: Output
    roots: Complexes
    has_transmission: bool

    @staticmethod
    def of(trace: Trace, against: CircuitUnderTest, output: Output, *, has_transmission: bool) -> "Evidence":
        """The trace as evidence about one of a design's outputs."""
        circuit = flattened(against.builder.ideal)
        roots = landmarks(against, circuit, quickest_for(circuit))
        return Evidence(trace, output, roots, has_transmission)

    def judge(self, requirement: Requirement) -> Check:
        """PASS or FAIL where the data settles it, and else NOT JUDGED with the reason."""
        if why := requirement.slip or self._why_unseen(requirement):
            return not_judged(requirement, AS_BUILT, why)
        values = self.trace.values(requirement, self._peak_db)
        if values is None:
            return judge(self.trace, requirement, self._passband, AS_BUILT)
        inside = np.flatnonzero(self.trace.within(requirement.span))
        around = self._around(requirement.span)
        if requirement.measure.over_span:  # the points beside the span must be of a piece with those in it
            beside = self.trace.take(around)
            widened = replace(requirement, span=Span(*beside.frequency_hz[[0, -1]]))
            own = values[inside]
            values[around] = beside.values(widened, self._peak_db)
            if requirement.measure.distance:  # but they are no part of its ripple
                values[inside] = own
        margins = requirement.margin(values) + requirement.rounding
        seen = inside if len(inside) else around
        # With no point in the span, only a miss by the better of the two beside it is a miss.
        is_missed_beside = not len(inside) and (margins[seen] < 0).all()
        at = seen[margins[seen].argmax() if is_missed_beside else margins[seen].argmin()]
        check = held(requirement, AS_BUILT, float(values[at]), float(self._frequency_hz[at]))
        why = self._why_noisy(requirement, check, at) or why_discontinuous(self.trace.take(around), requirement)
        if not why and (check.passed or not len(inside)):
            why = self._why_unsettled(requirement, margins, around, has_inside=bool(len(inside)))
        return not_judged(requirement, AS_BUILT, why, check.value) if why else check

    @property
    def _frequency_hz(self) -> Floats:
        return self.trace.frequency_hz

    @property
    def _passband(self) -> tuple[Span, ...]:
        return self.output.bands.passbands(REAL_REACH)

    @property
    def _peak_db(self) -> float:
        return self.trace.peak_db(self._passband)

    @property
    def _measured(self) -> Span:
        return Span(self._frequency_hz[0], self._frequency_hz[-1])

    def _around(self, span: Span) -> np.typing.NDArray[np.intp]:
        """The points in the span, and the next one outside each edge that has no point of its own."""
        f = self._frequency_hz
        first = np.searchsorted(f, span.low * (1 + _ROUNDING), "right") - 1
        last = np.searchsorted(f, span.high * (1 - _ROUNDING))
        return np.arange(max(int(first), 0), min(int(last), len(f) - 1) + 1)

    def _why_unseen(self, requirement: Requirement) -> str:
        measure = requirement.measure
        span = requirement.span
        if requirement.port != self.output.name:
            return f"the file was taken for {self.output.name}; give a Touchstone file with a port for each output"
        if not self.has_transmission and measure.signal != "s11":
            return "the file has no transmission"
        if not Span(span.low * (1 - _ROUNDING), span.high * (1 + _ROUNDING)).touches(self._measured):
            return f"it lies outside the measured span, {self._measured}"
        if measure.over_peak and np.isnan(self._peak_db):
            return "no point was measured in the passband, which it refers to"
        level_hz = requirement.target.level_hz if requirement.target else None
        if level_hz and not self._measured.low * (1 - _ROUNDING) <= level_hz <= self._measured.high * (1 + _ROUNDING):
            return f"it is set level at {show(level_hz, 'Hz')}, outside the measured span, {self._measured}"
        if measure.over_span and measure.distance and self.trace.within(span).sum() < 2:
            return "fewer than two points were measured in its span; sweep it more finely"
        if measure.over_span:  # no point can be judged without all the others
            return self._why_incomplete(requirement, self._around(span))
        return ""

    def _why_noisy(self, requirement: Requirement, check: Check, at: int) -> str:
        measure = requirement.measure
        f = self._frequency_hz
        if measure.signal == "delay":
            response = self.trace.response
            aperture_hz = f[min(at + 1, len(f) - 1)] - f[max(at - 1, 0)]
            radians = max(noise_of(response) / abs(response[at]), phase_noise_near(response, at))
            jitter = np.sqrt(2) * radians / (2 * np.pi * aperture_hz)  # between two points, each with its noise
            is_noise = not check.passed and -check.margin < _noise_peaks(requirement) * jitter
            return "it is missed by less than the noise; sweep in wider steps" if is_noise else ""
        signal = self.trace.signal(measure.signal)
        assert signal is not None
        noise = noise_of(signal)
        is_as_measured = measure.signal != "derived" or isinstance(requirement.setup, Leakage)
        if measure.size is not magnitude or measure.distance or not is_as_measured:
            return self._why_too_rough(requirement, check, signal, noise)
        bound = float(measure.scale.size(requirement.bound) / requirement.weights(f[[at]])[0])
        reach = noise * _NOISE_PEAKS
        if measure.over_peak:
            bound *= 10 ** (self._peak_db / 20)
            reach *= 1 if requirement.is_ceiling else _NOISY_PEAK
        seen = abs(signal[at])
        is_under_the_floor = bound < reach and seen < bound + reach
        if is_under_the_floor and not (requirement.contour and check.passed):
            return f"it lies under the noise floor, about {decibels(noise):.0f} dB rms"
        if not check.passed and abs(seen - bound) < reach:
            return "it is missed by less than the noise; average more sweeps"
        return ""

    def _why_too_rough(self, requirement: Requirement, check: Check, signal: Complexes, noise: float) -> str:
        """For a measure that is no measured magnitude, whose own roughness must show how far noise moves it."""
        around = self._around(requirement.span)
        if requirement.unit != "Ω" and abs(signal[around]).min() < _NOISE_PEAKS * noise:
            return f"some of its span lies under the noise floor, about {decibels(noise):.0f} dB rms"
        values = requirement.curve(signal[around], self._frequency_hz[around])
        near = np.argsort(abs(self._frequency_hz[around] - (check.frequency_hz or 0)), kind="stable")[:_NEIGHBOURS]
        roughness = noise_of(values[np.sort(near)].astype(complex))
        is_noise = not check.passed and -check.margin < _noise_peaks(requirement) * roughness
        return "it is missed by less than the noise; average more sweeps" if is_noise else ""

    def _why_unsettled(
        self, requirement: Requirement, margins: Floats, around: np.typing.NDArray[np.intp], *, has_inside: bool
    ) -> str:
        """What keeps the points from speaking for all the frequencies between them."""
        f = self._frequency_hz
        if why := self._why_incomplete(requirement, around):
            return why
        if requirement.contour:
            return ""  # the shape is too loose for one step to decide it
        misses = margins[around] < 0
        if misses.all() and not has_inside:
            is_a_dip = _rises_toward(margins, around[0], around[-1])
            return f"it may be met between the points at {Span(f[around[0]], f[around[-1]])}" if is_a_dip else ""
        if misses.any():
            edge = requirement.span.low if misses[0] else requirement.span.high
            return f"the trace crosses the limit between the two points beside {show(edge, 'Hz', 5)}; measure there"
        if (top := _hidden_miss(f[around], margins[around])) is not None:
            return f"it may be missed between the points near {show(top, 'Hz', 5)}; sweep it more finely"
        return ""

    def _why_incomplete(self, requirement: Requirement, around: np.typing.NDArray[np.intp]) -> str:
        if not self._is_covered(requirement):
            return f"part of it lies outside the measured span, {self._measured}"
        if gap := self._gap(around):
            return f"nothing was measured from {gap}; sweep it more finely"
        return ""

    def _is_covered(self, requirement: Requirement) -> bool:
        span = requirement.span
        low = span.high / _OPEN_END if span.open_low else span.low
        high = span.low * _OPEN_END if span.open_high else span.high
        if requirement.contour and requirement.measure.over_peak and requirement.is_ceiling:
            contour = requirement.contour
            asked = np.array(contour.frequency_hz)[np.array(contour.level_db) >= -_SKIRT_SEEN_DB]
            low = asked[0]
            high = asked[-1]
        measured = self._measured
        return bool(measured.low <= low * (1 + _ROUNDING) and high <= measured.high * (1 + _ROUNDING))

    def _gap(self, around: np.typing.NDArray[np.intp]) -> Span | None:
        """The first step among these points that is wide enough to hide something."""
        f = self._frequency_hz
        steps = np.diff(f)
        first = around[:-1]
        low = f[first]
        high = f[first + 1]
        scale = np.maximum(high, self.output.bands.edges[0] if self.output.response else self._lowest_root_hz)
        beside = np.maximum(np.r_[0, steps[:-1]], np.r_[steps[1:], 0])[first]
        is_a_hole = (steps[first] > _HOLE * beside) & (steps[first] > _SMALLEST_HOLE * high)
        is_wide = steps[first] > _WIDEST_STEP * scale
        turns = np.diff(self._phase(f[around]))
        wide = np.flatnonzero(is_a_hole | is_wide | (turns > _WIDEST_TURN))
        return Span(low[wide[0]], high[wide[0]]) if len(wide) else None

    @property
    def _lowest_root_hz(self) -> float:
        return float(abs(self.roots).min()) if len(self.roots) else 0.0

    def _phase(self, frequency_hz: Floats) -> Floats:
        """The phase that the design's roots give, which only ever rises."""
        phase = np.zeros(len(frequency_hz))
        for root in self.roots:
            phase += np.arctan((frequency_hz - root.imag) / -root.real)
        return phase


def _noise_peaks(requirement: Requirement) -> float:
    """A ripple, or a deviation that is set level at one point, has the noise of two."""
    has_two_points = requirement.measure.distance and (requirement.target is None or requirement.target.level_hz)
    return 2 * _NOISE_PEAKS if has_two_points else _NOISE_PEAKS


def _rises_toward(margins: Floats, before: int, after: int) -> bool:
    """Whether the margin grows toward a gap from both sides, as it does beside a notch that no point has hit."""
    if before == 0 or after == len(margins) - 1:
        return True
    growth = min(margins[before] - margins[before - 1], margins[after] - margins[after + 1])
    return bool(growth > 0.01 * abs(margins[before]))


def _hidden_miss(frequency_hz: Floats, margins: Floats) -> float | None:
    """Where a parabola through a least margin and its neighbours dips below zero, if anywhere."""
    dips = local_maxima(-margins)
    dips = dips[(dips > 0) & (dips < len(margins) - 1)]
    slope = (margins[dips + 1] - margins[dips - 1]) / 2
    bend = margins[dips + 1] + margins[dips - 1] - 2 * margins[dips]
    lowest = margins[dips] - slope**2 / (2 * bend)
    return float(frequency_hz[dips[lowest.argmin()]]) if (lowest < 0).any() else None
