"""Which files each command leaves, and under what names."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ...sim.inspection.result import CheckResult
from ...sim.validation import DesignResult
from ...synth.synthesis import Synthesis
from ..bench import bom_csv
from ..pages import check_page, design_page, index_page
from .documents import check_document, junit, run_document, to_text
from .exports import response_csv, touchstone
from .writing import remove_files, write_files

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RUN_FILES = ("index.html", "junit.xml", "results.json")
_PICTURES = ("schematic", "response", "passband", "residual", "phase", "delay", "return-loss", "s-plane", "stages")
_BUILT_PICTURES = ("schematic-built", "built-response", "built-passband")
_REPORT_FILES = ("report.html", *(f"{name}.png" for name in _PICTURES + _BUILT_PICTURES))
_DESIGN_ENDINGS = (".cir", ".built.cir", ".s2p", ".built.s2p", ".csv", ".built.csv", ".bom.csv")


def netlist_files(synthesis: Synthesis) -> dict[str, str]:
    """The ideal netlist, and the as-built one if there is one."""
    name, built = synthesis.design.name, synthesis.built_netlist
    return {f"{name}.cir": synthesis.netlist} | ({f"{name}.built.cir": built} if built else {})


def clear_design(out: Path, name: str) -> None:
    """Remove what an earlier run left for this design."""
    remove_files(out / name, [*_REPORT_FILES, *(name + ending for ending in _DESIGN_ENDINGS)])


def write_design(out: Path, result: DesignResult, report: bool) -> None:
    """A design's folder. The page comes last, so that where it exists the rest does."""
    files: dict[str, str | bytes] = {}
    if result.synthesis:
        files |= netlist_files(result.synthesis) | {f"{result.name}.bom.csv": bom_csv(result.synthesis)}
    if report:
        from ..plotting.figures import design_figures

        if s := result.simulation:
            for stem, trace, ports in (
                (result.name, s.ideal, s.two_port),
                (f"{result.name}.built", s.built, s.built_two_port),
            ):
                files |= {f"{stem}.csv": response_csv(trace)} if trace else {}
                files |= {f"{stem}.s2p": touchstone(ports)} if ports else {}
        pictures = _pictures(design_figures(result))
        files |= {f"{name}.png": data for name, data in pictures.items()} | {
            "report.html": design_page(result, pictures)
        }
    if files:
        write_files(out / result.name, files)


def write_run(out: Path, results: Sequence[DesignResult], report: bool) -> None:
    """The files that sum a run up."""
    files = {"junit.xml": junit(results), "results.json": to_text(run_document(results))}
    write_files(out, files | ({"index.html": index_page(results)} if report else {}))


def check_folder(out: Path, file: Path) -> Path:
    """Where a checked file's report goes: apart from any design's folder of the same stem."""
    return out / f"{file.name}.check"


def clear_check(out: Path, file: Path) -> None:
    """Remove what an earlier check of this file left."""
    remove_files(check_folder(out, file), [*_REPORT_FILES, "response.csv", "check.json"])


def write_check(out: Path, result: CheckResult) -> None:
    """A checked file's folder."""
    from ..plotting.figures import check_figures

    pictures = _pictures(check_figures(result))
    files: dict[str, str | bytes] = {f"{name}.png": data for name, data in pictures.items()}
    files |= {
        "response.csv": response_csv(result.response, result.has_phase),
        "check.json": to_text(check_document(result)),
    }
    write_files(check_folder(out, result.file), files | {"report.html": check_page(result, pictures)})


def _pictures(figures: Mapping[str, "Figure"]) -> dict[str, bytes]:
    from ..plotting.style import png

    return {name: png(figure) for name, figure in figures.items()}
