"""Drop the modes, and the dampings, that do not lower the score."""

import numpy as np

from samplib._fit.least_squares import TINY, Model, refine, rss_increases
from samplib._fit.least_squares.model import inverse_root, over_channels
from samplib._fit.search.decays import as_decays, barely_oscillates
from samplib._fit.search.penalties import Penalties
from samplib._fit.search.spectrum import NoiseSpectrum, noise_spectrum

# A model that is only to be compared needs no more than these steps, or this log-likelihood.
_ROUGH_STEPS, _ROUGH_TOLERANCE = 12, 0.025
# In coloured noise the linear estimate of a loss can be too high, so modes worth up to this many
# times their penalty are tried without.
_SUSPECT = 2
_TOUCH_UP = 4  # steps, after a small change to a model that was refined
_STRONG = 4  # times its penalty: such a mode is always damped, lest another stand in for its decay
# When a mode goes, at most so many others are refitted: those that overlap it by this or more.
_MOST_NEIGHBOURS, _LEAST_OVERLAP = 6, 1e-3


def rough(
    model: Model,
    noise: NoiseSpectrum | None = None,
    goal: float = np.inf,
    steps: int = _ROUGH_STEPS,
) -> Model:
    """The model, refined well enough to be compared with another."""
    colour = noise.colour(model.s) if noise else None
    return refine(model, steps, _ROUGH_TOLERANCE, goal, colour=colour)


def loses_much(smaller: Model, model: Model) -> bool:
    """Whether the modes that `smaller` lacks outweigh the whole residual.

    The score is then no safe guide, as a comb of lines that is left out passes for noise.
    """
    data = model.data
    return smaller.rss > 2 * model.rss + data.rounding_energy + data.roundoff * data.y.size


def overlaps(model: Model) -> np.ndarray:
    """The squared cosines between the modes, with zeros on the diagonal."""
    M = len(model)
    gram = over_channels(model.gram, 2).reshape(M, 2, M, 2)
    norms = np.sqrt(np.einsum("mimi->m", gram) + TINY)
    cosines = gram / norms[:, None, None, None] / norms[:, None]
    return 2 * np.sum(cosines**2, axis=(1, 3)) * ~np.eye(M, dtype=bool)


class Pruner:
    """Settles and prunes models. Without `damping`, every mode is undamped."""

    def __init__(self, penalties: Penalties, damping: bool) -> None:
        self.penalties, self.damping = penalties, damping

    def merit(self, old: Model, new: Model, noise: NoiseSpectrum) -> float:
        """The log-likelihood ratio of `new` to `old`, less the penalty that it adds."""
        return noise.log_ratio(old, new) - (self.penalties.total(new) - self.penalties.total(old))

    def _strong(self, model: Model) -> np.ndarray:
        """An offset is never strong, since holding it constant is a matter for the score."""
        data = model.data
        ratios = model.energies * data.count / 2 / (model.rss + data.roundoff)
        return (ratios > _STRONG * self.penalties(model.s, True)) & ~model.still

    def begin(self, start: Model) -> Model:
        """The start, with the damping of its strong modes set free."""
        if self.damping and (strong := self._strong(start) & ~start.damped).any():
            return start.with_damped(start.damped | strong)
        return start

    def with_damping(self, model: Model, noise: NoiseSpectrum) -> Model:
        """Let each mode of a refined model be damped only where that is worth its penalty."""
        if not self.damping or not len(model):
            return model
        data, theta = model.data, model.s.imag
        damped = self._strong(model)
        if (damped & model.damped).all():
            return model
        level = noise.local_levels(model) * data.sides
        if not damped.all():
            H, g, sizes, _ = model.linearised
            root = inverse_root(H, sizes, model.free(True))
            alpha = np.clip(-model.s.real - (root @ g @ root)[::2], *data.alpha_range)
            log_ratio = alpha**2 / np.sum(root[:, ::2] ** 2, axis=0) / level
            # Among decays this linear estimate is often too high, so a slow one is refitted as an
            # offset unless its rate alone is worth the penalty of a whole mode.
            decays = model.damped & model.still & ~model.oscillating
            undamped = np.where(decays, 0, self.penalties(model.s, False))
            damped |= log_ratio > self.penalties(model.s, True) - undamped
            # There is only one offset: the slowest of the modes that could be.
            could = np.flatnonzero(model.still & ~damped)
            damped[could[np.argsort(np.abs(model.s[could]))[1:]]] = True
        if (damped == model.damped).all():
            return model
        other = rough(
            Model(data, model.s.real * damped + 1j * theta, damped), noise, steps=_TOUCH_UP
        )
        noise = noise_spectrum(min(model, other, key=lambda each: each.rss))
        return other if self.merit(model, other, noise) > 0 else model

    def pruned(self, model: Model) -> Model:
        """The model without the modes whose log-likelihood ratio is below their penalty."""
        if model.data.pure_decays and barely_oscillates(model.s, model.data).any():
            model = rough(Model(model.data, as_decays(model.s, model.data), self.damping))
        while True:
            model = self.with_damping(model, noise_spectrum(model))
            noise = noise_spectrum(model)
            if not len(model) or (smaller := self._sweep(model, noise)) is model:
                return model
            model = rough(smaller.reprojected(), noise, steps=_TOUCH_UP)

    def _sweep(self, model: Model, noise: NoiseSpectrum) -> Model:
        """Try to do without each weak mode in turn, from the faintest up."""
        allowances = noise.energy(self.penalties(model.s, model.damped), model)
        worth = rss_increases(model) / allowances
        suspects = np.argsort(worth)[: np.sum(worth < (1 if noise.white else _SUSPECT))]
        if not len(suspects):
            return model
        overlap, names = overlaps(model), np.arange(len(model))  # Each mode's place at the start.
        for name in suspects:
            others = np.argsort(-overlap[name, names])[:_MOST_NEIGHBOURS]
            others = others[overlap[name, names[others]] > _LEAST_OVERLAP]
            moved = np.append(others, np.flatnonzero(names == name))
            rest = model.part(moved, model.s[others], model.damped[others])
            if rest.rss > model.rss + allowances[name]:
                # Between like modes the way down is curved, so follow a likely loser to its end.
                goal = model.rss + _SUSPECT * allowances[name] if worth[name] > 1 else np.inf
                rest = self.with_damping(rough(rest, noise, goal), noise)
            smaller = model.replaced(moved, rest)
            fair = noise.white or not loses_much(smaller, model)
            if fair and self.merit(smaller, model, noise) <= 0:
                model, names = smaller, np.append(np.delete(names, moved), names[others])
        return model
