"""Samples with their times and weights, as the least-squares fit sees them."""

from copy import copy
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from samplib._fit.least_squares.basis import (
    Basis,
    BlockedBasis,
    Blocks,
    DenseBasis,
    Detrended,
    Stacked,
)

_LONGEST_DENSE = 256  # samples; beyond this, the blocks save more time than they cost
_LONGEST_WEIGHTED = 2048  # Weights cost the blocks more.
_MOST_GROWTH = 150  # e-folds over the record: the square of a mode must not overflow
_MOST_DECAY = 8  # e-folds before the first sample, or after the last: beyond, a mode is unseen
# What a double-precision fit leaves of a clean record: a fixed share, and a drift of the phase.
_SOLVER_ERROR, _SOLVER_ERROR_PER_SAMPLE = 1e-11, 1e-14


def _one_row_if_alike(x: np.ndarray) -> np.ndarray:
    """Channels with the same weights and gaps share their basis, which is far quicker."""
    return x[0] if x.ndim > 1 and np.allclose(x, x[0], rtol=1e-12, atol=0) else x


@dataclass(eq=False)
class Samples:
    """The `values` at the `times`, which are 0, 1, 2, … unless given. NaN is a gap.

    The values may have a row for each channel, and then so may `sigma` and `quantum`.
    `y`, and every residual, is the values divided by `sigma` and without their `baseline`.
    """

    values: np.ndarray
    times: np.ndarray | None = None
    sigma: np.ndarray | None = None  # the size of each sample's noise
    absolute: bool = False  # whether `sigma` is known, and not only up to a factor
    overstated: Any = 0.0  # the mean share of sigma² that is a safe floor, and no noise
    baseline: int = 0  # the terms of a polynomial that is fitted with the modes
    decaying: bool = False  # whether no mode may grow
    pure_decays: bool = False  # whether a mode must either not turn at all, or turn clearly
    highest: float = 0.5  # the highest frequency that a mode may have, in cycles per unit of time
    precision: float = 0.0  # the relative error with which the values were stored
    quantum: Any = 0.0  # the step between values, if they are whole numbers of something
    coherence: float = 1.0  # how many channels' worth of noise may come in one pattern
    unfitted: float = 1.0  # the share of the noise that decorrelating the channels has not used up

    def __post_init__(self) -> None:
        y = self.values
        self.N, self.real, self.even = y.shape[-1], not np.iscomplexobj(y), self.times is None
        self.n = np.arange(self.N) if self.times is None else self.times
        self.span = self.N if self.even else (self.n[-1] - self.n[0]) * self.N / (self.N - 1)
        self.C, missing = y.size // self.N, np.isnan(y)
        self.missing = missing = _one_row_if_alike(missing)
        self.gaps = np.flatnonzero(missing.reshape(-1, self.N).any(axis=0))  # in any channel
        # Of a channel, on average. `mass` sums the squared weights.
        self.present = self.mass = self.N - np.count_nonzero(missing) * self.N // missing.size
        self.weights = None
        if len(self.gaps) or self.sigma is not None:
            weights = np.where(missing, 0, 1.0 if self.sigma is None else 1 / self.sigma)
            self.weights = weights = _one_row_if_alike(weights)
            y, self.mass = np.where(missing, 0, y) * weights, (weights**2).sum(-1, keepdims=True)
        self.y = np.ascontiguousarray(y)
        parts = self.C * (1 if self.real else 2)
        self.count = (self.present - self.baseline) * parts  # the real numbers left for the modes

        energy = np.vdot(y, y).real
        solver_error = _SOLVER_ERROR + _SOLVER_ERROR_PER_SAMPLE * self.span
        # Below this power per sample, a residual is our own rounding error and not noise.
        self.floor = energy / y.size * solver_error**2 + 1e-300
        # Storage errors repeat where the samples do, so all their energy can gather in one line.
        self.rounding_energy = energy * self.precision**2

        seen = self.n[~missing.reshape(-1, self.N).all(axis=0)]
        before = seen[0] - self.n[0] + self.n[1] - self.n[0]
        after = self.n[-1] - seen[-1] + self.n[-1] - self.n[-2]
        growth = 0.0 if self.decaying else min(_MOST_GROWTH / self.span, _MOST_DECAY / after)
        self.alpha_range = (-growth, _MOST_DECAY / before)

        self._rows = []
        if self.weights is not None and self.weights.ndim > 1:  # No two channels share a basis.
            self._rows = [self.channel(c) for c in range(self.C)]
            self.y = np.array([row.y for row in self._rows])
        else:
            self._prepare_basis()

    def _prepare_basis(self) -> None:
        weights = 1.0 if self.weights is None else self.weights
        longest = _LONGEST_DENSE if self.sigma is None else _LONGEST_WEIGHTED
        self._blocks = Blocks(self.N, self.weights) if self.even and longest < self.N else None
        if self._blocks is None:
            ramps = np.array([np.ones(self.N), self.n]) * weights
            self._factors = ramps[:, None, None, :] * np.array([[1], [1j]])
        if self.baseline:
            powers = np.vander(self.n / self.span, self.baseline, increasing=True).T * weights
            trend = np.linalg.qr(powers.T)[0].T
            self.y = self.y - self.y @ trend.T @ trend
            self._trend = np.ascontiguousarray(
                trend if self.real else np.vstack([trend, 1j * trend])
            )

    def basis(self, s: np.ndarray) -> Basis:
        """The modes with the exponents s, and their derivatives, at these samples."""
        if self._rows:
            return Stacked([row.basis(s) for row in self._rows])
        basis: Basis
        if self._blocks:
            basis = BlockedBasis(s, self._blocks, self.real)
        else:
            basis = DenseBasis(np.exp(s[:, None, None] * self.n) * self._factors, self.real)
        return Detrended(basis, self._trend) if self.baseline else basis

    def channel(self, c: int | np.ndarray) -> Self:
        """One of the channels, or those of an array of indices."""

        def chosen(x: Any) -> Any:
            return x if np.ndim(x) < 2 else x[c, 0] if x[c].shape == (1,) else x[c]

        own = ("values", "sigma", "overstated", "quantum")
        return replace(self, **{name: chosen(getattr(self, name)) for name in own})

    def holding(self, y: np.ndarray) -> Self:
        """The same times and weights with another `y`."""
        other = copy(self)
        other.y = y
        return other

    def without(self, samples: np.ndarray | slice) -> Self:
        """The same with gaps at these samples."""
        values = self.values.copy()
        values[..., samples] = np.nan
        return replace(self, values=values)

    def __getitem__(self, part: slice) -> Self:
        times = None if self.times is None else self.times[part] - self.times[part][0]
        sigma = None if self.sigma is None else self.sigma[..., part]
        return replace(self, values=self.values[..., part], times=times, sigma=sigma)
