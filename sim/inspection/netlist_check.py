"""A user's netlist: its response, its poles and zeros, and its verdict against a design."""

import math
from dataclasses import replace

import numpy as np

from ...base.arrays import Complexes
from ...base.display import show
from ...base.errors import InputError, SimulatorError
from ...netlists.circuit import Circuit
from ...netlists.ports import Driven, drive
from ...netlists.probe import Probe
from ...netlists.spice.read import Netlist
from ...netlists.spice.write import anonymous, to_spice
from ...spec.requirements.requirement import Span
from ...synth.synthesis import Synthesis
from ..analyses.eigenvalues import exact_poles, exact_zeros, rough_poles, states
from ..analyses.fitted_roots import fitted_roots
from ..analyses.recovery import uncancelled
from ..analyses.summary import summarise
from ..analyses.sweep import Bench, survey_for
from ..diagnosis.suspects import diagnose
from ..engines.simulators import Engine
from ..measurements.measurement import Measurement
from ..verdicts.checks import AS_BUILT, Check, growth, not_judged, stability
from ..verdicts.judging import judge_ideal, judge_real
from .result import CheckResult

_WIDE_HZ = (0.1, 1e10)
_BEYOND_THE_POLES = 100.0
_MOST_EXACT_STATES = 64
_MOST_EXACT_NODES = 100


def check_netlist(
    netlist: Netlist,
    engine: Engine,
    against: Synthesis | None,
    exact: bool,
    source: str | None,
    output: str | None,
) -> CheckResult:
    """Translate, simulate and describe a netlist; and judge it, if a design is given."""
    file = netlist.file
    driven = drive(netlist, source, output)
    circuit, nodes = anonymous(driven.circuit)
    probe = driven.probe.renamed(nodes)
    bench, notes = Bench(engine, to_spice(circuit), probe), [*driven.notes, *[engine.notice] * bool(engine.notice)]
    unit = math.sqrt(math.prod(netlist.span_hz)) if netlist.span_hz else _typical_frequency(circuit)
    try:
        span = netlist.span_hz or _span_of_interest(circuit, unit, notes)
        trace = bench.sharpened(survey_for(bench, circuit, unit, span), (), (Span(*span),))
        poles, zeros = _roots(bench, circuit, unit, span, notes)
        own = trace if probe.terminated else replace(trace, s11=None)
        result = CheckResult(file, engine.name, own, summarise(trace), True, poles, zeros)
        if against:
            bench = replace(bench, probe=_in_design_terms(probe, against, nodes, notes))
            result = _judged(result, against, exact, driven, bench, circuit, notes)
        elif (stable := _stability(circuit, unit, poles)).outcome == "FAIL":
            notes.append(f"Warning: the circuit is unstable ({stable.note}), so its AC response means nothing.")
    except (InputError, SimulatorError) as error:
        cure = "; check the wiring, --source and --output" * isinstance(error, InputError)
        raise type(error)(f"{file}: {error}{cure}") from None
    return replace(result, notes=tuple(notes))


def _typical_frequency(circuit: Circuit) -> float:
    r, henries, farads = (
        np.median([abs(e.value) for e in circuit.elements if e.kind == kind and e.value] or [0]) for kind in "RLC"
    )
    seconds = np.sqrt(henries * farads) or r * farads or henries / (r or 1) or 1e-4
    return float(np.clip(1 / (2 * np.pi * seconds), 1e-3, 1e11))


def _span_of_interest(circuit: Circuit, unit_hz: float, notes: list[str]) -> tuple[float, float]:
    poles = rough_poles(circuit, unit_hz) if circuit.is_linear else None
    span = _WIDE_HZ
    if poles is not None and len(poles):
        span = float(abs(poles).min() / _BEYOND_THE_POLES), float(abs(poles).max() * _BEYOND_THE_POLES)
    notes.append(f"It gives no span for an AC analysis, so {Span(*span)} was swept.")
    return span


def _roots(
    bench: Bench, circuit: Circuit, unit_hz: float, span: tuple[float, float], notes: list[str]
) -> tuple[Complexes | None, Complexes | None]:
    if not circuit.is_linear:
        if fitted := fitted_roots(bench, circuit, span):
            notes.append("Its poles and zeros are fitted to the small-signal sweep at ngspice's operating point.")
            return fitted.poles, fitted.zeros
        notes.append("Its poles could not be found, so nothing is known of its stability.")
        return None, None
    if states(circuit) > _MOST_EXACT_STATES or len(circuit.nodes) > _MOST_EXACT_NODES:
        notes.append("The circuit is large, so its zeros were not sought, and its poles only in double precision.")
        return rough_poles(circuit, unit_hz), None
    poles, origin_poles = exact_poles(circuit, unit_hz)
    zeros, origin_zeros = exact_zeros(circuit, bench.probe, unit_hz)
    poles, zeros = np.r_[poles, np.zeros(origin_poles)], np.r_[zeros, np.zeros(origin_zeros)]
    return uncancelled(poles, zeros, 1e-12), uncancelled(zeros, poles, 1e-12)


def _stability(circuit: Circuit, unit_hz: float, fitted: Complexes | None) -> Check:
    return stability(circuit, unit_hz, AS_BUILT) if circuit.is_linear or fitted is None else growth(fitted, AS_BUILT)


def _in_design_terms(probe: Probe, against: Synthesis, nodes: dict[str, str], notes: list[str]) -> Probe:
    wanted = against.probe
    if wanted.reference:
        probe = replace(probe, reference=probe.port or nodes.get("in"))
    if not wanted.terminated:
        return replace(probe, load_ohms=math.inf)
    ends = (probe.source_ohms, probe.load_ohms), (wanted.source_ohms, wanted.load_ohms)
    if probe.terminated and not np.allclose(*ends, rtol=0.01):
        own, asked = (" and ".join(show(ohms, "Ω") for ohms in pair) for pair in ends)
        notes.append(f"Warning: the netlist lies between {own}, but the design between {asked}.")
    return probe


def _judged(
    result: CheckResult,
    against: Synthesis,
    exact: bool,
    driven: Driven,
    bench: Bench,
    circuit: Circuit,
    notes: list[str],
) -> CheckResult:
    judged = judge_ideal(bench, circuit, against)[0] if exact else judge_real(bench, circuit, against)
    by_current, trace = driven.source.startswith("I"), judged.trace
    checks = list(judged.others)
    for requirement, check in judged.bounds.items():
        if requirement.implied and by_current:
            continue
        if requirement.of in ("loss", "gain") and by_current:
            check = not_judged(requirement, check.verdict, "the netlist is driven by a current, not by a voltage")
        elif requirement.of == "loss" and against.probe.terminated and not bench.probe.terminated:
            check = not_judged(requirement, check.verdict, "the netlist lacks a source resistor or a load resistor")
        checks.append(check)
    if not exact:
        checks.append(_stability(circuit, against.design.response.reference_hz, result.poles))
    result = replace(result, synthesis=against, judged=trace, checks=tuple(checks))
    if not any(check.judged and not check.passed for check in checks):
        return result
    found = diagnose(against, Measurement(result.file, trace.frequency_hz, trace.ratio, s11=trace.s11))
    notes += found.notes
    return replace(result, suspects=found.suspects)
