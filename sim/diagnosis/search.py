"""The search for the stories that explain a measurement."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...base.arrays import Floats
from .faults import CLOSE, FOREIGN, GONE, IDEAL, ROUGH, Fault, Story, gone_value, pieces_of
from .fitting import Fit, Fitter

MOST_FAULTS = 3
_NEAR = np.arange(0.04, 0.5, 0.04)  # finely, since a narrow band leaves little room to miss by
_FAR = np.array([0.55, 0.65, 0.8, 1.0, 1.25, 1.55, 1.9, math.log(10), 3.0, math.log(100)])
_SCAN = np.r_[-_FAR[::-1], -_NEAR[::-1], _NEAR, _FAR]
_ALIKE_SCAN = np.r_[-0.7, -0.45, -0.3, -0.22, -0.15, -0.08, 0.08, 0.15, 0.22, 0.3, 0.45, 0.7]
# Each heat is so many steps of a coarse fit for so many starts, the best of the heat before.
_HEATS = ((36, 3), (14, 8))
_FINALISTS = 8
_MOST_LEADERS = 20
_FINAL_STEPS = 30
_MOST_PAIRED = 4
_MOST_STRAINED = 4
_MOST_SWAPS = 5
_LEAST_SWAP = 0.15  # the log of the ratio of two values that are worth telling apart
_FAR_BEHIND = 60.0  # in score: a coarse fit so far behind the best is not finished,
_IN_THE_RUNNING = 25.0  # and a finished one so far behind is not looked at again
_QUESTIONINGS = 2  # the first may put another story in the lead
_RESTARTS = 4
_MODEST = 1.0  # in the log of a value: before a smaller fault is believed, the story without it gets more starts
_STANDS_OUT = 1.2  # in deviations of a good part
_STRAINED = 2.2  # in deviations: a value or a stray this far out may be hiding a gross fault
_FAINT = 0.003  # and so may a smooth error larger than this
_AT_THE_NOISE = 0.012  # a fit this close leaves no gross fault to find
_MOST_WORK = 2.5e6  # solutions times unknowns: a bound on the time that does not depend on the machine

Start = tuple[Story, Floats]


class Search:
    """Adds one fault after another, each from the best of many starts, and keeps the best fit of every story."""

    def __init__(self, fitter: Fitter, slips: Iterable[Fault]) -> None:
        """`slips` are the mistakes of measurement that are possible here."""
        self._fitter = fitter
        self._model = fitter.model
        self._pieces = fitter.model.board.pieces
        self._slips = tuple(slips)
        self._fits: dict[Story, Fit] = {}
        self._defended: set[Story] = set()
        self._extended: set[Story] = set()

    def run(self) -> list[Fit]:
        """The fit of every story that was tried, the best first; none if the circuit has no solution."""
        for story in (Story(), *(Story().plus(slip) for slip in self._slips if slip.kind in ("reversed", "scale"))):
            self._fit_afresh(story)
        if not self._fits:
            return []
        for faults in range(MOST_FAULTS):
            peers = [fit for fit in self._ranked() if len(fit.story.of_parts) == faults]
            if not peers or peers[0].score > self._best.score + _IN_THE_RUNNING / 4:
                break
            self._extend(peers[0])
            if len(peers) > 1 and not self._is_close(self._best):
                self._extend(peers[1])
        if not self._is_close(self._best):
            self._try_pairs()
        for _ in range(_QUESTIONINGS):
            self._question(self._best)
        self._reconsider()
        self._try_workmanships()
        return self._ranked()

    @property
    def _best(self) -> Fit:
        return min(self._fits.values(), key=lambda fit: fit.score)

    def _ranked(self) -> list[Fit]:
        return sorted(self._fits.values(), key=lambda fit: fit.score)

    def _keep(self, fit: Fit | None) -> None:
        if fit and math.isfinite(fit.score):
            known = self._fits.get(fit.story)
            if known is None or fit.score < known.score:
                self._fits[fit.story] = fit

    def _is_close(self, fit: Fit) -> bool:
        return bool(fit.misfit.scales.max() < _AT_THE_NOISE)

    def _clean(self, story: Story, fit: Fit | None = None) -> Floats:
        """All as is usual, but for the faults' values in a fit. The rest of a poor fit has only been hiding a fault."""
        x = self._fitter.priors.of(story).mean.copy()
        if fit:
            kept = list(pieces_of(story.faults & fit.story.faults))
            kept += list(self._model.where("level")[:1]) if story.has("level") else []
            x[kept] = fit.x[kept]
        return x

    def _fit_afresh(self, story: Story, known: Fit | None = None, seed: int = 0) -> None:
        """From several starts while the fit stays poor: the tanks of a narrow band can take each other's places."""
        prior = self._fitter.priors.of(story)
        random = np.random.default_rng(seed)
        count = len(self._pieces)
        clean = self._clean(story, known)
        self._keep(self._fitter.finished(story, clean, _FINAL_STEPS))
        for attempt in range(_RESTARTS):
            if story in self._fits and self._is_close(self._fits[story]):
                return
            x = clean.copy()
            if attempt:
                x[:count] += random.normal(size=count) * prior.units[:count]
            self._race([(story, x)])

    def _race(self, starts: list[Start]) -> None:
        """Give a few steps to many starts, more to the best of them, and finish the best of those."""
        fits: list[Fit] = []
        for entrants, steps in _HEATS:
            tried = (self._fitter.fit(story, x, steps, coarse=True) for story, x in starts[:entrants])
            fits = sorted((fit for fit in tried if fit), key=lambda fit: fit.score)
            fits = list({fit.story: fit for fit in reversed(fits)}.values())
            fits.sort(key=lambda fit: fit.score)
            starts = [(fit.story, fit.x) for fit in fits]
        for fit in fits[:_FINALISTS]:
            if fit.score < fits[0].score + _FAR_BEHIND:
                self._keep(self._fitter.finished(fit.story, fit.x, _FINAL_STEPS))

    def _continue(self, story: Story, fit: Fit) -> Fit | None:
        found = self._fitter.fit(story, fit.x, _FINAL_STEPS, coarse=False, polarity=fit.polarity)
        self._keep(found)
        return found

    def _extend(self, base: Fit, *, widely: bool = False) -> None:
        """Try the base's story with each further fault."""
        if base.story in self._extended or self._fitter.work * len(base.x) > _MOST_WORK:
            return
        self._extended.add(base.story)
        for fault in self._strained(base):
            self._continue(base.story.plus(fault), base)
        strain = abs(base.x - base.prior.mean) / base.prior.units
        strain[list(pieces_of(base.story.faults))] = 0
        strain[self._model.where("delay")] = 0
        is_uneasy = strain.max() > _STRAINED or base.misfit.smooth.max() > _FAINT
        if widely or is_uneasy or not self._is_close(base):
            self._race(self._starts(base))

    def _free_pieces(self, story: Story) -> list[int]:
        taken = pieces_of(fault for fault in story.faults if fault.kind != "alike")
        return [i for i, piece in enumerate(self._pieces) if piece.can_be_wrong and i not in taken]

    def _groups(self, story: Story) -> Iterator[Fault]:
        for kind in "LC":
            members = [i for i, piece in enumerate(self._pieces) if piece.kind == kind and piece.is_soldered]
            group = Fault("alike", tuple(members))
            if len(members) > 1 and group not in story.faults:
                yield group

    def _strained(self, base: Fit) -> list[Fault]:
        """The faults that would relieve the parts which the base's fit has pulled farthest from their values."""
        strain = (base.x - base.prior.mean) / base.prior.units
        free = sorted(self._free_pieces(base.story), key=lambda i: -abs(strain[i]))
        faults = [Fault("value", (i,)) for i in free[:_MOST_STRAINED] if abs(strain[i]) > _STANDS_OUT]
        groups = self._groups(base.story)
        return faults + [group for group in groups if abs(strain[list(group.pieces)].mean()) > _STANDS_OUT]

    def _starts(self, base: Fit) -> list[Start]:
        """A start for each further fault, the most promising first."""
        story = base.story
        clean = self._clean(story, base)
        ranked = [*self._single_starts(story, clean), *self._joint_starts(story, clean)]
        ranked.sort(key=lambda entry: entry[0])
        return [start for cost, start in ranked if math.isfinite(cost)]

    def _single_starts(self, story: Story, x: Floats) -> Iterator[tuple[float, Start]]:
        state = self._fitter.state(story, x)
        if state is None:
            return
        values = np.r_[_SCAN, -GONE, GONE]
        costs = self._fitter.observed.rough_costs(self._model.scanned(x, state, values))
        free = self._free_pieces(story)
        for column, piece in enumerate(map(int, self._model.simple_pieces)):
            if piece not in free:
                continue
            # The best value on each side, since the other parts' scatter may favour the wrong one.
            for side in (np.flatnonzero(_SCAN < 0), np.flatnonzero(_SCAN > 0)):
                best = side[costs[side, column].argmin()]
                yield costs[best, column], (story.plus(Fault("value", (piece,))), _with(x, [piece], _SCAN[best]))
            for fault in (Fault("open", (piece,)), Fault("short", (piece,))) if self._pieces[piece].is_soldered else ():
                value = gone_value(self._model, fault)
                yield costs[-1 if value > 0 else -2, column], (story.plus(fault), _with(x, [piece], value))

    def _joint_starts(self, story: Story, x: Floats) -> Iterator[tuple[float, Start]]:
        """The faults that change more than one term of the equations."""
        free = self._free_pieces(story)
        couplings = [Fault("value", (i,)) for i in free if self._pieces[i].kind == "K"]
        for fault in (*self._groups(story), *couplings):
            moved = [i for i in fault.pieces if i in free]
            yield min((self._rated(story.plus(fault), _with(x, moved, log)) for log in _ALIKE_SCAN), key=lambda e: e[0])
        swaps = []
        for first, second in combinations(free, 2):
            ratio = self._swap_ratio(first, second)
            if ratio:
                swapped = _with(x, [first, second], np.array([ratio, -ratio]))
                swaps.append(self._rated(story.plus(Fault("swap", (first, second))), swapped))
        yield from sorted(swaps, key=lambda entry: entry[0])[:_MOST_SWAPS]
        state = self._fitter.state(story, x)
        if state and Fault("level") in self._slips and not story.has("level", "scale"):
            gain = np.linalg.norm(self._fitter.observed.traces[0]) / np.linalg.norm(state.curves[0])
            yield self._rated(story.plus(Fault("level")), _with(x, [self._model.where("level")[0]], math.log(gain)))

    def _swap_ratio(self, first: int, second: int) -> float:
        """The log of the second's value over the first's, if the two could have been swapped; or else 0."""
        one = self._pieces[first]
        other = self._pieces[second]
        if one.kind != other.kind or not (one.is_soldered and other.is_soldered):
            return 0.0
        ratio = math.log(other.element.value / one.element.value)
        return ratio if abs(ratio) > _LEAST_SWAP else 0.0

    def _rated(self, story: Story, x: Floats) -> tuple[float, Start]:
        state = self._fitter.state(story, x)
        return float(self._fitter.observed.rough_costs(state.curves)) if state else math.inf, (story, x)

    def _try_pairs(self) -> None:
        """Two faults can each hide the other from a search for one. A fit with every value free points at both."""
        slips = self._best.story.minus(*self._best.story.of_parts)
        loose = replace(slips, workmanship=FOREIGN)
        clean = self._clean(slips, self._best)
        starts = []
        for start in (clean, self._best.x.clip(-_MODEST, _MODEST)):
            fit = self._fitter.fit(loose, start, _FINAL_STEPS, coarse=True)
            if fit is None:
                continue
            farthest = sorted(self._free_pieces(slips), key=lambda i: -abs(fit.x[i]))[:_MOST_PAIRED]
            for pair in map(list, combinations(farthest, 2)):
                story = slips.plus(*(Fault("value", (i,)) for i in pair))
                starts.append((story, _with(clean, pair, fit.x[pair])))
        self._race(starts)

    def _question(self, best: Fit) -> None:
        """Try the best story without each of its faults, with others in its place, and in simpler words."""
        for fault in sorted(best.story.faults):
            rest = best.story.minus(fault)
            if rest not in self._fits:
                self._race([(rest, self._clean(rest, best))])
            if fault.kind in ("value", "alike"):
                self._continue(rest, best)
            if fault.pieces and abs(best.x[fault.pieces[0]]) < _MODEST and rest not in self._defended:
                self._defended.add(rest)
                self._fit_afresh(rest, best, seed=1)
            if fault.pieces and rest in self._fits:
                self._extend(self._fits[rest], widely=True)
        values = [fault for fault in best.story.of_parts if fault.kind == "value"]
        for first, second in combinations(values, 2):
            pair = first.pieces + second.pieces
            ratio = self._swap_ratio(*pair)
            if ratio * best.x[pair[0]] > 0 > ratio * best.x[pair[1]]:
                self._continue(best.story.minus(first, second).plus(Fault("swap", pair)), best)
        for fault in values:
            for gone in (Fault("open", fault.pieces), Fault("short", fault.pieces)):
                is_that_way = best.x[fault.pieces[0]] * gone_value(self._model, gone) > GONE
                if is_that_way and self._pieces[fault.pieces[0]].is_soldered:
                    self._continue(best.story.minus(fault).plus(gone), best)

    def _reconsider(self) -> None:
        """Fit the leaders again with no more trust in the model than it has earned, and with a poor calibration."""
        ranked = self._ranked()
        leaders = [fit for fit in ranked[:_MOST_LEADERS] if fit.score < ranked[0].score + _FAR_BEHIND]
        simpler = [fit for fit in ranked if fit.story.faults < ranked[0].story.faults]
        self._fitter.observed = self._fitter.observed.doubting(ranked[0].misfit)
        self._fits = {}
        for fit in {fit.story: fit for fit in (*leaders, *simpler)}.values():
            self._continue(fit.story, fit)
        for fit in (ranked[0], *simpler):
            self._continue(fit.story.plus(Fault("calibration")), fit)

    def _try_workmanships(self) -> None:
        """A part stands out or not by how well the others keep to their values."""
        ranked = self._ranked()
        leaders = [fit for fit in ranked[:_FINALISTS] if fit.score < ranked[0].score + _IN_THE_RUNNING / 2]
        for fit in leaders:
            self._continue(replace(fit.story, workmanship=ROUGH), fit)
            close = self._continue(replace(fit.story, workmanship=CLOSE), fit)
            if close and close.score < fit.score + _IN_THE_RUNNING / 4:
                self._continue(replace(fit.story, workmanship=IDEAL), close)
        blamed = set(ranked[0].story.of_parts)
        for fit in ranked:
            if set(fit.story.of_parts) < blamed:
                self._continue(replace(fit.story, workmanship=ROUGH), fit)
        slips = ranked[0].story.minus(*ranked[0].story.of_parts)
        for start in (ranked[0], self._fits.get(slips)):
            if start:
                self._continue(replace(slips, workmanship=FOREIGN), start)


def _with(x: Floats, places: list[int], values: float | Floats) -> Floats:
    changed = x.copy()
    changed[places] = values
    return changed
