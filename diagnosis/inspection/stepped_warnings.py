"""What `check` warns of unasked: a step at which a netlist oscillates, and an amplifier that rings."""

from collections.abc import Mapping, Sequence

from ...base.text import WARNING, listing, quoted
from ...netlists.own.ports import Driven
from ...netlists.passivity import is_passive
from ...netlists.setups.loop import opamps
from ...sim.analyses.benches import anonymous_bench
from ...sim.analyses.checks import AS_BUILT
from ...sim.analyses.stability import bench_stability
from ...sim.engines.simulators import Engine
from ...spec.requirements.requirement import Requirement

_MOST_NAMED = 4


def unstable_steps(in_cases: Mapping[str, Driven], engine: Engine, unit_hz: float) -> list[str]:
    """One warning, if the circuit is unstable in any of these cases."""

    def is_unstable(driven: Driven) -> bool:
        bench = anonymous_bench(driven.circuit, driven.probe, engine)
        return bench_stability(bench, unit_hz, (unit_hz, unit_hz), AS_BUILT).outcome == "FAIL"

    names = [name for name, driven in in_cases.items() if not is_passive(driven.circuit) and is_unstable(driven)]
    return [f"{WARNING}the circuit is unstable at {listing(map(quoted, names), _MOST_NAMED)}."] if names else []


def ringing(
    in_cases: Mapping[str, Driven], demands: Sequence[Requirement], engine: Engine, unit_hz: float
) -> list[str]:
    """A warning for each amplifier that has little margin in some case, and no limit on that among the `demands`."""
    with_loops = {name: driven for name, driven in in_cases.items() if opamps(driven.circuit)}
    if not with_loops:
        return []
    from ...sim.loops.findings import loop_findings, ringing_warnings  # late, since most circuits have no loop
    from ...sim.loops.loop_gain import Loops

    asked: dict[str, list[Requirement]] = {}
    for requirement in demands:
        asked.setdefault(requirement.case, []).append(requirement)
    findings = (
        finding
        for name, driven in with_loops.items()
        for finding in loop_findings(Loops(driven.circuit, driven.probe, engine, unit_hz), asked.get(name, ()), name)
    )
    return [WARNING + warning for warning in ringing_warnings(findings)]
