"""What `tune` found."""

from ...base.display import UNITS, Table, show
from ...sim.tuning.tune import Candidate, TuneResult
from .checks import checks_table, missed_lines
from .circuit import pieces_text
from .tolerance import yield_line


def tune_tables(result: TuneResult) -> list[Table]:
    """All that `tune` shows in tables."""
    return [_values_table(result), checks_table(result.tuned.checks, f"The tuned values in {result.engine}")]


def tune_lines(result: TuneResult) -> list[str]:
    """All that it says under them."""
    lines = [yield_line(result.tuned.tolerance)] if result.tuned.tolerance else []
    if not result.passed:
        lines += ["No choice that was found meets the limits; this is the nearest.", *missed_lines(result.tuned.checks)]
    return lines


def _values_table(result: TuneResult) -> Table:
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
