"""Setting up trials of an as-built circuit."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...base.arrays import Complexes, Floats, decibels
from ...base.errors import InputError
from ...base.limits import MAX_POINTS
from ...base.zpk import Zpk
from ...netlists.circuit import Circuit
from ...netlists.spice.write import anonymous, to_spice
from ...spec.parts.building import Built, Variable
from ...spec.requirements.requirement import REAL_REACH, Requirement, Span, passbands
from ...spec.tables.parts import Parts
from ...synth.synthesis import Synthesis
from ..analyses.eigenvalues import rough_poles
from ..analyses.sweep import Bench
from ..engines.batch import Batch
from ..engines.simulators import Engine, Segment, flat_circuit, frequencies
from ..verdicts.checks import slack
from .scoring import DELAY_STEP, Bound, Sampler, Scorer

_SEGMENT_POINTS = 8
_SPUR_WANDER = 0.02  # about how far tolerances move a resonance


def landmarks(function: Zpk) -> Complexes:
    """Where a response changes fast: its poles, and its nulls as if each were as wide as the sharpest pole."""
    nulls = function.zeros_hz.imag[function.zeros_hz != 0]
    return np.asarray(np.r_[function.poles_hz, function.poles_hz.real.max() + 1j * nulls])


def has_spurs(parts: Parts) -> bool:
    """Whether real parts add resonances of their own."""
    return bool(parts.self_resonance or parts.lead_inductance or parts.node_stray)


def spread_over(spans: Sequence[Span], points: int, roots: Complexes) -> list[Segment]:
    """Exactly that many frequencies: every span's edges, and the rest closest together near the roots."""
    edges = sorted({edge for span in spans for edge in (span.low, span.high)})
    if not len(edges) <= points <= MAX_POINTS:
        raise InputError(f"--points: give from {len(edges)} (the limits' edges) to {MAX_POINTS:,}")
    gaps = [(a, b) for a, b in pairwise(edges) if any(span.low <= a and b <= span.high for span in spans)]
    fine = [np.unique(np.r_[np.geomspace(a, b, 400), np.linspace(a, b, 400)]) for a, b in gaps]
    paths = [np.arctan((f[:, None] - roots.imag) / -roots.real).sum(1) + np.log(f) / 2 for f in fine]
    lengths = np.array([path[-1] - path[0] for path in paths]) ** 0.5
    counts = np.diff(np.rint(np.r_[0, np.cumsum(lengths)] / (lengths.sum() or 1) * (points - len(edges)))).astype(int)
    segments: list[Segment] = [(edge, edge, 1) for edge in edges]
    for f, path, count in zip(fine, paths, counts, strict=True):
        inner = np.interp(np.linspace(path[0], path[-1], count + 2)[1:-1], path, f)
        for run in np.array_split(inner, count // _SEGMENT_POINTS or count) if count else ():
            segments.append((float(run[0]), float(run[-1]), len(run)))
    return sorted(segments)


@dataclass(frozen=True)
class Trials:
    """A circuit, what varies in it, and the frequencies at which it is judged."""

    synthesis: Synthesis
    circuit: Circuit
    variables: tuple[Variable, ...]
    requirements: tuple[Requirement, ...]
    segments: list[Segment]
    scorer: Scorer

    @staticmethod
    def of(
        synthesis: Synthesis,
        built: Built,
        points: int,
        variables: Sequence[Variable] | None = None,
        demands: tuple[Requirement, ...] = (),
    ) -> "Trials":
        """Trials of `built`'s netlist. By default all that has a tolerance varies, and the as-built verdict judges."""
        design, probe, demands = synthesis.design, synthesis.probe, demands or synthesis.real_requirements
        circuit = flat_circuit(synthesis.spice(built.circuit, "as built"))
        varied = tuple(v for v in built.variables if v.tolerance) if variables is None else tuple(variables)
        normal = design.parts.distribution == "normal"
        sampler = Sampler(np.array([v.tolerance for v in varied]), tuple(v.followers for v in varied), normal)
        roots = landmarks(synthesis.prediction)
        if has_spurs(design.parts) and (own := rough_poles(circuit, design.response.reference_hz)) is not None:
            roots = np.r_[roots, -np.maximum(abs(own.real), _SPUR_WANDER * abs(own)) + 1j * own.imag]
        segments = spread_over([requirement.span for requirement in demands], points, roots)
        f, kinds = frequencies(segments), {requirement.of for requirement in demands}

        def where(span: Span) -> slice:
            return slice(np.searchsorted(f, span.low), np.searchsorted(f, span.high, "right"))

        wants_input = "return-loss" in kinds or (probe.reference and kinds != {"loss"})
        grid = np.r_[f, f * (1 + DELAY_STEP)] if "delay" in kinds else f
        batch = Batch(circuit, sampler.elements, ["out", *[probe.port or "in"] * bool(wants_input)], grid)
        bounds = tuple(
            Bound(r.of, where(r.span), r.bound + slack(r) * (1 if r.at_most else -1), r.at_most) for r in demands
        )
        passband = tuple(map(where, passbands(design.response, REAL_REACH)))
        scorer = Scorer(
            sampler, batch, f, bounds, passband, bool(probe.reference), -float(decibels(probe.transducer_scale))
        )
        return Trials(synthesis, circuit, varied, demands, segments, scorer)

    @property
    def sampler(self) -> Sampler:
        """What varies."""
        return self.scorer.sampler

    def circuit_for(self, draw: Floats) -> Circuit:
        """One trial's circuit."""
        factors = self.sampler.factors(draw[None])
        varied = (e for e in self.circuit.elements if e.name in factors)
        return self.circuit.with_values({e.name: e.value * factors[e.name][0] for e in varied})

    def bench(self, draw: Floats, engine: Engine) -> tuple[Bench, Circuit]:
        """One trial in a full simulator, and its flat circuit."""
        circuit, nodes = anonymous(self.circuit_for(draw))
        return Bench(engine, to_spice(circuit), self.synthesis.probe.renamed(nodes)), circuit

    def outputs(self, draws: Floats) -> Complexes:
        """The output voltage of each trial at each frequency."""
        volts = self.scorer.batch.voltages(self.sampler.factors(draws), len(draws))
        return volts[0, :, : len(self.scorer.frequency_hz)]
