"""One design, through every verdict."""

from dataclasses import dataclass, replace

from ..base.display import Displayed
from ..netlists.circuit import Circuit
from ..spec.parts.building import EFFECTS
from ..spec.requirements.requirement import IDEAL_REACH, REAL_REACH, Requirement, passbands
from ..synth.synthesis import Synthesis
from .analyses.sweep import Bench
from .analyses.trace import Trace
from .analyses.two_port import TwoPort, from_the_load, two_port
from .engines.simulators import Engine, flat_circuit
from .tolerance.monte_carlo import ToleranceResult, run_tolerance
from .verdicts.checks import AS_BUILT, SPECIFICATION, SYNTHESIS, Check, judge, outcome, stability, worst
from .verdicts.comparison import Roots
from .verdicts.judging import Judged, judge_ideal, judge_real

_QUICK_TRIALS = 10_000


@dataclass(frozen=True)
class Cost:
    """The margin of each as-built requirement, and the passband's peak gain, with one real-part effect alone."""

    effect: str
    margins: tuple[float, ...]
    peak_db: float


@dataclass(frozen=True)
class Passband:
    """The ideal circuit's peak gain, and its least return loss in the passband at each end that has a resistance."""

    gain_db: float
    input_return_loss_db: float | None
    output_return_loss_db: float | None


@dataclass(frozen=True)
class Simulation:
    """What the simulator gave for one design."""

    ideal: Trace
    roots: Roots
    passband: Passband
    two_port: TwoPort | None = None
    built: Trace | None = None
    built_two_port: TwoPort | None = None
    costs: tuple[Cost, ...] = ()


@dataclass(frozen=True, repr=False)
class DesignResult(Displayed):
    """The verdicts on one design. If it could not be run, `error` says why and nothing has passed."""

    name: str
    engine: str
    checks: tuple[Check, ...] = ()
    synthesis: Synthesis | None = None
    simulation: Simulation | None = None
    tolerance: ToleranceResult | None = None
    notice: str = ""
    error: str | None = None
    error_status: int = 0

    def __repr__(self) -> str:
        return f"<DesignResult {self.name}: {self.outcome}>"

    @property
    def passed(self) -> bool:
        """Whether it ran and every check passed."""
        return self.outcome == "PASS"

    @property
    def outcome(self) -> str:
        """PASS, FAIL, NOT JUDGED or ERROR."""
        return "ERROR" if self.error or not self.checks else outcome(self.checks)

    @property
    def verdicts(self) -> dict[str, str]:
        """The outcome of each verdict that applies: synthesis, specification, as built."""
        groups = {name: [c for c in self.checks if c.verdict == name] for name in (SYNTHESIS, SPECIFICATION, AS_BUILT)}
        return {name: outcome(checks) for name, checks in groups.items() if checks}

    @property
    def worst(self) -> Check | None:
        """The check that failed, or the one nearest to failing."""
        return worst(self.checks)

    @property
    def exit_status(self) -> int:
        """0 passed, 1 a check failed, 2 bad input, 3 the simulator failed."""
        return self.error_status or int(not self.passed)


def validate_design(synthesis: Synthesis, engine: Engine, explain: bool = True) -> DesignResult:
    """Simulate and judge. `explain` adds what only a report shows: the S-parameters and each effect's cost."""
    design, bench = synthesis.design, Bench(engine, synthesis.netlist, synthesis.probe)
    ideal, roots = judge_ideal(bench, flat_circuit(bench.netlist), synthesis)
    checks, tolerance = ideal.checks, None
    simulation = Simulation(ideal.trace, roots, _passband(synthesis, bench, ideal.trace))
    if explain:
        simulation = replace(simulation, two_port=two_port(synthesis, synthesis.builder.ideal, engine))
    if synthesis.built:
        built = judge_built(synthesis, synthesis.built.circuit, engine)
        checks += built.checks
        simulation = replace(simulation, built=built.trace)
        if explain:
            ports = two_port(synthesis, synthesis.built.circuit, engine)
            simulation = replace(simulation, built_two_port=ports, costs=_costs(synthesis, engine))
        if design.parts.tolerance:
            tolerance = run_tolerance(synthesis, engine, design.parts.trials or _QUICK_TRIALS, envelope=explain)
            checks += tolerance.checks
    return DesignResult(design.name, engine.name, checks, synthesis, simulation, tolerance, engine.notice)


def judge_built(synthesis: Synthesis, circuit: Circuit, engine: Engine) -> Judged:
    """The as-built verdict on a circuit with real parts; its one further check is for stability."""
    bench = Bench(engine, synthesis.spice(circuit, "as built"), synthesis.probe)
    flat = flat_circuit(bench.netlist)
    stable = stability(flat, synthesis.design.response.reference_hz, AS_BUILT)
    return replace(judge_real(bench, flat, synthesis), others=(stable,))


def _passband(synthesis: Synthesis, bench: Bench, trace: Trace) -> Passband:
    spans = passbands(synthesis.design.response, REAL_REACH)
    probe, match = synthesis.probe, [Requirement("", "return-loss", span, 0, False) for span in spans]
    whole = passbands(synthesis.design.response, IDEAL_REACH)
    trace = bench.sharpened(trace, match if probe.port else (), whole)
    sides: list[Trace | None] = [trace if probe.port else None, None]
    if probe.terminated:
        back = from_the_load(synthesis, synthesis.builder.ideal, bench.engine)
        sides[1] = back.sharpened(back.survey(edge for span in spans for edge in (span.low, span.high)), match, ())
    losses = [min(judge(side, r, spans, SPECIFICATION).value for r in match) if side else None for side in sides]
    return Passband(trace.peak_db(whole), *losses)


def _costs(synthesis: Synthesis, engine: Engine) -> tuple[Cost, ...]:
    assert synthesis.built
    builder, pieces = synthesis.builder, synthesis.built.pieces
    variants = {"ideal parts": builder.build({}, ()), "the values chosen": builder.build(pieces, ())}
    variants |= {
        label: builder.build({}, (key,)) for key, label in EFFECTS.items() if synthesis.design.parts.gives(key)
    }
    variants = {label: v for label, v in variants.items() if label == "ideal parts" or v.circuit != builder.ideal}
    if len(variants) > 2:
        variants["all together"] = synthesis.built
    costs = []
    for label, variant in variants.items() if len(variants) > 1 else ():
        judged = judge_built(synthesis, variant.circuit, engine)
        peak = judged.trace.peak_db(passbands(synthesis.design.response, REAL_REACH))
        margins = tuple(check.margin for check in judged.bounds.values())
        costs.append(Cost(label + " (unstable)" * (not judged.others[0].passed), margins, peak))
    return tuple(costs)
