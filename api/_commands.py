"""The functions behind `synth`, `check`, `tolerance` and `tune`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ._designs import load_design
from ._validate import Given, Run
from .base.errors import InputError
from .base.limits import MAX_DESIGN_BYTES
from .base.text import read_text
from .netlists.files import is_circuit_file, read_circuit
from .reports.bench import bom_csv
from .reports.files import documents
from .reports.files.exports import TUNED_MARK, design_toml
from .reports.files.folders import clear_check, netlist_files, write_check
from .reports.files.writing import remove_files, write_files
from .sim.engines.pool import job_count
from .sim.engines.simulators import choose_engine
from .sim.inspection.measurement_check import check_measurement
from .sim.inspection.netlist_check import check_netlist
from .sim.inspection.result import CheckResult
from .sim.measurements.files import read_measurement
from .sim.tolerance.monte_carlo import ToleranceResult, run_tolerance
from .sim.tuning.tune import TuneResult, run_tuning
from .sim.validation import DesignResult
from .spec.design import Design
from .synth import synthesis
from .synth.synthesis import Synthesis

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DEFAULT_TRIALS = 100_000


def synthesise(design: Given, *, out: str | Path | None = None) -> Synthesis:
    """Work out a design's circuit. Under `out`, write its netlists and its bill of materials."""
    result = synthesis.synthesise(design if isinstance(design, Design) else load_design(Path(design)))
    if out is not None:
        name = result.design.name
        remove_files(Path(out), [f"{name}.built.cir"])
        write_files(Path(out), netlist_files(result) | {f"{name}.bom.csv": bom_csv(result)})
    return result


def check(
    file: str | Path,
    *,
    against: Given | None = None,
    exact: bool = False,
    source: str | None = None,
    output: str | None = None,
    engine: str = "auto",
    out: str | Path | None = None,
) -> CheckResult:
    """The response of a netlist or a measurement; `against` a design, also its verdict and the parts that seem off.

    With `exact`, a netlist must equal the prediction. `output` is a node, "node,node", or a Bode file's trace.
    """
    path = Path(file)
    if out is not None:
        clear_check(Path(out), path)
    if exact and against is None:
        raise InputError(f"{path}: --exact needs a design to compare with; give --against DESIGN")
    if path.suffix.lower() == ".toml":
        raise InputError(f"{path}: this is a design file; use `polebench validate`, or give it to --against")
    measured = None if is_circuit_file(path) else read_measurement(path, output)
    wanted = None if against is None else synthesise(against)
    if measured is None:
        result = check_netlist(read_circuit(path), choose_engine(engine), wanted, exact, source, output)
    elif exact or source:
        flag = "--exact" if exact else "--source"
        raise InputError(f"{path}: {flag} is for netlists, and this is a measurement; leave it out")
    else:
        result = check_measurement(measured, wanted)
    if out is not None:
        write_check(Path(out), result)
    return result


def tolerance(
    design: Given,
    *,
    trials: int | None = None,
    seed: int = 0,
    points: int | None = None,
    jobs: int | None = None,
    engine: str = "auto",
    progress: Callable[[int, int], None] | None = None,
) -> ToleranceResult:
    """The Monte Carlo yield, which depends on the seed and never on `jobs`. `engine` replays some of the trials."""
    found = synthesise(design)
    count = (found.design.parts.trials or _DEFAULT_TRIALS) if trials is None else trials
    grid = None if points is None else int(points)
    return run_tolerance(found, choose_engine(engine), int(count), int(seed), grid, job_count(jobs), progress)


def tune(
    design: Given,
    *,
    out: str | Path | None = None,
    seed: int = 0,
    engine: str = "auto",
    progress: Callable[[int, int], None] | None = None,
) -> TuneResult:
    """Choose buyable values for the highest yield. Under `out`, write the design with them, and its netlist."""
    found = synthesise(design)
    name, path = found.design.name, found.design.path
    target = None if out is None else Path(out, f"{name}.toml")
    if target and path and target.exists() and target.samefile(path):
        raise InputError(f"{path}: the tuned design would replace this file; choose another --out")
    if target and target.exists() and TUNED_MARK not in read_text(target, MAX_DESIGN_BYTES):
        raise InputError(f"{target}: exists, and tune did not write it; move it, or choose another --out")
    result = run_tuning(found, choose_engine(engine), seed, progress)
    if target:
        tuned = result.synthesis
        files = {f"{name}.built.cir": tuned.built_netlist or "", f"{name}.bom.csv": bom_csv(tuned)}
        write_files(target.parent, files | {target.name: design_toml(tuned.design, target.parent)})
    return result


def figures(result: Synthesis | DesignResult | CheckResult) -> "dict[str, Figure]":
    """A result's figures as Matplotlib objects, under the names that their PNGs have."""
    from .reports.plotting.figures import check_figures, design_figures, synthesis_figures

    if isinstance(result, Synthesis):
        return synthesis_figures(result)
    if isinstance(result, DesignResult):
        return design_figures(result)
    if isinstance(result, CheckResult):
        return check_figures(result)
    raise TypeError("figures() takes a Synthesis, a CheckResult, or one design's result, such as run[0]")


def to_json(result: Run | DesignResult | Synthesis | CheckResult | ToleranceResult | TuneResult) -> str:
    """The JSON that the matching command prints with --json."""
    match result:
        case Run():
            document = documents.run_document(result.designs)
        case DesignResult():
            document = documents.design_document(result)
        case Synthesis():
            document = documents.synthesis_document(result)
        case CheckResult():
            document = documents.check_document(result)
        case ToleranceResult():
            document = documents.tolerance_document(result)
        case TuneResult():
            document = documents.tune_document(result)
        case _:
            raise TypeError("to_json() takes the result of synthesise, validate, check, tolerance or tune")
    return documents.to_text(document)
