"""The moves from one model to another: more modes, fewer modes, or another noise model."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from samplib._fit.least_squares import Model, Samples, rss_increases
from samplib._fit.search.band import Band, order_in
from samplib._fit.search.decays import as_decays, barely_oscillates
from samplib._fit.search.likeliest import likeliest
from samplib._fit.search.noise_models import alternatives, weighted_by_values
from samplib._fit.search.peaks import PeakFinder, Peaks, apart, promising
from samplib._fit.search.penalties import Penalties
from samplib._fit.search.pruning import Pruner, loses_much, rough
from samplib._fit.search.score import Candidate, RunnerUp, best_of, scored
from samplib._fit.search.spectrum import FEWEST_BINS
from samplib._fit.search.starts import MOST_POLES, Subspace

_PEAKS_TRIED = (
    4  # Lines that are not yet modelled look like coloured noise, so try this many peaks.
)
_PROGRESS = 1.0  # in log-likelihood: a smaller change is only the same model, refined further
_DETOUR = 12  # in log-likelihood: a model that is worse by less may still lead to a better one
# While a step leaves less than this share of the RSS, what remains may be modes, and not noise.
STEEP = 0.7
_WEAK = 5  # times its penalty: no noise explains a mode that is worth more, and lasts a cycle
_FEW_PIECES = 12  # of a spectrum
_DENSE_WORK = 4_000_000


def most_at_uneven_times(N: int) -> int:
    """Uneven times have no fast path, so a step takes about a second with this many poles."""
    return min(_DENSE_WORK // N, MOST_POLES)


def _whitens(candidate: Candidate) -> bool:
    """Whether weights or a filter do their job, to judge by the colour that they leave.

    Much colour is lines that are left, and no noise. And a filter must leave none, unless it
    removes a hump at zero that is too narrow for the spectrum's pieces to follow.
    """
    data, pieces = candidate.model.data, len(candidate.noise.levels)
    broad = data.arma is not None and (
        data.noise_model == "coloured"
        or (1 - data.arma[..., 0].max()) * data.N > 2 * np.pi * 2 * FEWEST_BINS
    )
    return pieces <= (1 if broad else _FEW_PIECES)


class Moves:
    """The moves on one record, up to `most` poles. Without `damping`, none is damped."""

    def __init__(self, data: Samples, band: Band, damping: bool, most: int, gives_up: bool) -> None:
        self.data, self.band, self.damping = weighted_by_values(data), band, damping
        self.most = most if data.even else min(most, most_at_uneven_times(data.y.size))
        self.at_limit, self.gives_up = False, gives_up
        self.runners_up: list[RunnerUp] = []  # the models that the last step met
        self._finder = PeakFinder(self.data, damping)

    @cached_property
    def subspace(self) -> Subspace:
        return Subspace(self.data, self.most)

    @cached_property
    def penalties(self) -> Penalties:
        return Penalties(self.data, self.band)

    def peaks(self, model: Model, residual: np.ndarray) -> Peaks:
        if self._finder.data.weights is not model.data.weights:
            self._finder = PeakFinder(model.data, self.damping)
        return self._finder(residual)

    def start_at(self, s: np.ndarray, data: Samples | None = None) -> Model:
        """A model with the exponents s, as far as the damping is free."""
        return Model(data or self.data, s if self.damping else 1j * s.imag, self.damping)

    @property
    def _pruner(self) -> Pruner:
        return Pruner(self.penalties, self.damping)

    def scored(self, model: Model) -> Candidate:
        return scored(model, self.penalties)

    def pruned(self, model: Model) -> Candidate:
        return self.scored(self._pruner.pruned(model))

    def as_runner_up(self, candidate: Candidate) -> RunnerUp:
        score, model, _ = candidate
        return RunnerUp(score, order_in(self.band, model), model.data.noise_model)

    def room(self, model: Model) -> int:
        """How many more modes the limit on poles allows."""
        return max(self.most - model.pole_counts.sum(), 0) // self.data.sides

    def larger(self, current: Candidate, to_beat: float) -> Candidate | None:
        """A model with a lower score, if one of the starts leads to it."""
        _, model, noise = current
        # No trial is followed up that falls short of one mode's penalty, unless it is a steep step.
        goal, steep, detours = model.rss, STEEP * model.rss * noise.white, []
        if noise.white:
            m, level = noise.bins[0], noise.each.levels.min()
            goal += m * level * np.expm1(-self.penalties.least / m) * self.data.sides
        for start in self._starts(current):
            grown = start.pole_counts.sum() > model.pole_counts.sum()
            wanted = max(goal, steep) if grown else model.rss * (1 + 2 * _DETOUR / model.dof)
            refined = rough(self._pruner.begin(start), noise, wanted)
            if refined.dof <= 0 or refined.rss >= wanted:
                continue
            trial = self.scored(refined)
            passes = trial.noise.cost < noise.cost - self.penalties.least
            if (
                passes or not grown or len(start) > len(model) + 1
            ):  # False peaks may hide a true one.
                found = self.pruned(refined)
                lower = found.score < to_beat - _PROGRESS * (len(found.model) <= len(model))
                if lower and not loses_much(found.model, model):
                    self.at_limit = self.room(start) == 0
                    return found
            detours += [trial] * bool(grown and refined.rss < steep)
        # In a short record each mode passes for noise to the others, and only all together pass.
        if detours and (detour := best_of(*detours)).score < to_beat + _DETOUR:
            self.runners_up.append(self.as_runner_up(detour))
            return self.larger(detour, to_beat)
        return None

    def _starts(self, current: Candidate) -> Iterator[Model]:
        _, model, noise = current
        data = model.data
        if not self.room(model) or model.dof <= data.C:
            return
        # A mode takes up to two real numbers, and two in each channel. The noise needs one in each.
        room = min(self.room(model), (model.dof - data.C) // (2 + 2 * data.C))
        peaks, fewest = (
            self.peaks(model, noise.evened(model.residual)),
            1 if noise.white else _PEAKS_TRIED,
        )
        most = room if data.even else min(room, len(model))  # Red noise shows before it runs away.
        s = apart(promising(peaks, model, noise, self.penalties, self.band, fewest), data, most)
        if len(s) > (0 if data.even else 2):
            yield model.plus(s)
        yield from map(
            model.plus, likeliest(model, noise, peaks, self.penalties, self.damping)[:, None]
        )
        if data.real and barely_oscillates(model.s, data).any():
            yield self.start_at(as_decays(model.s, data), data)
        # A close pair leaves no peak where its second pole belongs, but ESPRIT can split it.
        order = model.pole_counts.sum() + data.sides
        if room > 0 and order <= self.subspace.most:
            start = self.start_at(self.subspace.exponents(order), data)
            if start.rss < model.rss:
                yield start

    def in_best_noise(self, model: Model, to_beat: float = np.inf) -> Candidate:
        """The model as it stands, under the best noise model that may bring it to `to_beat`."""
        own = self.scored(model)
        # A merit leaves out what the spectrum's pieces gain, so half the way is enough.
        others = alternatives(model, max(own.score - to_beat, 0) / 2)
        options = [self.scored(model.held_in(data)) for data in others]
        return best_of(*[x for x in options if model.data.assumed or _whitens(x)] or [own])

    def in_other_noise(self, current: Candidate) -> Candidate | None:
        """The modes refitted under another noise model, if that is progress."""
        return self.refitted_if_better(current, self.in_best_noise(current.model))

    def refitted_if_better(self, current: Candidate, held: Candidate) -> Candidate | None:
        """`held` is the current modes under other noise. Refit them, if that is progress."""
        score, model, _ = current
        assumed, same = model.data.assumed, held.model.data.noise_model == model.data.noise_model
        if (same and abs(held.score - score) < _PROGRESS) or (
            held.score > score + _DETOUR and not assumed
        ):
            return None
        other = self.scored(rough(held.model.reprojected()))
        return other if assumed or other.score < score - _PROGRESS * same else None

    def smaller(self, current: Candidate) -> Candidate | None:
        """Modes can follow noise that is red or loud, and leave a residual that looks white. So
        hand the weakest to the noise, ever more of them, and see whether that lowers the score."""
        score, model, noise = current
        trials: list[Candidate] = []
        while len(model):
            s, dropped = model.s, len(current.model) - len(model)
            worth = rss_increases(model) / noise.energy(self.penalties(s, model.damped), model)
            if worth.min() > _WEAK and (np.abs(s.imag) * model.data.span > 2 * np.pi).all():
                break
            fewer = model.only(np.argsort(worth)[max(dropped // 2, 1) :])
            # Decays take over from each other, but only once they have moved.
            held = self.in_best_noise(rough(fewer) if fewer.still.any() else fewer)
            if held.score > score + _DETOUR * (1 + dropped):
                break
            trials.append(self.scored(rough(held.model.reprojected())))
            _, model, noise = trials[-1]
        self.runners_up += map(self.as_runner_up, trials)
        if not trials or (best := best_of(*trials)).score > score + _DETOUR / 2:
            return None
        best = self.pruned((self.in_other_noise(best) or best).model)
        self.runners_up.append(self.as_runner_up(best))
        return best if best.score < score and len(best.model) < len(current.model) else None
