"""The search for the order: add many modes in a step, refine all, and drop the needless."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from samplib._fit.least_squares import Model, Samples
from samplib._fit.search.band import Band
from samplib._fit.search.judge import Judge, rough
from samplib._fit.search.noise import NoiseSpectrum, noise_spectrum
from samplib._fit.search.offsets import more_decays
from samplib._fit.search.peaks import PeakFinder, apart, lorentzian_overlap, promising
from samplib._fit.search.prices import Prices
from samplib._fit.search.splits import mends_a_shape
from samplib._fit.search.starts import MOST_POLES, Subspace
from samplib._fit.search.weights import change, look_like_counts, poisson, suggested
from samplib._progress import Progress

# While the model grows, a mode is doubted if its linear estimate is below its price. That
# estimate can be too high in coloured noise, so there the last look doubts more.
_DOUBT, _LAST_DOUBT = 1, 4
_HOPES = 4  # Lines that are not yet modelled look like coloured noise, so try this many peaks.
# Faint peaks on a line's skirt are true modes if they leave white noise. They get so many steps
# to show that; after those they are taken for the line's shape, and passed over.
_PATIENCE = 2
_PROGRESS = 1.0  # in log-likelihood: a smaller merit is only the same model, refined further
_OTHER_LINE = 0.1  # A mode that overlaps no earlier one by this much is a new line.
_DENSE_WORK = 4_000_000
_SCEPTICAL = 10  # times the usual prices
# In so few samples, with so few real numbers to spare, no mode can pay. Then a cliff decides.
_FEW_SAMPLES, _NO_ROOM = 12, 4
_MANY = 16  # modes
_OTHER_WEIGHTS, _MOST_WEIGHINGS = 3, 6  # Weights change for this log-likelihood, so often at most.
_MOST_STEPS = 100  # only against going round in circles; a search takes a few


class Outcome(NamedTuple):
    """The modes that are worth their price, roughly refined, and the noise that they leave."""

    model: Model
    noise: NoiseSpectrum
    at_limit: bool


def most_at_uneven_times(N: int) -> int:
    """Uneven times have no fast path, so a step takes about a second with this many poles."""
    return min(_DENSE_WORK // N, MOST_POLES)


def with_modes(model: Model, s: np.ndarray) -> Model:
    """The model with more modes, at the exponents s."""
    return Model(model.data, np.append(model.s, s), np.append(model.damped, s.real != 0))


class Search:
    """A search of one record, for at most `most` poles. Without `damping`, none is damped.

    Unless the noise is given, the search weights the samples by it. `counts` have Poisson's.
    """

    def __init__(
        self, data: Samples, band: Band, damping: bool, most: int = MOST_POLES, counts: bool = False
    ) -> None:
        self.band, self.damping, self.counts = band, damping, counts
        self.most = most if data.even else min(most, most_at_uneven_times(data.y.size))
        self._use(poisson(data) if counts or look_like_counts(data) else data)
        self.prices = Prices(data, band)
        self._judge, self._patience = Judge(self.prices, damping), _PATIENCE
        self._seen = np.zeros(0, complex)  # the modes of all the models so far

    def _use(self, data: Samples) -> None:
        self.data, self.find_peaks = data, PeakFinder(data, self.damping)

    def start_at(self, s: np.ndarray) -> Model:
        """A model with the exponents s, as far as the damping is free."""
        return Model(self.data, s if self.damping else 1j * s.imag, self.damping)

    def reweighted(self, model: Model, noise: NoiseSpectrum, tolerance: float) -> Model | None:
        """The model under the weights that it suggests, if they gain this log-likelihood."""
        data = suggested(model, noise.white, self.counts)
        if change(self.data, data) <= tolerance:
            return None
        self._use(data)
        return Model(data, model.s, model.damped)

    @cached_property
    def outcome(self) -> Outcome:
        subspace, weighings = Subspace(self.data, self.most), 0
        model = rough(self.start_at(subspace.significant()))
        if subspace.cliff:
            self.prices = self._judge.prices = Prices(self.data, self.band, clear=True)
            spare = self.data.count - model.parameter_counts.sum()
            if spare <= _NO_ROOM * self.data.C and self.data.N <= _FEW_SAMPLES:
                return Outcome(model, noise_spectrum(model), False)
        judge = self._judge
        model, noise = judge.pruned(model, _DOUBT)
        at_limit = self._room(model) == 0
        with Progress("searching", unit="modes") as progress:
            for _ in range(_MOST_STEPS):
                if better := not at_limit and self._step(model, noise, subspace):
                    model, noise, at_limit = better
                    progress.update(len(model))
                # Lines that are left look like loud noise, so weigh only when there are no more.
                # But loud noise looks like lines too: so weigh also when there are many.
                due = weighings < _MOST_WEIGHINGS and (not better or len(model) >= _MANY)
                if due and (weighted := self.reweighted(model, noise, _OTHER_WEIGHTS)) is not None:
                    weighted = rough(weighted) if weighings else self._without_loud_noise(weighted)
                    model, noise = judge.pruned(weighted, _DOUBT)
                    weighings, at_limit = weighings + 1, self._room(model) == 0
                elif not better:
                    break
        if not at_limit and not noise.white:
            model, noise = judge.pruned(model, _LAST_DOUBT, noise)
        return Outcome(model, noise, at_limit)

    def _without_loud_noise(self, model: Model) -> Model:
        """Modes that fit loud noise make it look quiet. Keep the clearest, and weigh again."""
        sceptic = Judge(Prices(self.data, self.band, _SCEPTICAL), self.damping)
        model, noise = sceptic.pruned(rough(model), _DOUBT)
        weighted = self.reweighted(model, noise, _OTHER_WEIGHTS)
        return model if weighted is None else rough(weighted)

    def _room(self, model: Model) -> int:
        """How many more modes the limit on poles allows."""
        return max(self.most - model.pole_counts.sum(), 0) // (2 if self.data.real else 1)

    def _step(self, model: Model, noise: NoiseSpectrum, subspace: Subspace) -> Outcome | None:
        """A better model, if one of the larger starts leads to it."""
        self._seen = np.append(self._seen, model.s)
        # No trial is followed up that cannot pay for even one mode.
        goal = model.rss
        if noise.white:
            m, level = noise.bins[0], noise.each.levels.min()
            goal += m * level * np.expm1(-self.prices.least / m) * (1 + self.data.real)
        for start in self._larger_starts(model, noise, subspace):
            trial = rough(self._judge.begin(start), noise, goal)
            if trial.rss < goal:
                trial, trial_noise = self._judge.pruned(trial, _DOUBT)
                if self._is_progress(model, trial, trial_noise):
                    return Outcome(trial, trial_noise, self._room(start) == 0)
        return None

    def _larger_starts(
        self, model: Model, noise: NoiseSpectrum, subspace: Subspace
    ) -> Iterator[Model]:
        data = self.data
        # A mode takes up to two real numbers, and two in each channel. The noise needs one in each.
        spare = data.count - model.parameter_counts.sum() - data.C
        room = min(self._room(model), spare // (2 + 2 * data.C))
        if room < 1:
            return
        hopes = 1 if noise.white else _HOPES
        peaks = self.find_peaks(noise.evened(model.residual))
        peaks = promising(peaks, model, noise, self.prices, self.band, hopes)
        if len(model) and not noise.white:
            mending = mends_a_shape(peaks, model, noise, self.prices)
            self._patience -= int(mending.any())
            peaks = peaks if self._patience >= 0 else peaks.where(~mending)
        if len(s := apart(peaks, data, room)):
            yield with_modes(model, s)
        yield from map(self.start_at, more_decays(model))
        # A close pair leaves no peak where its second pole belongs, but ESPRIT can split it.
        order = model.pole_counts.sum() + (2 if data.real else 1)
        if order <= subspace.most:
            s = subspace.exponents(order)
            if not noise.white:  # ESPRIT follows the strongest noise, and overlooks faint lines.
                s = np.append(s, self._other_lines(model.s, s)[: room - 1])
            start = self.start_at(s)
            if start.rss < model.rss:
                yield start

    def _is_progress(self, model: Model, trial: Model, noise: NoiseSpectrum) -> bool:
        """Whether a pruned trial, which leaves this noise, is the better model."""
        if noise.white:
            hurdle = 0 if len(trial) > len(model) else _PROGRESS
            return trial.rss < model.rss and self._judge.merit(model, trial, noise) > hurdle
        # In coloured noise the RSS says little, but each mode has paid at its own level.
        return len(trial) > len(model) or len(self._other_lines(trial.s, self._seen)) > 0

    def _other_lines(self, s: np.ndarray, known: np.ndarray) -> np.ndarray:
        """Those of the exponents s that are on other lines than the `known` ones."""
        overlap = lorentzian_overlap(s[:, None], known, self.data.span)
        return s[overlap.max(axis=1, initial=0) < _OTHER_LINE]
