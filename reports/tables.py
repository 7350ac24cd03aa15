"""Results as tables of text, which the terminal, the pages and the notebook all show."""

import math
from collections.abc import Sequence

from ..base.arrays import Complexes, decibels
from ..base.display import UNITS, Table, show
from ..base.text import one_line
from ..sim.inspection.result import CheckResult
from ..sim.tolerance.monte_carlo import ToleranceResult
from ..sim.tuning.tune import Candidate, TuneResult
from ..sim.validation import Cost, DesignResult
from ..sim.verdicts.checks import AS_BUILT, ROUNDING_DB, SPECIFICATION, SYNTHESIS, Check
from ..spec.parts.buying import Pieces
from ..spec.requirements.requirement import Requirement
from ..synth.synthesis import Synthesis

_MOST_ROOTS = 64
_SHOWN_UNITS = ("s", "dB", "°", "%")


def amount(value: float, unit: str, exact: bool = False) -> str:
    """A check's number. Unless it is an `exact` comparison's, what is under a millionth of a dB shows as 0."""
    if not math.isfinite(value):
        return "no match" if value == math.inf else "–"
    if unit == "dB" and not exact:
        return (
            f"{value:.3f} dB".replace("-0.000", "0.000") if not ROUNDING_DB < abs(value) < 1e-3 else f"{value:.1e} dB"
        )
    return show(value, unit * (unit in _SHOWN_UNITS), 2 if exact else 4).replace(" °", "°")


def _cells(check: Check) -> tuple[str, str, str]:
    exact = check.verdict == SYNTHESIS or check.unit == "relative"
    limit = ("≤ " if check.at_most else "≥ ") + show(check.limit, check.unit * (check.unit in _SHOWN_UNITS))
    has_margin = not exact and check.unit in ("dB", "s", "%") and check.judged
    return (
        amount(check.value, check.unit, exact),
        limit.replace(" °", "°"),
        amount(check.margin, check.unit) if has_margin else "",
    )


def check_line(check: Check) -> str:
    """One check in a sentence."""
    value, limit, _ = _cells(check)
    if not check.judged:
        return f"{check.name}: not judged: {check.note}"
    where = f" at {show(check.frequency_hz, 'Hz', 5)}" if check.frequency_hz else ""
    return f"{check.name}: {value}{where}, limit {limit}" + (f" ({check.note})" if check.note else "")


def worst_margin(check: Check | None) -> str:
    """The worst check in a few words."""
    if check is None:
        return ""
    value, _, margin = _cells(check)
    if check.held_exactly:
        return f"exactly at the limit, by design: {check.name}"
    return (
        f"{margin} on {check.name}"
        if margin
        else check.name + (f": {value}" if check.judged else ", which could not be judged")
    )


def checks_table(checks: Sequence[Check], title: str = "Checks") -> Table:
    """Every check, the failed ones first."""
    rows = tuple(
        (c.outcome, c.name, *_cells(c), show(c.frequency_hz, "Hz", 5) if c.frequency_hz else "", c.note)
        for c in sorted(checks, key=lambda check: check.passed)
    )
    return _trimmed(Table(title, ("Result", "Check", "Value", "Limit", "Margin", "At", "Note"), rows))


def _trimmed(table: Table) -> Table:
    """The table without its empty columns."""
    kept = [i for i in range(len(table.header)) if any(row[i] for row in table.rows)]
    header, *rows = (tuple(row[i] for i in kept) for row in (table.header, *table.rows))
    return Table(table.title, header, tuple(rows), table.caption)


def run_table(results: Sequence[DesignResult]) -> Table:
    """A row for each design."""
    rows = tuple(
        (
            one_line(r.name),
            r.outcome,
            *(r.verdicts.get(verdict, "") for verdict in (SYNTHESIS, SPECIFICATION, AS_BUILT)),
            f"{r.tolerance.yield_:.1%}" if r.tolerance else "",
            worst_margin(r.worst),
        )
        for r in results
    )
    return _trimmed(Table("", ("Design", "Result", "Synthesis", "Spec", "As built", "Yield", "Worst margin"), rows))


def passband_line(result: DesignResult) -> str:
    """The ideal circuit's gain and match in a sentence."""
    if not result.simulation:
        return ""
    figures = result.simulation.passband
    sides = {"input": figures.input_return_loss_db, "output": figures.output_return_loss_db}
    match = " and ".join(f"{abs(loss):.2f} dB at the {side}" for side, loss in sides.items() if loss is not None)
    gain = f"Peak gain {figures.gain_db:.2f} dB"
    if result.synthesis and result.synthesis.passive_ends:
        gain += f" (S21 {figures.gain_db + decibels(result.synthesis.probe.transducer_scale):.2f} dB)"
    return gain.replace("-0.00", "0.00") + (f"; least return loss in the passband {match}." if match else ".")


def pieces_text(kind: str, pieces: Pieces) -> str:
    """One part's value, or two in parallel."""
    return " ∥ ".join(show(piece, UNITS[kind], 5) for piece in pieces)


def parts_table(synthesis: Synthesis) -> Table:
    """Each part, exact and as built."""
    builder, probe = synthesis.builder, synthesis.probe
    pieces = synthesis.built.pieces if synthesis.built else {}
    changed = any(builder.value_of(part, pieces) != part.value for part in builder.parts)
    rows = [
        (
            part.name,
            show(part.value, UNITS[part.kind], 6),
            pieces_text(part.kind, pieces.get(part.name, (part.value,))) * changed,
            f"{builder.value_of(part, pieces) / part.value - 1:+.1%}" * changed,
            "wiring stray" * part.stray,
        )
        for part in builder.parts
    ]
    rows = [("RS", show(probe.source_ohms, "Ω", 6), "", "", "source")] * bool(probe.source_ohms) + rows
    rows += [("RL", show(probe.load_ohms, "Ω", 6), "", "", "load")] * math.isfinite(probe.load_ohms)
    caption = (
        f"The spread of values, largest over smallest among the coils or the capacitors, is {synthesis.spread:,.2f}."
    )
    return _trimmed(Table("Parts", ("Part", "Exact", "As built", "Off by", "Role"), tuple(rows), caption))


def costs_table(costs: Sequence[Cost], requirements: Sequence[Requirement]) -> Table:
    """What each effect of real parts does, alone, to each margin."""
    ideal = costs[0]

    def cell(value: float, base: float, unit: str, first: bool) -> str:
        change = amount(value - base, unit)
        return amount(value, unit) + ("" if first else f" ({'' if change.startswith('-') else '+'}{change})")

    rows = tuple(
        (
            cost.effect,
            cell(cost.peak_db, ideal.peak_db, "dB", cost is ideal),
            *(
                cell(a, b, r.unit, cost is ideal)
                for a, b, r in zip(cost.margins, ideal.margins, requirements, strict=True)
            ),
        )
        for cost in costs
    )
    header = ("With only", "Peak gain", *(f"Margin on {r.name}" for r in requirements))
    return Table(
        "What each effect costs", header, rows, "In brackets: the change from ideal parts. A negative margin fails."
    )


def yield_line(result: ToleranceResult) -> str:
    """The yield in a sentence."""
    low, high = result.interval
    return (
        f"Yield {result.yield_:.2%} (95% confidence: {low:.2%} to {high:.2%}) "
        f"in {result.trials:,} trials of {result.points} points, seed {result.seed}."
    )


def tolerance_tables(result: ToleranceResult) -> list[Table]:
    """Which limits fail, and which parts matter."""
    failures = tuple(
        (name, f"{share:.2%}") for name, share in sorted(result.failures.items(), key=lambda item: -item[1])
    )
    ranked = tuple(
        (s.part, f"±{s.tolerance * 100:g} %", amount(s.cost, s.requirement.unit), s.requirement.name)
        for s in result.sensitivities
    )
    caption = (
        "The margin that each part costs, alone, at the worse end of its tolerance; ranked by the share of margin used."
    )
    return [
        Table("Limits that fail", ("Limit", "Trials that fail it"), failures),
        Table("Sensitivity", ("Part", "Tolerance", "Costs", "On"), ranked, caption),
    ]


def tune_table(result: TuneResult) -> Table:
    """The values chosen, beside plain rounding."""
    both: tuple[Candidate, ...] = (result.nearest, result.tuned)
    rows = [
        (part.name, show(part.value, UNITS[part.kind], 5), *(pieces_text(part.kind, c.values[part.name]) for c in both))
        for part in result.synthesis.builder.parts
        if part.name in result.tuned.values
    ]
    if result.tuned.tolerance:
        rows.append(("Yield", "", *(f"{c.yield_:.1%}" for c in both)))
    return Table("Values", ("Part", "Exact", "Nearest", "Tuned"), tuple(rows))


def summary_table(result: CheckResult) -> Table:
    """What a file's response looks like."""
    s, f = result.summary, result.response.frequency_hz
    rows = (
        ("Span", f"{show(f[0], 'Hz')} to {show(f[-1], 'Hz')}, {len(f):,} points"),
        ("Looks like", s.shape),
        ("Peak gain", f"{amount(s.peak_db, 'dB')} at {show(s.peak_hz, 'Hz', 5)}"),
        ("Band edges, 3 dB down", " and ".join(show(edge, "Hz", 5) for edge in s.edges_hz) or "outside the span"),
        ("Bandwidth", show(s.bandwidth_hz, "Hz", 5) if s.bandwidth_hz else "–"),
        ("Ripple", amount(s.ripple_db, "dB")),
    )
    return Table("Response", ("Figure", "Value"), rows)


def roots_table(poles: Complexes, zeros: Complexes | None) -> Table:
    """Poles and zeros, each pair once."""
    rows = []
    for label, roots in (("pole", poles), ("zero", () if zeros is None else zeros)):
        if at_origin := sum(root == 0 for root in roots):
            rows.append((label, f"{at_origin} at the origin", "", ""))
        for root in sorted((r for r in roots if r != 0 and r.imag >= -1e-9 * abs(r)), key=abs):
            real = root.real if abs(root.real) > 1e-9 * abs(root) else 0.0
            paired = root.imag > 1e-9 * abs(root)
            place = show(real, "Hz", 6) + f" ± j{show(root.imag, 'Hz', 6)}" * bool(paired)
            rows.append(
                (
                    label,
                    place,
                    show(abs(root), "Hz", 6),
                    f"{abs(root) / (2 * abs(real)):.4g}" if paired and real else "",
                )
            )
    caption = f"The first {_MOST_ROOTS} of {len(rows)}; the JSON has them all." * (len(rows) > _MOST_ROOTS)
    return _trimmed(Table("Poles and zeros", ("Root", "s/2π", "Frequency", "Q"), tuple(rows[:_MOST_ROOTS]), caption))


def file_tables(result: CheckResult) -> list[Table]:
    """All that `check` shows in tables."""
    tables = [summary_table(result)]
    tables += [roots_table(result.poles, result.zeros)] if result.poles is not None and len(result.poles) else []
    return tables + ([checks_table(result.checks)] if result.checks else [])
