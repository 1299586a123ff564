"""The search for the lowest score, by repeating the moves until none helps."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from samplib._fit.least_squares import TINY, Model, rss_increases
from samplib._fit.search.moves import STEEP, Moves
from samplib._fit.search.noise_models import alternatives, refitted, weighted_by_values
from samplib._fit.search.penalties import Penalties
from samplib._fit.search.pruning import loses_much, rough
from samplib._fit.search.score import Candidate, RunnerUp, best_of
from samplib._progress import Progress

# A residual says too little of the noise if the record is this short, or if the modes leave less
# than this share of its degrees of freedom.
_SHORT, _MOSTLY = 40, 0.9
_MOST_STEPS = 60  # only against going round in circles; a search takes a few


def _is_steep(old: Model, new: Model) -> bool:
    """Whether a mode or two have removed so much that more may be hidden in what is left."""
    return new.rss < STEEP * old.rss and len(new) <= len(old) + 2


class Crowded(Exception):
    """A search that `gives_up` has run out of poles."""


class Search(Moves):
    """A search of one record, for its modes and its noise model."""

    @cached_property
    def outcome(self) -> Candidate:
        """The best model that was found, roughly refined."""
        data, best = self.data, self._descent(self._start())
        unsure = data.N < _SHORT or best.model.dof < _MOSTLY * data.count
        if unsure and not data.assumed and data.real and not (data.values < 0).any():
            return self._against_relative_noise(best)
        return best

    @property
    def runner_up(self) -> RunnerUp | None:
        """The best model of another order that the last step met, with its score less the best."""
        best = self.as_runner_up(self.outcome)
        others = (each for each in self.runners_up if each.order != best.order)
        return min((each._replace(score=each.score - best.score) for each in others), default=None)

    def _start(self) -> Candidate:
        if self.subspace.gap:
            self.penalties = Penalties(self.data, self.band, clear=True)
        start = self.pruned(rough(self.start_at(self.subspace.significant())))
        model = start.model
        # A gap in the singular values settles the order, unless missing samples were filled in.
        clear = model.pole_counts.sum() == self.subspace.gap and not len(self.data.gaps)
        if len(model) <= 2 or clear or self.gives_up:
            return start
        if model.dof >= _MOSTLY * self.data.count and not alternatives(model):
            return start
        # ESPRIT counts loud noise as modes. Those can stand in for each other, as true ones cannot,
        # so the few that would be missed most, or none, are then a better start.
        losses = np.sort(rss_increases(model))
        needed = rss_increases(model) > losses[np.argmax(losses[1:] / (losses[:-1] + TINY))]
        for fewer in model.only(needed), model.only(np.zeros_like(needed)):
            other = self.in_best_noise(rough(fewer), start.score)
            if other.model.data is not self.data or not loses_much(other.model, model):
                start = best_of(start, other)
        return start

    def _descent(self, best: Candidate) -> Candidate:
        beaten: list[RunnerUp] = []
        self.at_limit = False
        with Progress("searching", unit="modes") as progress:
            for _ in range(_MOST_STEPS):
                self.runners_up, beaten = beaten, []
                self.at_limit |= self.room(best.model) == 0
                if self.at_limit and self.gives_up:
                    raise Crowded
                larger = None if self.at_limit else self.larger(best, best.score)
                steep = larger and _is_steep(best.model, larger.model)
                if larger and not steep and (weighted := self._weighted(best, larger.score)):
                    best = self.pruned(weighted.model)
                    continue
                # Lines that are left look like colour, so that waits until there are no more.
                # But at uneven times, no spectrum keeps red noise from passing for many lines.
                wait = larger and (self.data.even or steep)
                best = larger or best
                progress.update(len(best.model))
                if not wait and (other := self.in_other_noise(best)):
                    best = self.pruned(other.model)
                elif not larger:
                    if self.at_limit or not (smaller := self.smaller(best)):
                        break
                    best, beaten = smaller, [self.as_runner_up(best)]
        return best

    def _weighted(self, current: Candidate, to_beat: float) -> Candidate | None:
        """The modes refitted with weights, if that does better than more modes.

        This cannot wait. Damped modes would go on to interpolate a stretch of loud noise, which
        would then look quiet.
        """
        if self.gives_up:  # Then they run out of poles, and the band's own search weighs.
            return None
        held = self.in_best_noise(current.model, to_beat)
        if held.model.data.sigma is None or held.score >= to_beat:
            return None
        return self.refitted_if_better(current, held)

    def _against_relative_noise(self, best: Candidate) -> Candidate:
        """Relative noise may show only once the modes are right, so it gets a search of its own."""
        data, runners_up, at_limit = self.data, self.runners_up, self.at_limit
        told = weighted_by_values(replace(data, noise_model="relative", assumed=True))
        model = self._descent(self.scored(Model(told, np.zeros(0, complex)))).model
        other = self.scored(model.held_in(replace(refitted(model), assumed=False)))
        # Modes that interpolate loud noise get too good a score. So those that the other model does
        # without are also penalised by Occam's factor, ½ ln SNR for each parameter.
        spent = max(model.dof - best.model.dof, 0) * (data.N >= _SHORT)
        snr = np.sum(data.y**2) / (best.model.rss + data.roundoff) + 1
        if other.score < best.score + spent / 2 * np.log(snr):
            return other
        self.runners_up, self.at_limit = [*runners_up, self.as_runner_up(other)], at_limit
        return best
