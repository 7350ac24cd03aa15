"""Monte Carlo yield."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ...base.arrays import Floats, decibels
from ...base.display import Displayed
from ...base.errors import InputError, SimulatorError
from ...base.limits import MAX_TRIALS
from ...spec.parts.building import Built
from ...spec.requirements.requirement import Requirement
from ...synth.synthesis import Synthesis
from ..engines.batch import Batch
from ..engines.pool import in_parallel
from ..engines.simulators import Builtin, Engine
from ..verdicts.checks import AS_BUILT, Check, at_most, outcome
from ..verdicts.judging import judge_real
from .scoring import CHUNK, Tally, Task, tally
from .trials import Trials, has_spurs

_POINTS = (401, 1601, 6401, 25601)  # the default, and what it rises to while that misses failures
_AUDITED, _MOST_MISSED, _PLAIN_POLES = 24, 1, 24
AGREEMENT = 1e-6  # between a trial and its replay, relative, down to 120 dB below the peak
_CHUNKS_PER_TASK = 64
_RANDOM = 3
_ENVELOPE_TRIALS = 1000
_SMALL_JOB = 2e7  # trials × points below which starting workers costs more than it saves

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Sensitivity:
    """The most margin that one part costs, alone, at either end of its tolerance; and on which requirement."""

    part: str
    tolerance: float
    cost: float
    requirement: Requirement


@dataclass(frozen=True)
class Envelope:
    """The lowest and highest response in dB among the first trials."""

    frequency_hz: Floats
    low_db: Floats
    high_db: Floats
    trials: int


@dataclass(frozen=True, repr=False)
class ToleranceResult(Displayed):
    """The share of boards that meet the limits. `failures` holds the share that fails each of them."""

    name: str
    engine: str
    trials: int
    passes: int
    seed: int
    points: int
    failures: dict[str, float]
    sensitivities: tuple[Sensitivity, ...]
    checks: tuple[Check, ...]
    envelope: Envelope | None = None
    notice: str = ""

    def __repr__(self) -> str:
        return f"<ToleranceResult {self.name}: yield {self.yield_:.2%} of {self.trials:,} trials>"

    @property
    def yield_(self) -> float:
        """The share of trials that met every limit."""
        return self.passes / self.trials

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's 95 % confidence interval of the yield."""
        z, n = 1.959964, self.trials
        centre = (self.passes + z**2 / 2) / (n + z**2)
        half = z * math.sqrt(self.passes * (n - self.passes) / n + z**2 / 4) / (n + z**2)
        return max(centre - half, 0.0), min(centre + half, 1.0)

    @property
    def passed(self) -> bool:
        """Whether the replays agree, and the yield is at least what the design demands."""
        return outcome(self.checks) == "PASS"

    @property
    def exit_status(self) -> int:
        """0 passed, 1 a check failed."""
        return int(not self.passed)


def run_tolerance(
    synthesis: Synthesis,
    engine: Engine,
    count: int,
    seed: int = 0,
    points: int | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
    built: Built | None = None,
    envelope: bool = False,
) -> ToleranceResult:
    """Run the trials in the built-in engine, then replay the worst and a few others in `engine`."""
    design, built = synthesis.design, built or synthesis.built
    if not 1 <= count <= MAX_TRIALS:
        raise InputError(f"--trials: give a number from 1 to {MAX_TRIALS:,}")
    if seed < 0:
        raise InputError("--seed: give a whole number from 0 up")
    if not built or not design.parts.tolerance:
        raise InputError(f'{design.label}: [parts] tolerance: is missing; add one, such as {{ L = "5%", C = "2%" }}')
    trials, audit = _fine_enough(synthesis, built, seed, points)
    if not trials.variables and any(design.parts.tolerance.values()):
        raise InputError(
            f"{design.label}: [parts] tolerance: it matches no part of this circuit; name a kind that is there"
        )
    sensitivities, scale = _sensitivities(trials)
    whole = Task(trials.scorer, trials.circuit, design.response.reference_hz, scale, seed, range(count))
    total = reduce(Tally.__add__, _tallies(whole, jobs, progress))
    others = np.random.default_rng([seed, count]).integers(count, size=_RANDOM)
    numbers = sorted({*(number for _, number in total.worst), *others})
    checks = [
        _replay(trials, np.array([trials.sampler.chunk(seed, n // CHUNK)[n % CHUNK] for n in numbers]), engine),
        *audit,
    ]
    if (least := design.parts.min_yield) is not None:
        share = total.passes / count
        checks.append(Check("yield", AS_BUILT, share >= least, 100 * share, 100 * least, "%", at_most=False))
    shares: dict[str, float] = {}
    for requirement, failed in zip(trials.requirements, total.failures, strict=True):
        shares[requirement.name] = max(float(failed / count), shares.get(requirement.name, 0))
    if not trials.circuit.is_passive:
        shares["stability"] = total.unstable / count
    return ToleranceResult(
        name=design.name,
        engine=engine.name,
        trials=count,
        passes=total.passes,
        seed=seed,
        points=len(trials.scorer.frequency_hz),
        failures=shares,
        sensitivities=sensitivities,
        checks=tuple(checks),
        envelope=_envelope(trials, trials.sampler.chunk(seed, 0)[: min(count, _ENVELOPE_TRIALS)]) if envelope else None,
        notice=engine.notice,
    )


def _fine_enough(synthesis: Synthesis, built: Built, seed: int, points: int | None) -> tuple[Trials, list[Check]]:
    """The trials on a grid; where narrow features could slip between its points, some get the full verdict too."""
    trials = Trials.of(synthesis, built, _POINTS[0] if points is None else points)
    if not has_spurs(synthesis.design.parts) and len(synthesis.prediction.poles) <= _PLAIN_POLES:
        return trials, []
    draws = trials.sampler.chunk(seed, 0)[:_AUDITED]
    fails = np.array(
        [outcome(judge_real(*trials.bench(draw, Builtin()), synthesis).checks) != "PASS" for draw in draws]
    )

    def missed() -> int:
        return int((fails & (trials.scorer.margins(draws) >= 0).all(1)).sum())

    for more in _POINTS[1:] if points is None else ():
        if missed() > _MOST_MISSED:
            trials = Trials.of(synthesis, built, more)
    note = f"of {_AUDITED} swept to their true extremes; if this fails, the yield is too high: raise --points"
    return trials, [at_most("failures between the points", AS_BUILT, missed(), _MOST_MISSED, "trials", note)]


def _tallies(whole: Task, jobs: int, progress: Progress | None) -> Iterator[Tally]:
    count, done = len(whole.trials), 0
    jobs = jobs if count * len(whole.scorer.frequency_hz) > _SMALL_JOB else 1
    step = CHUNK * min(max(count // (CHUNK * 32 * jobs), 1), _CHUNKS_PER_TASK)
    tasks = [replace(whole, trials=whole.trials[start : start + step]) for start in range(0, count, step)]
    with closing(in_parallel(tally, tasks, jobs, join_in=True)) as results:
        for index, result in results:
            if isinstance(result, SimulatorError):
                raise result
            done += len(tasks[index].trials)
            if progress:
                progress(done, count)
            yield result


def _sensitivities(trials: Trials) -> tuple[tuple[Sensitivity, ...], Floats]:
    """The parts ranked, and a scale for each requirement by which margins in dB and in seconds compare."""
    steps = np.diag([variable.tolerance for variable in trials.variables])
    nominal, *moved = trials.scorer.margins(1 + np.r_[np.zeros((1, len(steps))), steps, -steps])
    costs = (nominal - np.array(moved).reshape(2, len(steps), len(nominal)).min(0)).clip(0)
    scale = np.maximum(np.maximum(nominal, np.sqrt((costs**2).sum(0))), 1e-30)
    found = [
        (
            (row / scale).max(),
            Sensitivity(v.name, v.tolerance, float(row[k := (row / scale).argmax()]), trials.requirements[k]),
        )
        for v, row in zip(trials.variables, costs, strict=True)
    ]
    return tuple(item for _, item in sorted(found, key=lambda pair: -round(pair[0], 9))), scale


def _replay(trials: Trials, draws: Floats, engine: Engine) -> Check:
    errors, peak = [], trials.synthesis.prediction.peak()
    for draw, fast in zip(draws, trials.outputs(draws), strict=True):
        slow = trials.bench(draw, engine)[0].measure(trials.segments).ratio
        errors.append((abs(fast - slow) / np.maximum(abs(slow), 1e-6 * max(abs(slow).max(), peak))).max())
    note = f"the {len(draws)} worst and random trials, run again in {engine.name}"
    return at_most("replay error", AS_BUILT, float(np.max(errors)), AGREEMENT, "relative", note)


def _envelope(trials: Trials, draws: Floats) -> Envelope:
    edges, reference = trials.synthesis.design.response.edges, trials.synthesis.probe.reference
    width = edges[-1] - edges[0] or edges[0]
    near = np.linspace(max(edges[0] - 2 * width, edges[0] / 20), edges[-1] + 2 * width, 400)
    grid = np.unique(np.r_[np.geomspace(edges[0] / 100, edges[-1] * 100, 400), near, trials.scorer.frequency_hz[:1000]])
    batch = Batch(trials.circuit, trials.sampler.elements, ["out", *[reference or ""] * bool(reference)], grid)
    volts = batch.voltages(trials.sampler.factors(draws), len(draws))
    level = abs(volts[0] / volts[1] if reference else volts[0])
    return Envelope(grid, decibels(np.nanmin(level, 0)), decibels(np.nanmax(level, 0)), len(draws))
