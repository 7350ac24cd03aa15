"""Searching the values that can be had for the highest yield."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...base.arrays import Floats
from ..tolerance.trials import Trials

REACH = 0.45  # how far from its exact value a part may go, as a log
_CHAINS, _SCREENING_TRIALS = 48, 16
_CAUTION = 1.5  # deviations of margin that the screening score holds back
_RACE = ((200, 60), (1000, 12), (4000, 3), (12000, 1))  # trials, and how many go on
_ROUNDS = 3
_WORK = 1e7  # annealing steps × operations in a trial: about ten seconds


@dataclass(frozen=True)
class Choice:
    """What one part may be: logs of factors on its value, rising; None for any. `slot` is its variable."""

    slot: int
    options: Floats | None


class Search:
    """Anneals many candidates on a few trials each, then races the best on more and more.

    A candidate is a row of logs, one for each choice. All candidates meet the same random trials, so that small
    differences in yield are real ones. `guard` has bounds in dB that the nominal circuit must keep besides.
    """

    def __init__(self, trials: Trials, guard: Trials | None, choices: Sequence[Choice], seed: int) -> None:
        self._trials, self._guard, self._choices = trials, guard, choices
        self._slots = [choice.slot for choice in choices]
        self._random = np.random.default_rng([seed, 1])
        self._varies = any(variable.tolerance for variable in trials.variables)
        self._draws = trials.sampler.draw(self._random, _RACE[-1][0] if self._varies else 1)
        # Mirrored draws make even a few trials fair to both ends of each tolerance.
        half = self._draws[: _SCREENING_TRIALS // 2]
        self._screening = np.r_[half, np.maximum(2 - half, 0.01)] if self._varies else half
        probes = self._random.uniform(0.98, 1.02, (200, len(trials.variables)))
        self._scale = np.maximum(trials.scorer.margins(probes * self._draws[:200]).std(0), 1e-30)
        self._ranked: dict[bytes, tuple[float, Floats]] = {}

    def best(self, start: Floats, progress: Callable[[int, int], None] | None = None) -> Floats:
        """The best candidate found; never worse, on the search's own trials, than `start`."""
        steps, report = (
            min(150 + 60 * len(start), 50 + int(_WORK / self._trials.scorer.solver.cost)),
            progress or (lambda *_: None),
        )
        for step in self._anneal(start, steps):
            report(step, steps + steps // 3)  # the races take about a third as long again
        ranked = np.array([row for _, row in sorted(self._ranked.values(), key=lambda pair: -pair[0])[:250]])
        best = self._race(np.r_[start[None], ranked]) if self._varies else ranked[0]
        for _ in range(_ROUNDS * self._varies):
            near = np.unique(self._snapped(np.array(list(self._neighbours(best)))), axis=0)
            best, before = self._race(np.r_[best[None], near[np.argsort(-self._scores(near))[:100]]]), best
            if np.array_equal(best, before):
                break
        report(steps + steps // 3, steps + steps // 3)
        return np.asarray(best)

    def _factors(self, candidates: Floats) -> Floats:
        factors = np.ones((len(candidates), len(self._trials.variables)))
        factors[:, self._slots] = np.exp(candidates)
        return factors

    def _margins(self, candidates: Floats, draws: Floats) -> Floats:
        """By candidate, trial and requirement, in units that compare."""
        found = []
        for few in np.array_split(
            self._factors(candidates), min(1 + len(candidates) * len(draws) // 4096, len(candidates))
        ):
            margins = self._trials.scorer.margins((few[:, None] * draws).reshape(-1, draws.shape[1]))
            found.append(margins.reshape(len(few), len(draws), -1) / self._scale)
        return np.concatenate(found)

    def _strayed(self, candidates: Floats) -> Floats:
        """By how many dB each candidate misses the guard."""
        if self._guard is None:
            return np.zeros(len(candidates))
        return np.asarray((-self._guard.scorer.margins(self._factors(candidates)).min(1)).clip(0))

    def _scores(self, candidates: Floats) -> Floats:
        """A margin that most boards keep. Unlike the yield, it still has a slope where every trial fails."""
        margins = self._margins(candidates, self._screening)
        kept = np.arcsinh((margins.mean(1) - _CAUTION * margins.std(1)).min(1))
        return np.asarray(kept - 3 * np.sqrt(self._strayed(candidates)))

    def _snapped(self, candidates: Floats) -> Floats:
        snapped = candidates.clip(-REACH, REACH)
        for column, choice in enumerate(self._choices):
            if choice.options is not None:
                middles = (choice.options[1:] + choice.options[:-1]) / 2
                snapped[:, column] = choice.options[np.searchsorted(middles, candidates[:, column])]
        return snapped

    def _anneal(self, start: Floats, steps: int) -> Iterator[int]:
        chains = self._snapped(np.tile(start, (_CHAINS, 1)))
        scores = self._scores(chains)
        self._remember(chains, scores)
        for step, heat in enumerate(np.geomspace(0.25, 0.004, steps)):
            moved = self._snapped(chains + self._moves(chains))
            new = self._scores(moved)
            self._remember(moved, new)
            taken = new > scores + heat * np.log(self._random.random(_CHAINS))
            chains[taken], scores[taken] = moved[taken], new[taken]
            if step % 20 == 19:  # the weakest chains start again from the strongest
                order = np.argsort(scores)
                weak, strong = order[: _CHAINS // 8], order[-(_CHAINS // 8) :]
                chains[weak], scores[weak] = chains[strong], scores[strong]
            yield step

    def _remember(self, candidates: Floats, scores: Floats) -> None:
        for row, score in zip(candidates, scores, strict=True):
            self._ranked[np.round(row, 3).tobytes()] = max(
                self._ranked.get(np.round(row, 3).tobytes(), (-np.inf, row)),
                (float(score), row.copy()),
                key=lambda pair: pair[0],
            )
        if len(self._ranked) > 5000:
            self._ranked = dict(sorted(self._ranked.items(), key=lambda item: -item[1][0])[:1000])

    def _moves(self, chains: Floats) -> Floats:
        """One part; two neighbours in opposite ways, as keeps a tank tuned; a few; or two chains' difference."""
        random, (count, width) = self._random, chains.shape
        rows, columns = np.arange(count), random.integers(width, size=count)
        least = np.array(
            [
                0.001 if c.options is None else max(np.diff(c.options).mean() if len(c.options) > 1 else 0, 0.001)
                for c in self._choices
            ]
        )
        size = np.exp(
            random.uniform(np.log(least[columns]), np.log(np.maximum(0.15, 2.5 * least[columns])))
        ) * random.choice((-1, 1), count)
        moves, kind = np.zeros_like(chains), random.integers(8, size=count)
        moves[rows, columns] = size
        partners = (columns + random.choice((-1, 1), count)) % width
        moves[rows, partners] -= size * (kind >= 2) * np.where(kind < 5, 1, random.normal(size=count))
        several = random.normal(size=chains.shape) * abs(size)[:, None] * (random.random(chains.shape) < 3 / width)
        apart = chains[random.permutation(count)] - chains[random.permutation(count)]
        moves[kind == 6] = several[kind == 6]
        moves[kind == 7] = (apart * random.uniform(0.3, 1, (count, 1)))[kind == 7]
        return moves

    def _neighbours(self, best: Floats) -> Iterator[Floats]:
        """Every step of one part or of two."""
        steps = []
        for column, choice in enumerate(self._choices):
            options = best[column] + np.array([-0.005, 0.005]) if choice.options is None else choice.options
            for option in (*options[options < best[column]][-1:], *options[options > best[column]][:1]):
                steps.append(np.eye(len(best))[column] * (option - best[column]))
        yield best
        yield from (best + step for step in steps)
        yield from (best + a + b for a, b in combinations(steps[:80], 2))

    def _race(self, candidates: Floats) -> Floats:
        """The candidate with the highest yield, the margin deciding ties. The first is in every heat."""
        strayed = self._strayed(candidates)
        candidates = candidates[strayed <= strayed[0]]
        for trials, kept in _RACE:
            least = self._margins(candidates, self._draws[:trials]).min(2)
            tie_break = np.tanh(least.mean(1) - _CAUTION * least.std(1)) / 3
            order = np.argsort(-(least >= 0).sum(1) - tie_break, kind="stable")[:kept]
            candidates = candidates[order] if kept == 1 else candidates[np.unique(np.r_[0, order])]
        return np.asarray(candidates[0])
