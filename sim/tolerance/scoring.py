"""From random draws to margins and tallies. This is all that a Monte Carlo worker loads, so it imports little."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from ...base.arrays import Floats, decibels, phase_step
from ...netlists.circuit import Circuit
from ..analyses.damping import unstable_trials
from ..engines.batch import Batch

CHUNK = 2048  # trials to a random stream: fixed, so that the result does not depend on the number of jobs
WORST = 3
DELAY_STEP = 1e-7


@dataclass(frozen=True)
class Sampler:
    """What varies: each variable's tolerance, and the elements that follow a power of its factor."""

    tolerances: Floats
    followers: tuple[tuple[tuple[str, float], ...], ...]
    normal: bool

    @property
    def elements(self) -> list[str]:
        """The names of all that follow a variable."""
        return [name for group in self.followers for name, _ in group]

    def draw(self, random: np.random.Generator, count: int) -> Floats:
        """A factor for each trial and variable: uniform, or normal with the tolerance at three deviations."""
        shape = (count, len(self.tolerances))
        units = random.standard_normal(shape) / 3 if self.normal else random.uniform(-1, 1, shape)
        return np.asarray(np.maximum(1 + units * self.tolerances, 0.01))

    def chunk(self, seed: int, number: int) -> Floats:
        """The draws of one chunk of a run."""
        return self.draw(np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,))), CHUNK)

    def factors(self, draws: Floats) -> dict[str, Floats]:
        """The factor on each element that follows a variable."""
        return {name: draws[:, i] ** power for i, group in enumerate(self.followers) for name, power in group}


@dataclass(frozen=True)
class Bound:
    """A requirement on a slice of the frequencies, with what rounding may add already in `limit`."""

    of: str
    where: slice
    limit: float
    at_most: bool


@dataclass(frozen=True)
class Scorer:
    """A batch whose nodes are the output and, if needed, the input; with a delay bound it has each frequency twice."""

    sampler: Sampler
    batch: Batch
    frequency_hz: Floats
    bounds: tuple[Bound, ...]
    passband: tuple[slice, ...]
    over_input: bool
    lossless_db: float

    def margins(self, draws: Floats) -> Floats:
        """The margin of each trial on each bound; a trial meets them where none is negative."""
        kinds, points = {bound.of for bound in self.bounds}, len(self.frequency_hz)
        targets = [(b.of, b.where, b.at_most == (b.of in ("gain", "delay"))) for b in self.bounds]
        targets += [("gain", where, True) for where in self.passband if "attenuation" in kinds]
        extremes = np.empty((len(targets), len(draws)))
        for block, (out, *volts) in self.batch.blocks(self.sampler.factors(draws), len(draws)):
            response = out / volts[0] if self.over_input and volts else out
            size = abs(response)
            levels = {"gain": size, "attenuation": size, "loss": size if response is out else abs(out)}
            if "return-loss" in kinds:
                levels["return-loss"] = abs(2 * volts[0] - 1)
            if "delay" in kinds:
                radians = 2 * np.pi * DELAY_STEP * self.frequency_hz
                levels["delay"] = -phase_step(response[:, :points], response[:, points:]) / radians
            for row, (of, where, highest) in enumerate(targets):
                (np.maximum if highest else np.minimum).reduce(levels[of][:, where], axis=1, out=extremes[row, block])
        return self._to_margins(extremes)

    def _to_margins(self, extremes: Floats) -> Floats:
        peak = decibels(extremes[len(self.bounds) :].max(0, initial=0))
        no_loss: dict[str, Floats | float] = {"attenuation": peak, "loss": self.lossless_db, "return-loss": 0}
        margins = []
        for b, extreme in zip(self.bounds, extremes, strict=False):
            level = extreme if b.of == "delay" else decibels(extreme)
            level = no_loss[b.of] - level if b.of in no_loss else level
            margins.append(b.limit - level if b.at_most else level - b.limit)
        return np.asarray(np.nan_to_num(np.array(margins).T, nan=-1e3))


@dataclass(frozen=True)
class Task:
    """A range of a run's trials. `scale` makes margins compare; `unit_hz` is near the circuit's poles."""

    scorer: Scorer
    circuit: Circuit
    unit_hz: float
    scale: Floats
    seed: int
    trials: range


@dataclass(frozen=True)
class Tally:
    """How many trials passed, failed each bound and were unstable; and the worst, as (margin, number)."""

    passes: int
    failures: np.typing.NDArray[np.intp]
    unstable: int
    worst: list[tuple[float, int]]

    def __add__(self, other: "Tally") -> "Tally":
        worst = sorted(self.worst + other.worst)[:WORST]
        return Tally(self.passes + other.passes, self.failures + other.failures, self.unstable + other.unstable, worst)


def tally(task: Task) -> Tally:
    """Run a task's trials. An unstable one fails, whatever its sweep looks like."""
    sampler = task.scorer.sampler

    def chunk(start: int) -> Tally:
        draws = sampler.chunk(task.seed, start // CHUNK)[: task.trials.stop - start]
        margins = task.scorer.margins(draws)
        unstable = unstable_trials(task.circuit, sampler.factors(draws), len(draws), task.unit_hz)
        least = (margins / task.scale).min(1)
        worst = [(float(least[i]), start + int(i)) for i in np.argsort(least, kind="stable")[:WORST]]
        return Tally(int(((least >= 0) & ~unstable).sum()), (margins < 0).sum(0), int(unstable.sum()), worst)

    return reduce(Tally.__add__, map(chunk, task.trials[::CHUNK]))
