"""The search for the stories that explain a measurement."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations

import numpy as np

from .board_model import Indices
from .candidates import Candidates, Start, mirrored, with_values
from .faults import CLOSE, FOREIGN, GONE, IDEAL, ROUGH, Fault, Story, gone_value, pieces_of
from .fitting import Fit, Fitter

MOST_FAULTS = 3
# Each heat is so many steps of a coarse fit for so many starts, the best of the heat before.
_HEATS = ((36, 3), (14, 8))
_FINALISTS = 8
_MOST_LEADERS = 20
_FINAL_STEPS = 30
_MOST_PAIRED = 4
_FAR_BEHIND = 60.0  # in score: a coarse fit so far behind the best is not finished,
_IN_THE_RUNNING = 25.0  # and a finished one so far behind is not looked at again
_QUESTIONINGS = 2  # the first may put another story in the lead
_MOST_HEARINGS = 3
_NEAR_THE_LEAD = 11.0
# By how many deviations the values scatter, and by how many the couplings move, each in its turn.
_RESTARTS = ((0, [0]), (1, [1]), (1, [-1]), (0, [1, -1]), (0, [-1, 1]), (1, [0]))
_MODEST = 1.0  # in the log of a value: before a smaller fault is believed, the story without it gets more starts
_STRAINED = 2.2  # in deviations: a value or a stray this far out may be hiding a gross fault
_FAINT = 0.003  # and so may a smooth error larger than this
_AT_THE_NOISE = 0.012  # a fit this close leaves no gross fault to find
_MOST_WORK = 2.5e6  # solutions times unknowns: a bound on the time that does not depend on the machine


class Search:
    """Adds one fault after another, each from the best of many starts, and keeps the best fit of every story."""

    def __init__(self, fitter: Fitter, slips: Iterable[Fault], mirror: Indices | None) -> None:
        """`slips` are the mistakes of measurement that are possible here. `mirror` is that of a symmetric circuit."""
        self._mirror = mirror
        self._fitter = fitter
        self._model = fitter.model
        self._pieces = fitter.model.board.pieces
        self._slips = tuple(slips)
        self._candidates = Candidates(fitter, self._slips)
        self._fits: dict[Story, Fit] = {}
        self._defended: set[Story] = set()
        self._extended: set[Story] = set()
        self._raced: set[Story] = set()
        self._heard: set[Story] = set()

    def run(self) -> list[Fit]:
        """The fit of every story that was tried, the best first; none if the circuit has no solution."""
        for story in (Story(), *(Story().plus(slip) for slip in self._slips if slip.kind in ("reversed", "scale"))):
            self._fit_afresh(story)
        if not self._fits:
            return []
        self._try_breaks()
        for faults in range(MOST_FAULTS):
            peers = [fit for fit in self._ranked() if len(fit.story.of_parts) == faults]
            if not peers or peers[0].score > self._best.score + _IN_THE_RUNNING / 4:
                break
            if peers[0].story.has("open", "short") and not self._is_close(peers[0]):
                self._defend(peers[0].story, peers[0])
            self._extend(self._fits[peers[0].story])
            if len(peers) > 1 and not self._is_close(self._best):
                self._extend(peers[1])
        if not self._is_close(self._best) or len(pieces_of(self._best.story.faults)) > 1:
            self._try_pairs()
        for _ in range(_QUESTIONINGS):
            self._question(self._best)
        self._race(self._candidates.lookalikes(self._best))
        self._hear_other_groups(self._best)
        self._hear_neighbours()
        self._reconsider()
        self._hear_neighbours()
        if not self._fitter.observed.is_dead:  # a dead board shows nothing of its good parts
            self._try_workmanships()
            self._hear_neighbours()
        self._hear_mirror_images()
        return self._ranked()

    @property
    def _best(self) -> Fit:
        return min(self._fits.values(), key=lambda fit: fit.score)

    @property
    def _is_spent(self) -> bool:
        return self._fitter.work * len(self._model.unknowns) > _MOST_WORK

    def _ranked(self) -> list[Fit]:
        return sorted(self._fits.values(), key=lambda fit: fit.score)

    def _keep(self, fit: Fit | None) -> None:
        if fit and math.isfinite(fit.score):
            known = self._fits.get(fit.story)
            if known is None or fit.score < known.score:
                self._fits[fit.story] = fit

    def _is_close(self, fit: Fit) -> bool:
        return bool(fit.misfit.scales.max() < _AT_THE_NOISE)

    def _is_as_close_as_the_best(self, story: Story) -> bool:
        fit = self._fits.get(story)
        return bool(fit and self._is_close(fit) and fit.misfit.cost < self._best.misfit.cost + _NEAR_THE_LEAD)

    def _fit_afresh(self, story: Story, known: Fit | None = None, seed: int = 0) -> None:
        """From several starts while the fit stays poor.

        The tanks of a narrow band can take each other's places. And what passes a short by may come through the coils'
        coupling, with either sign.
        """
        units = self._fitter.priors.of(story).units
        random = np.random.default_rng(seed)
        values = self._model.where("value")
        couplings = self._model.where("coil_coupling")
        clean = self._candidates.clean(story, known)
        self._keep(self._fitter.finished(story, clean, _FINAL_STEPS))
        for scatter, moves in _RESTARTS:
            if self._is_as_close_as_the_best(story):
                return
            x = clean.copy()
            x[values] += scatter * random.normal(size=len(values)) * units[values]
            x[couplings] += np.resize(moves, len(couplings)) * units[couplings]
            self._race([(story, x)])

    def _defend(self, story: Story, known: Fit) -> None:
        """More starts for a story, before one with a further fault is believed."""
        if story not in self._defended:
            self._defended.add(story)
            self._fit_afresh(story, known, seed=1)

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
        if base.story in self._raced or self._is_spent:
            return
        if base.story not in self._extended:
            self._extended.add(base.story)
            for fault in self._candidates.strained(base):
                self._continue(base.story.plus(fault), base)
        strain = abs(base.x - base.prior.mean) / base.prior.units
        strain[list(pieces_of(base.story.faults))] = 0
        strain[self._model.where("delay")] = 0
        is_uneasy = strain.max() > _STRAINED or base.misfit.smooth.max() > _FAINT
        if widely or is_uneasy or not self._is_close(base):
            self._raced.add(base.story)
            self._race(self._candidates.starts(base))

    def _try_breaks(self) -> None:
        """All dead boards have much the same magnitudes, so a race on those would choose at random."""
        observed = self._fitter.observed
        if observed.is_dead and not observed.is_blind:
            for story, x in self._candidates.breaks(Story()):
                self._keep(self._fitter.finished(story, x, _FINAL_STEPS))

    def _try_pairs(self) -> None:
        """Two faults can each hide the other from a search for one. A fit with every value free points at both."""
        slips = self._best.story.minus(*self._best.story.of_parts)
        loose = replace(slips, workmanship=FOREIGN)
        clean = self._candidates.clean(slips, self._best)
        starts = []
        for start in (clean, self._best.x.clip(-_MODEST, _MODEST)):
            fit = self._fitter.fit(loose, start, _FINAL_STEPS, coarse=True)
            if fit is None:
                continue
            farthest = sorted(self._candidates.free_pieces(slips), key=lambda i: -abs(fit.x[i]))[:_MOST_PAIRED]
            for pair in map(list, combinations(farthest, 2)):
                story = slips.plus(*(Fault("value", (i,)) for i in pair))
                starts.append((story, with_values(clean, pair, fit.x[pair])))
        self._race(starts)

    def _question(self, best: Fit) -> None:
        """Try the best story without each of its faults, with others in its place, and in simpler words."""
        for fault in sorted(best.story.faults):
            rest = best.story.minus(fault)
            if rest not in self._fits:
                self._race([(rest, self._candidates.clean(rest, best))])
            if fault.kind in ("value", "alike"):
                self._continue(rest, best)
            if fault.pieces and (rest.of_parts or abs(best.x[fault.pieces[0]]) < _MODEST):
                self._defend(rest, best)
            if fault.pieces and rest in self._fits:
                self._extend(self._fits[rest], widely=True)
        values = [fault for fault in best.story.of_parts if fault.kind == "value"]
        for first, second in combinations(values, 2):
            pair = first.pieces + second.pieces
            ratio = self._candidates.swap_ratio(*pair)
            if ratio * best.x[pair[0]] > 0 > ratio * best.x[pair[1]]:
                self._continue(best.story.minus(first, second).plus(Fault("swap", pair)), best)
        for fault in values:
            for gone in (Fault("open", fault.pieces), Fault("short", fault.pieces)):
                is_that_way = best.x[fault.pieces[0]] * gone_value(self._model, gone) > GONE
                if is_that_way and self._pieces[fault.pieces[0]].is_soldered:
                    self._continue(best.story.minus(fault).plus(gone), best)

    def _hear_other_groups(self, best: Fit) -> None:
        """All the coils move a band just as all the capacitors do."""
        for story, x in self._candidates.other_groups(best):
            fit = self._fitter.finished(story, x, _FINAL_STEPS)
            self._keep(fit)
            if fit:
                self._defend(story, fit)

    def _reconsider(self) -> None:
        """Fit the leaders again with no more trust in the model than it has earned, and with a poor calibration."""
        ranked = self._ranked()
        leaders = [fit for fit in ranked[:_MOST_LEADERS] if fit.score < ranked[0].score + _FAR_BEHIND]
        simpler = [fit for fit in ranked if fit.story.faults < ranked[0].story.faults]
        near = (fit for fit in leaders if fit.score < ranked[0].score + _NEAR_THE_LEAD)
        self._fitter.learn_from(min(near, key=lambda fit: fit.misfit.cost))
        self._fits = {}
        self._heard = set()
        for fit in {fit.story: fit for fit in (*leaders, *simpler)}.values():
            self._continue(fit.story, fit)
        for fit in (ranked[0], *simpler):
            self._continue(fit.story.plus(Fault("calibration")), fit)

    def _hear_neighbours(self) -> None:
        """Give every other part its chance: in each fault's place, and beside them all.

        A part that was never tried could be no twin, and a good one would then take its blame.
        """
        for _ in range(_MOST_HEARINGS):
            best = self._best
            if best.story in self._heard or best.story.workmanship == FOREIGN:
                return
            self._heard.add(best.story)
            for story, x in (*self._candidates.next_door(best), *self._candidates.stand_ins(best)):
                self._keep(self._fitter.fit(story, x, _FINAL_STEPS, coarse=False, polarity=best.polarity))
            simpler = [best.story.minus(fault) for fault in best.story.of_parts]
            for story in simpler:
                self._continue(story, best)
            bases = [self._fits[story] for story in simpler if story in self._fits]
            if len(best.story.of_parts) < MOST_FAULTS:
                bases.append(best)
            for base in bases:
                for story in self._candidates.promising(base, self._best.score + _NEAR_THE_LEAD)[:_FINALISTS]:
                    self._continue(story, base)

    def _hear_mirror_images(self) -> None:
        """A symmetric circuit's through trace is the same whichever end a fault is at."""
        if self._mirror is None or len(self._fitter.observed.traces) > 1:
            return
        for fit in self._ranked()[:_FINALISTS]:
            story, x = mirrored(fit, self._mirror)
            self._keep(self._fitter.fit(story, x, _FINAL_STEPS, coarse=False, polarity=fit.polarity))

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
