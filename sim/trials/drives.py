"""Trials of one circuit under each of the drives that a set-up needs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ...base.arrays import Complexes, Factors
from ...netlists.circuit import Circuit
from ...netlists.probe import under_drive
from ..engines.one_by_one import OneByOne
from .solvers import Job, Rebiased, Solver, choose_solver


@dataclass(frozen=True)
class Drives:
    """A solver for each drive. All give the same `nodes`, in the same blocks of trials."""

    solvers: tuple[Solver, ...]
    nodes: tuple[str, ...]

    @staticmethod
    def of(job: Job, circuits: Sequence[Circuit], *, in_full: bool = False) -> "Drives":
        """The job, with each of these circuits in the place of its own."""
        jobs = [replace(job, circuit=circuit) for circuit in circuits]
        solvers = [] if in_full else [choose_solver(each) for each in jobs]
        if in_full or any(isinstance(solver, OneByOne) for solver in solvers):  # the drives must keep in step
            solvers = [each.in_full for each in jobs]
        return Drives(tuple(solvers), tuple(job.nodes))

    @property
    def needs_ngspice(self) -> bool:
        """Whether each trial goes through ngspice, for its sweep or for its bias."""
        return any(isinstance(solver, OneByOne | Rebiased) for solver in self.solvers)

    def blocks(self, factors: Factors, trials: int) -> Iterator[tuple[slice, dict[str, Complexes]]]:
        """For each block of trials, each node's voltage under each drive. The arrays may be reused."""
        for drives in zip(*(solver.blocks(factors, trials) for solver in self.solvers), strict=True):
            volts: dict[str, Complexes] = {}
            for drive, (_, rows) in enumerate(drives):
                volts |= {under_drive(node, drive): row for node, row in zip(self.nodes, rows, strict=True)}
            yield drives[0][0], volts
