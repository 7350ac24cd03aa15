"""What each command prints. Each view imports its own tables, so that no command waits for another's code."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ..base.display import Table
from ..base.text import WARNING
from ..reports.tables.checks import checks_table, missed_lines, worst_margin
from .terminal import complain, say, table

if TYPE_CHECKING:
    from .._validate import Run
    from ..diagnosis.inspection.result import CheckResult
    from ..optimise.tolerance.monte_carlo import ToleranceResult
    from ..optimise.tuning.tune import TuneResult
    from ..spec.under_test import CircuitUnderTest


def _show(tables: Iterable[Table]) -> None:
    for shown in tables:
        if shown.rows:
            table(shown.title, shown.header, shown.rows, shown.caption)


def show_synthesis(result: CircuitUnderTest, written: Iterable[Path]) -> None:
    """The parts, and what was done."""
    from ..reports.tables.circuit import parts_table

    say(f"{result.design.name}: {result.summary}\n")
    _show([parts_table(result), *result.tables])
    say(*result.plain_notes, *(f"{WARNING}{warning}" for warning in result.warnings))
    say(f"Wrote {', '.join(map(str, written))}.")


def show_problems(run: Run) -> None:
    """Each error, and which engine stood in, on standard error."""
    complain(*(result.error or "" for result in run), run[0].notice)


def show_run(run: Run, first_file: Path) -> None:
    """One table, and under it all that did not pass."""
    from ..reports.tables.validation import run_table

    _show([run_table(run.designs)])
    for result in run:
        warnings = result.synthesis.warnings if result.synthesis else ()
        say(*(f"{result.name}: warning: {warning}" for warning in warnings))
        say(*(f"{result.name}: {line}" for line in missed_lines(result.checks)))
    complain(*(result.error or "" for result in run))
    passed = sum(result.passed for result in run)
    say(run[0].notice, f"{passed} of {len(run)} passed in {run[0].engine}. See {first_file}")


def show_check(result: CheckResult, out: Path | None) -> None:
    """The response, then the verdict and the suspects."""
    from ..reports.files.folders import check_folder
    from ..reports.tables.inspection import file_lines, file_tables

    _show(file_tables(result))
    say(*file_lines(result))
    if result.checks:
        say(f"{result.outcome}: {worst_margin(result.worst)}")
    if out:
        say(f"See {check_folder(out, result.file) / 'report.html'}")


def show_tolerance(result: ToleranceResult) -> None:
    """What fails, what matters, and the yield."""
    from ..reports.tables.tolerance import tolerance_tables, yield_line

    _show([*tolerance_tables(result), checks_table(result.checks)])
    say(yield_line(result), *missed_lines(result.checks), *(f"{WARNING}{warning}" for warning in result.warnings))


def show_tuning(result: TuneResult, out: Path) -> None:
    """The values, and how they fare."""
    from ..reports.tables.tuning import tune_lines, tune_tables

    _show(tune_tables(result))
    say(*tune_lines(result))
    say(f"Wrote {out / result.synthesis.design.name}.toml and its netlist.")
