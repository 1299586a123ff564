"""Which modes, and which dampings, are worth their price."""

import numpy as np

from samplib._fit.least_squares import Model, over_channels, refine, removal_losses
from samplib._fit.least_squares.model import inverse_root
from samplib._fit.search.noise import NoiseSpectrum, noise_spectrum
from samplib._fit.search.offsets import as_decays, hardly_turns
from samplib._fit.search.prices import Prices

# A model that is only to be compared needs no more than these steps, or this log-likelihood.
_ROUGH_STEPS, _ROUGH_TOLERANCE = 12, 0.025
_TOUCH_UP = 4  # steps, after a small change to a model that was refined
_STRONG = 4  # times its price: such a mode is always damped, lest another stand in for its decay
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


def overlaps(model: Model) -> np.ndarray:
    """The squared cosines between the modes, with zeros on the diagonal."""
    M = len(model)
    gram = model.pooled_gram.reshape(M, 2, M, 2)
    norms = np.sqrt(np.einsum("mimi->m", gram) + 1e-280)
    cosines = gram / norms[:, None, None, None] / norms[:, None]
    return 2 * np.sum(cosines**2, axis=(1, 3)) * ~np.eye(M, dtype=bool)


def part(model: Model, moved: np.ndarray, s: np.ndarray, damped: np.ndarray | bool) -> Model:
    """The exponents s, fitted to what the modes `moved` explain and to the residual."""
    explained = model.data.basis(model.s[moved]).combine(model.b.take(moved, -1))
    return Model(model.data.holding(model.residual + explained), s, damped)


def replaced(model: Model, moved: np.ndarray, new: Model) -> Model:
    """The model with a `part` in place of the modes `moved`. The others are held."""
    pairs = (model.s, new.s), (model.damped, new.damped), (model.b, new.b)
    s, damped, b = (np.concatenate([np.delete(old, moved, -1), fresh], -1) for old, fresh in pairs)
    return Model(model.data, s, damped, b, new.residual)


class Judge:
    """Settles and prunes models. Without `damping`, every mode is undamped."""

    def __init__(self, prices: Prices, damping: bool) -> None:
        self.prices, self.damping = prices, damping

    def merit(self, old: Model, new: Model, noise: NoiseSpectrum) -> float:
        """The log-likelihood that `new` gains over `old`, less the price that it adds."""
        return noise.gain(old, new) - (self.prices.total(new) - self.prices.total(old))

    def _strong(self, model: Model) -> np.ndarray:
        data = model.data
        energies = over_channels(np.abs(model.b / model.pole_counts) ** 2 * data.mass)
        return (
            energies * data.present * data.C > _STRONG * self.prices(model.s.imag, True) * model.rss
        )

    def begin(self, start: Model) -> Model:
        """The start, with the damping of its strong modes set free."""
        if self.damping and (strong := self._strong(start) & ~start.damped).any():
            return start.with_damped(start.damped | strong)
        return start

    def with_damping(self, model: Model, noise: NoiseSpectrum) -> Model:
        """Let each mode of a refined model be damped only where that is worth its price."""
        if not self.damping or not len(model):
            return model
        data, theta = model.data, model.s.imag
        damped = self._strong(model)
        if (damped & model.damped).all():
            return model
        level = noise.felt(model) * (2 if data.real else 1)
        if not damped.all():
            H, g, sizes, _ = model.linearised
            root = inverse_root(H, sizes, model.free(True))
            alpha = np.clip(-model.s.real - (root @ g @ root)[::2], *data.alpha_range)
            gain = alpha**2 / np.sum(root[:, ::2] ** 2, axis=0) / level
            damped |= gain > self.prices(theta, True) - self.prices(theta, False)
        if (damped == model.damped).all():
            return model
        other = rough(
            Model(data, model.s.real * damped + 1j * theta, damped), noise, steps=_TOUCH_UP
        )
        unit = level[damped != model.damped].min()
        return min(model, other, key=lambda each: each.rss / unit + self.prices.total(each))

    def pruned(
        self, model: Model, doubt: float, noise: NoiseSpectrum | None = None
    ) -> tuple[Model, NoiseSpectrum]:
        """The model without the modes that are not worth their price, and the noise it leaves.

        A mode is tried only if its linear estimate is below `doubt` times its price. A model that
        comes with its `noise` has had its dampings settled.
        """
        if model.data.pure_decays and hardly_turns(model.s, model.data).any():
            model, noise = (
                rough(Model(model.data, as_decays(model.s, model.data), self.damping)),
                None,
            )
        while True:
            if noise is None:
                noise = noise_spectrum(model)
                if (settled := self.with_damping(model, noise)) is not model:
                    model, noise = settled, noise_spectrum(settled)
            smaller = self._sweep(model, noise, doubt) if len(model) else model
            if smaller is model:
                return model, noise
            model = rough(Model(model.data, smaller.s, smaller.damped), noise, steps=_TOUCH_UP)
            noise = None

    def _sweep(self, model: Model, noise: NoiseSpectrum, doubt: float) -> Model:
        """Try to do without each doubtful mode in turn, from the faintest up."""
        allowances = noise.energy(self.prices(model.s.imag, model.damped), model)
        worth = removal_losses(model) / allowances
        suspects = np.argsort(worth)[: np.sum(worth < doubt)]
        if not len(suspects):
            return model
        overlap, names = overlaps(model), np.arange(len(model))  # Each mode's place at the start.
        for name in suspects:
            others = np.argsort(-overlap[name, names])[:_MOST_NEIGHBOURS]
            others = others[overlap[name, names[others]] > _LEAST_OVERLAP]
            moved = np.append(others, np.flatnonzero(names == name))
            rest = part(model, moved, model.s[others], model.damped[others])
            if rest.rss > model.rss + allowances[name]:
                rest = self.with_damping(rough(rest, noise), noise)
            smaller = replaced(model, moved, rest)
            # A drift could pass for red noise, but not one that outweighs the whole residual.
            outweighs = smaller.rss > 2 * model.rss + model.data.rounding_energy
            if (noise.white or not outweighs) and self.merit(smaller, model, noise) <= 0:
                model, names = smaller, np.append(np.delete(names, moved), names[others])
        return model
