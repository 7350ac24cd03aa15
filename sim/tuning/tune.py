"""Choosing buyable values for a design, and confirming the choice."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...base.display import Displayed
from ...base.errors import InputError
from ...netlists.blocks import Part
from ...spec.parts.buying import Pieces, Shop, combined
from ...spec.under_test import CircuitUnderTest
from ..analyses.benches import benches
from ..engines.simulators import Engine
from ..tolerance.monte_carlo import CONFIRMING, Progress, ToleranceResult, run_tolerance
from ..tolerance.trials import Trials
from ..verdicts.checks import Check, outcome, worst
from ..verdicts.judging import judge_built
from .search import REACH, Choice, Search

_WOUND_DIGITS = 5


@dataclass(frozen=True)
class Candidate:
    """One set of values: its as-built checks at nominal, and its yield if the design has tolerances."""

    values: dict[str, Pieces]
    checks: tuple[Check, ...]
    tolerance: ToleranceResult | None

    @property
    def yield_(self) -> float | None:
        """The yield on fresh trials."""
        return self.tolerance.yield_ if self.tolerance else None

    @property
    def worst(self) -> Check | None:
        """The check that failed, or the one nearest to failing."""
        return worst(self.checks)


@dataclass(frozen=True, repr=False)
class TuneResult(Displayed):
    """The values that were chosen, beside plain rounding. `synthesis` is the design with them fixed."""

    synthesis: CircuitUnderTest
    engine: str
    nearest: Candidate
    tuned: Candidate
    notice: str = ""

    def __repr__(self) -> str:
        return f"<TuneResult {self.synthesis.design.name}: {outcome(self.tuned.checks)}>"

    @property
    def passed(self) -> bool:
        """Whether the chosen values meet the limits, and any least yield."""
        return outcome(self.tuned.checks) == "PASS"

    @property
    def exit_status(self) -> int:
        """0 passed; 1 if no choice that was found meets the limits."""
        return int(not self.passed)


def run_tuning(
    synthesis: CircuitUnderTest, engine: Engine, seed: int = 0, progress: Progress | None = None
) -> TuneResult:
    """Search with every real-part effect in the loop; then judge the result on fresh trials and in `engine`."""
    design, builder = synthesis.design, synthesis.builder
    free = [
        part for part in builder.parts if not part.stray and part.name not in (*design.values, *builder.terminations)
    ]
    if not design.parts.model_fields_set:
        raise InputError(
            f'{design.label}: [parts] is missing; say what can be bought, such as series = {{ C = "E24" }}'
        )
    if not free:
        raise InputError(f"{design.label}: [values] fixes every part, so nothing is left to tune; remove some")
    if seed < 0:
        raise InputError("--seed: give a whole number from 0 up")
    nearest = builder.chosen()
    base = builder.build(design.values)
    poles = sum(part.kind in "LC" for part in builder.parts)
    spans = len({requirement.span for requirement in synthesis.real_requirements}) + 4
    trials = Trials.of(synthesis, base, engine, 24 + 5 * poles + 4 * spans, base.variables)
    slots = {variable.name: slot for slot, variable in enumerate(base.variables)}
    options = [_options(builder.shop, part) for part in free]
    choices = [
        Choice(slots[part.name], np.log([combined(part.kind, p) / part.value for p in found]) if found else None)
        for part, found in zip(free, options, strict=True)
    ]
    start = np.log([combined(part.kind, nearest[part.name]) / part.value for part in free])
    best = Search(trials, None, choices, seed).best(start, progress)

    values = dict(design.values)
    for part, choice, pieces, log in zip(free, choices, options, best, strict=True):
        if choice.options is None:
            values[part.name] = (float(f"{part.value * math.exp(log):.{_WOUND_DIGITS}g}"),)
        else:
            values[part.name] = pieces[int(abs(choice.options - log).argmin())]
    before, after = (_confirmed(synthesis, chosen, engine, seed) for chosen in (nearest, values))
    if _merit(before) > _merit(after):
        after = before
    kept = {part.name: after.values[part.name] for part in builder.parts if part.name in values}
    tuned = replace(synthesis, design=design.model_copy(update={"values": kept}), built=builder.build(kept))
    return TuneResult(tuned, engine.name, before, replace(after, values=kept), engine.notice)


def _options(shop: Shop, part: Part) -> list[Pieces]:
    """All that the part may be; nothing if it may be any value."""
    if not shop.sells(part):
        return []
    return shop.options(part, part.value / math.exp(REACH), part.value * math.exp(REACH)) or [
        shop.nearest(part, part.value)
    ]


def _confirmed(synthesis: CircuitUnderTest, values: dict[str, Pieces], engine: Engine, seed: int) -> Candidate:
    built, parts = synthesis.builder.build(values), synthesis.design.parts
    checks = judge_built(benches(synthesis, built.circuit, engine), synthesis).checks
    if not parts.tolerance:
        return Candidate(values, checks, None)
    tolerance = run_tolerance(synthesis, engine, parts.trials, seed, effort=CONFIRMING, built=built)
    return Candidate(values, (*checks, *tolerance.checks), tolerance)


def _merit(candidate: Candidate) -> tuple[bool, float]:
    return outcome(candidate.checks) == "PASS", candidate.yield_ or 0.0
