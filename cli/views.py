"""What each command prints."""

from collections.abc import Iterable
from pathlib import Path

from .._validate import Run
from ..base.display import Table
from ..reports import tables
from ..reports.files.folders import check_folder, netlist_files
from ..sim.inspection.result import CheckResult
from ..sim.tolerance.monte_carlo import ToleranceResult
from ..sim.tuning.tune import TuneResult
from ..sim.verdicts.checks import Check
from ..synth.synthesis import Synthesis
from .terminal import complain, say, table


def _show(*shown: Table) -> None:
    for t in shown:
        table(t.title, t.header, t.rows, t.caption)


def _missed(checks: Iterable[Check], prefix: str = "") -> list[str]:
    return [f"{prefix}{check.verdict}: {tables.check_line(check)}" for check in checks if not check.passed]


def show_synthesis(result: Synthesis, out: Path) -> None:
    """The parts, and what was done."""
    say(f"{result.design.name}: {result.summary}\n")
    _show(tables.parts_table(result), *result.realisation.tables)
    say(*result.notes, *(f"Warning: {warning}" for warning in result.warnings))
    say(f"Wrote {' and '.join(str(out / name) for name in netlist_files(result))}.")


def show_problems(run: Run) -> None:
    """Each error, and which engine stood in, on standard error."""
    complain(*(result.error or "" for result in run), run[0].notice)


def show_run(run: Run, first_file: Path) -> None:
    """One table, and under it all that did not pass."""
    _show(tables.run_table(run.designs))
    for result in run:
        say(*(f"{result.name}: warning: {text}" for text in (result.synthesis.warnings if result.synthesis else ())))
        say(*_missed(result.checks, f"{result.name}: "))
    complain(*(result.error or "" for result in run))
    say(
        run[0].notice, f"{sum(r.passed for r in run)} of {len(run.designs)} passed in {run[0].engine}. See {first_file}"
    )


def show_check(result: CheckResult, out: Path | None) -> None:
    """The response, then the verdict and the suspects."""
    _show(*tables.file_tables(result))
    say(*result.notes, *(f"Suspect: {suspect}." for suspect in result.suspects))
    say(f"{result.outcome}: {tables.worst_margin(result.worst)}" if result.checks else "")
    say(f"See {check_folder(out, result.file) / 'report.html'}" if out else "")


def show_tolerance(result: ToleranceResult) -> None:
    """What fails, what matters, and the yield."""
    _show(*tables.tolerance_tables(result), tables.checks_table(result.checks))
    say(tables.yield_line(result), *_missed(result.checks, "FAIL: "))


def show_tuning(result: TuneResult, out: Path) -> None:
    """The values, and how they fare."""
    _show(tables.tune_table(result), tables.checks_table(result.tuned.checks, f"The tuned values in {result.engine}"))
    say(tables.yield_line(result.tuned.tolerance) if result.tuned.tolerance else "")
    if not result.passed:
        say("No choice that was found meets the limits; this is the nearest.", *_missed(result.tuned.checks))
    say(f"Wrote {out / result.synthesis.design.name}.toml and its netlist.")
