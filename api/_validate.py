"""Validating many designs at once."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from ._designs import load_design
from .base.errors import InputError, PolebenchError, SimulatorError, unexpected
from .reports.files.folders import RUN_FILES, clear_design, write_design, write_run
from .reports.files.writing import remove_files
from .reports.pages import fragment
from .reports.tables import run_table
from .sim.engines.pool import in_parallel, job_count
from .sim.engines.simulators import Engine, choose_engine
from .sim.validation import DesignResult, validate_design
from .spec.design import Design
from .synth.synthesis import synthesise

Given = Design | str | os.PathLike[str]


@dataclass(frozen=True, repr=False)
class Run:
    """The results of one `validate`, in the order given. Index it by position or by name."""

    designs: tuple[DesignResult, ...]

    def __repr__(self) -> str:
        return f"<Run: {sum(result.passed for result in self)} of {len(self.designs)} passed>"

    def _repr_html_(self) -> str:
        lines = dict.fromkeys(line for result in self for line in (result.notice, result.error or ""))
        return fragment(repr(self)[6:-1], [run_table(self.designs)], list(lines))

    def __iter__(self) -> Iterator[DesignResult]:
        return iter(self.designs)

    def __len__(self) -> int:
        return len(self.designs)

    def __getitem__(self, key: int | str) -> DesignResult:
        return self.designs[key] if isinstance(key, int) else {result.name: result for result in self}[key]

    @property
    def passed(self) -> bool:
        """Whether every design passed."""
        return all(result.passed for result in self)

    @property
    def exit_status(self) -> int:
        """The gravest of the designs': 0 passed, 1 a check failed, 2 bad input, 3 the simulator failed."""
        return max(result.exit_status for result in self)


@dataclass(frozen=True)
class _Job:
    source: Design | Path
    name: str
    engine: Engine
    out: Path | None
    report: bool


def validate(
    *designs: Given | Iterable[Given],
    out: str | Path | None = None,
    engine: str = "auto",
    jobs: int | None = None,
    report: bool = True,
    progress: Callable[[int, int], None] | None = None,
) -> Run:
    """Synthesise, simulate and judge designs, files or folders (by default `designs`), and report under `out`.

    A design that cannot be run gets a result with its `error`, and the others go on. `progress` is called with the
    number done and the number in all.
    """
    folder = None if out is None else Path(out)
    if folder:
        remove_files(folder, RUN_FILES)
    sources = _sources(designs or ("designs",))
    names = _unique_names(sources)
    if folder:
        for source, name in zip(sources, names, strict=True):
            path = source.path if isinstance(source, Design) else source
            if path and os.path.realpath(path.parent) == os.path.realpath(folder / name):
                raise InputError(f"{path}: its results would replace files in its own folder; choose another --out")
        for name in names:
            clear_design(folder, name)
    simulator = choose_engine(engine)
    work = [_Job(source, name, simulator, folder, report) for source, name in zip(sources, names, strict=True)]
    results: dict[int, DesignResult] = {}
    try:
        if progress:
            progress(0, len(work))
        with closing(in_parallel(_run, work, job_count(jobs))) as outcomes:
            for index, outcome in outcomes:
                results[index] = _abandoned(work[index], outcome) if isinstance(outcome, SimulatorError) else outcome
                if progress:
                    progress(len(results), len(work))
    finally:
        for index, job in enumerate(work):
            if job.out and index not in results:
                clear_design(job.out, job.name)
    run = Run(tuple(results[index] for index in range(len(work))))
    if folder:
        write_run(folder, run.designs, report)
    return run


def _sources(given: Iterable[Given | Iterable[Given]]) -> list[Design | Path]:
    found: list[Design | Path] = []
    for item in given:
        if isinstance(item, Design):
            found.append(item)
        elif not isinstance(item, str | os.PathLike):
            found += _sources(item)
        elif os.path.isdir(item):  # noqa: PTH112  (Path.is_dir raises on a name that is too long)
            inside = sorted(
                p for p in Path(item).iterdir() if p.suffix.lower() == ".toml" and not p.name.startswith(".")
            )
            if not inside:
                raise InputError(
                    f"{item}: this folder has no .toml design; `polebench new` lists examples to start from"
                )
            found += inside
        else:
            found.append(Path(item))
    if not found:
        raise InputError("there is no design to validate; name a file or a folder")
    return found


def _unique_names(sources: list[Design | Path]) -> list[str]:
    """Each design's name, with -2, -3 and so on where two would share a folder, even on a disk blind to case."""
    wanted = [(source.name if isinstance(source, Design) else source.stem).strip(".") or "design" for source in sources]
    taken, reserved, names = set(RUN_FILES), {name.casefold() for name in wanted}, []
    for name in wanted:
        if name.casefold() in taken:
            name = next(new for n in count(2) if (new := f"{name}-{n}").casefold() not in taken | reserved)
        taken.add(name.casefold())
        names.append(name)
    return names


def _run(job: _Job) -> DesignResult:
    result = DesignResult(job.name, job.engine.name, notice=job.engine.notice)
    try:
        design = job.source if isinstance(job.source, Design) else load_design(job.source)
        result = replace(result, synthesis=synthesise(design.model_copy(update={"name": job.name})))
        assert result.synthesis
        result = validate_design(result.synthesis, job.engine, explain=job.report)
        return _written(job, result)
    except Exception as error:
        if os.environ.get("POLEBENCH_DEBUG") and not isinstance(error, PolebenchError):
            raise
        return _written(job, _failed(job, result, error))


def _failed(job: _Job, result: DesignResult, error: Exception) -> DesignResult:
    label = job.source.label if isinstance(job.source, Design) else job.source
    if isinstance(error, PolebenchError):
        message, status = (
            str(error) if result.synthesis is None and isinstance(error, InputError) else f"{label}: {error}",
            error.exit_status,
        )
    else:
        message, status = f"{label}: {unexpected(error)}", SimulatorError.exit_status
    return DesignResult(
        job.name, result.engine, synthesis=result.synthesis, notice=result.notice, error=message, error_status=status
    )


def _written(job: _Job, result: DesignResult) -> DesignResult:
    if job.out:
        write_design(job.out, result, job.report)
    return result


def _abandoned(job: _Job, error: SimulatorError) -> DesignResult:
    """The result of a design whose worker died."""
    if job.out:
        clear_design(job.out, job.name)
    return _written(job, _failed(job, DesignResult(job.name, job.engine.name, notice=job.engine.notice), error))
