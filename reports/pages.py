"""The HTML pages, and results in a notebook."""

import base64
from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from ..base.arrays import decibels
from ..base.display import Table, as_html
from ..base.text import one_line
from ..sim.inspection.result import CheckResult
from ..sim.tolerance.monte_carlo import ToleranceResult
from ..sim.tuning.tune import TuneResult
from ..sim.validation import DesignResult
from ..sim.verdicts.checks import AS_BUILT, SPECIFICATION, SYNTHESIS
from ..synth.synthesis import Synthesis
from . import tables
from .bench import bench_tables

if TYPE_CHECKING:
    from jinja2 import Environment

MEANINGS = {
    SYNTHESIS: "The ideal netlist, simulated, equals the prediction.",
    SPECIFICATION: "The ideal netlist meets the mask and the limits.",
    AS_BUILT: "With real parts it meets the limits, or the mask where there are none.",
}


@cache
def _templates() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader(__package__ or ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"line": one_line, "check_line": tables.check_line, "worst_margin": tables.worst_margin}
    environment.filters["link"] = lambda name: quote(name, errors="surrogateescape")
    return environment


def _render(template: str, pictures: Mapping[str, bytes] | None = None, **values: Any) -> str:
    embedded = {
        name: {"data": base64.b64encode(data).decode(), "width": int.from_bytes(data[16:20]) * 96 // 140}
        for name, data in (pictures or {}).items()
    }
    return _templates().get_template(template).render(pictures=embedded, **values)


def design_page(result: DesignResult, pictures: Mapping[str, bytes]) -> str:
    """One design's report, with its pictures inside it."""
    synthesis, simulation = result.synthesis, result.simulation
    costs = simulation.costs if simulation else ()
    return _render(
        "design.html",
        pictures,
        result=result,
        synthesis=synthesis,
        meanings=MEANINGS,
        passband_line=tables.passband_line(result),
        lossless_db=-decibels(synthesis.probe.transducer_scale) if synthesis else 0,
        checks={
            v: tables.checks_table([c for c in result.checks if c.verdict == v], v.capitalize())
            for v in result.verdicts
        },
        parts=tables.parts_table(synthesis) if synthesis else None,
        roots=tables.roots_table(synthesis.prediction.poles_hz, synthesis.prediction.zeros_hz) if synthesis else None,
        costs=tables.costs_table(costs, synthesis.real_requirements) if synthesis and costs else None,
        yield_line=tables.yield_line(result.tolerance) if result.tolerance else "",
        yield_tables=tables.tolerance_tables(result.tolerance) if result.tolerance else [],
        bench=bench_tables(synthesis) if synthesis else [],
    )


def index_page(results: Sequence[DesignResult]) -> str:
    """The list of a run's designs."""
    return _render("index.html", results=results, notices=dict.fromkeys(r.notice for r in results if r.notice))


def check_page(result: CheckResult, pictures: Mapping[str, bytes]) -> str:
    """A checked file's report."""
    return _render("check.html", pictures, result=result, tables=tables.file_tables(result)[::-1])


def fragment(heading: str, shown: Sequence[Table], lines: Sequence[str] = ()) -> str:
    """A heading, some lines and some tables, for a notebook."""
    return _render("fragment.html", heading=one_line(heading), tables=shown, lines=[line for line in lines if line])


@as_html.register
def _synthesis(result: Synthesis) -> str:
    shown = [tables.parts_table(result), *result.realisation.tables]
    return fragment(f"{result.design.name}: {result.summary}", shown, result.notes + result.warnings)


@as_html.register
def _design(result: DesignResult) -> str:
    lines = [result.error or "", result.notice, tables.yield_line(result.tolerance) if result.tolerance else ""]
    return fragment(f"{result.name}: {result.outcome}", [tables.checks_table(result.checks)], lines)


@as_html.register
def _tolerance(result: ToleranceResult) -> str:
    return fragment(result.name, tables.tolerance_tables(result), [tables.yield_line(result), result.notice])


@as_html.register
def _tuning(result: TuneResult) -> str:
    return fragment(
        result.synthesis.design.name,
        [tables.tune_table(result), tables.checks_table(result.tuned.checks)],
        [result.notice],
    )


@as_html.register
def _file(result: CheckResult) -> str:
    heading = result.file.name + f": {result.outcome}" * bool(result.checks)
    return fragment(heading, tables.file_tables(result), [*map(str, result.suspects), *result.notes])
