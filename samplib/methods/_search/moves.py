"""The moves of the default method: settle a start, add a mode, drop a mode. Chapter 12."""

from dataclasses import replace

import numpy as np

from samplib.methods._search.evidence import Model, assess, gain_estimates, merit
from samplib.methods._search.penalty import Penalty
from samplib.methods._search.refine import Modes, Samples, gauss_newton, in_band, project, refine
from samplib.methods._search.starts import Subspace, best_peaks, residual_peaks


class Moves:
    """Steps between models of one record. Without `damping`, every mode is undamped."""

    def __init__(
        self, data: Samples, band: tuple[float, float] | None, damping: bool, order: int = 0
    ) -> None:
        self.data, self.band, self.damping = data, band, damping
        self.penalty, self.subspace = Penalty(data, band), Subspace(data, order)

    def _refined(self, start: Modes) -> Model:
        return assess(self.data, refine(self.data, start, steps=12, tolerance=0.05), self.penalty)

    def _strong(self, modes: Modes) -> np.ndarray:
        """The modes that are always damped, lest an extra mode stand in for their damping."""
        gain = np.abs(modes.b / modes.pole_counts * self.data.present) ** 2
        return (gain > 4 * self.penalty(modes.s.imag, True) * modes.rss) & self.damping

    def settle(self, start: Modes) -> Model:
        """Refine roughly, and let each mode be damped only where that is worth its price."""
        model = self._refined(replace(start, damped=start.damped | self._strong(start)))
        modes, theta = model.modes, model.modes.s.imag
        if not self.damping or not len(theta):
            return model
        step, variance = gauss_newton(self.data, replace(modes, damped=np.ones(len(theta), bool)))
        alpha = np.clip(step[2] - modes.s.real, *self.data.alpha_range)
        level = model.noise.near(modes.s)
        surcharge = self.penalty(theta, True) - self.penalty(theta, False)
        damped = alpha**2 / (2 * variance[2] * level) > surcharge
        damped |= np.abs(modes.s.real) * self.data.N > 3  # too far for the linear estimate
        damped |= self._strong(modes)
        if (damped == modes.damped).all():
            return model
        other = self._refined(project(self.data, modes.s.real * damped + 1j * theta, damped))
        unit = level[damped != modes.damped].min() * (2 if self.data.real else 1)
        return min(model, other, key=lambda each: each.modes.rss / unit + each.price)

    def subspace_start(self, M: int) -> Modes:
        """ESPRIT's modes at order M."""
        s = self.subspace.exponents(M) if M else np.zeros(0, complex)
        return project(self.data, s if self.damping else 1j * s.imag, np.full(len(s), self.damping))

    def with_mode(self, modes: Modes, s: complex) -> Modes:
        """`modes` and one more, with the exponent s."""
        return project(self.data, np.append(modes.s, s), np.append(modes.damped, s.real != 0))

    def _peaks(self, model: Model) -> np.ndarray:
        """The exponents at which to try one more mode."""
        s, gain = residual_peaks(self.data, model.modes.residual, self.damping)
        if self.band:  # A line outside the band matters only if it leaks into the band.
            edges = 2 * np.pi * np.array(self.band)
            width = np.abs(s.real) + 1 / self.data.N
            distance = np.abs(np.exp(1j * s.imag)[:, None] - np.exp(1j * edges)).min(axis=1)
            leak = gain * 2 * width / (width**2 + distance**2) / self.data.N
            gain = gain * (in_band(s.imag, self.band) | (leak > model.noise.at(edges).min() / 20))
        price = self.penalty(s.imag, s.real != 0)
        return best_peaks(s, gain, price, model.modes.residual, model.noise)

    def grow(self, model: Model) -> tuple[Model, bool]:
        """The best model with one more mode, and whether that mode is worth its price."""
        trials = [self.settle(self.with_mode(model.modes, s)) for s in self._peaks(model)]
        M = trials[0].modes.pole_counts.sum()
        if self.subspace.most >= M:
            start = self.subspace_start(M)
            if start.rss < model.modes.rss:
                trials.append(self.settle(start))
        merits = [merit(self.data, model, trial) for trial in trials]
        if max(merits) > 0:
            return trials[np.argmax(merits)], True
        # Lines that are not yet modelled look like noise to each other, so take the strongest.
        return min(trials, key=lambda trial: trial.modes.rss), False

    def shrink(self, model: Model) -> Model | None:
        """The model without one mode that is not worth its price, if it has such a mode."""
        modes = model.modes
        # The linear estimate spares refitting without modes that are beyond doubt.
        worth = gain_estimates(self.data, modes) / model.noise.near(modes.s)
        worth /= self.penalty(modes.s.imag, modes.damped)
        for i in np.argsort(worth)[: np.sum(worth < 4)]:
            rest = project(self.data, np.delete(modes.s, i), np.delete(modes.damped, i))
            smaller = self.settle(rest)
            # A drift could pass for red noise, but not one that outweighs the whole residual.
            dominant = not model.noise.white and smaller.modes.rss > 2 * modes.rss
            if not dominant and merit(self.data, smaller, model) < 0:
                return smaller
        return None
