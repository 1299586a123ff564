"""Least-squares refinement of modes by variable projection. Chapter 12.

A mode is b·exp(s n) with s = −α + jθ. A real record is the real part of a sum of modes with
0 ≤ θ ≤ π, so that a conjugate pair of poles is one mode.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dposv

from samplib.algebra._powers import Powers


class Samples:
    """A record prepared for fitting. NaN is a gap; with `decaying`, no mode may grow."""

    def __init__(self, y: np.ndarray, decaying: bool = False) -> None:
        missing = np.isnan(y)
        self.y, self.gaps = np.where(missing, 0, y), np.flatnonzero(missing)
        self.N, self.real = len(y), not np.iscomplexobj(y)
        self.n = np.arange(self.N)
        self.present = self.N - len(self.gaps)
        self.count = self.present * (1 if self.real else 2)  # real numbers measured
        # Below this power per sample, a residual is rounding error and not noise.
        self.floor = np.mean(np.abs(self.y) ** 2) * (1e-11 + 1e-14 * self.N) ** 2 + 1e-300
        # No mode may overflow, or live only in a gap at either end.
        self.first, last = int(np.argmin(missing)), int(np.argmin(missing[::-1]))
        growth = 0.0 if decaying else min(150 / self.N, 8 / (1 + last))
        self.alpha_range = (-growth, 8 / (1 + self.first))

    def minus(self, model: np.ndarray) -> np.ndarray:
        """y less a complex model, of which a real record holds the real part."""
        return self.y - (model.real if self.real else model)


@dataclass(frozen=True)
class Modes:
    """Exponents `s`, their best amplitudes `b` and the residual. Where not `damped`, α is held."""

    s: np.ndarray
    damped: np.ndarray
    b: np.ndarray
    residual: np.ndarray
    rss: float
    real: bool
    converged: bool = True

    @cached_property
    def free(self) -> np.ndarray:
        """Which of |b|, φ, α and θ (the four rows) are fitted for each mode."""
        return _free(self.s, self.damped, self.real)

    @property
    def pole_counts(self) -> np.ndarray:
        """The poles in each mode: two for an oscillation in a real record, or else one."""
        return 1 + (self.free[3] & self.real)

    def select(self, index: np.ndarray) -> "Modes":
        """Some of the modes, with the residual of them all."""
        return replace(self, s=self.s[index], damped=self.damped[index], b=self.b[index])


def in_band(theta: np.ndarray, band: tuple[float, float] | None) -> np.ndarray:
    """Which frequencies θ, in radians, lie in `band`, in cycles per sample. None is everything."""
    if band is None:
        return np.ones(np.shape(theta), bool)
    return (theta / (2 * np.pi) - band[0] + 1e-12) % 1 <= band[1] - band[0] + 2e-12


def _free(s: np.ndarray, damped: np.ndarray, real: bool) -> np.ndarray:
    turning = (s.imag % np.pi != 0) | (not real)
    return np.array([np.ones(len(s), bool), turning, damped, turning])


def _normal_matrix(V: Powers, weights: np.ndarray, real: bool) -> np.ndarray:
    """JᵀJ, where J has the columns w·V for two rows of `weights`, and w·nV for any two more."""
    power, w = np.array([0, 0, 1, 1][: len(weights)]), weights.ravel()

    def products(conjugate: bool) -> np.ndarray:
        blocks = np.array(V.gram(len(weights) - 2, conjugate))[power[:, None] + power]
        gram = blocks.transpose(0, 2, 1, 3).reshape(len(w), len(w))
        return ((w.conj() if conjugate else w)[:, None] * gram * w).real

    F = products(True)
    if not real:
        return F
    # Re(u) Re(v) = Re(u* v + u v) / 2. The sum can cancel, so keep its diagonal above rounding.
    return (F + products(False)) / 2 + np.diag(1e-14 * F.diagonal())


def _solve(F: np.ndarray, g: np.ndarray, ridge: float | np.ndarray = 0.0) -> np.ndarray:
    """Solve F x = g by Cholesky's method. A small ridge keeps coincident modes solvable."""
    scale = 1 / np.sqrt(np.maximum(F.diagonal(), 1e-280))
    balanced = F * scale * scale[:, None]
    for least in (1e-14, 1e-11, 1e-8, 1e-4, len(F)):
        balanced.flat[:: len(F) + 1] = 1 + least + ridge
        _, x, failed = dposv(balanced, (g.T * scale).T)
        if not failed:
            break
    return (x.T * scale).T


def project(data: Samples, s: np.ndarray, damped: np.ndarray) -> Modes:
    """The modes with exponents `s` and the amplitudes that fit best."""
    b, residual = np.zeros(len(s), complex), data.y
    if len(s):
        V, free = Powers(s, data.N, data.gaps), _free(s, damped, data.real)[:2].ravel()
        F = _normal_matrix(V, np.array([[1] * len(s), [1j] * len(s)]), data.real)
        F, step = F[free][:, free], np.zeros(2 * len(s))
        for _ in range(2):
            g = V.adjoint_times(residual)
            step[free] = _solve(F, np.concatenate([g.real, g.imag])[free])
            b = b + step[: len(s)] + 1j * step[len(s) :]
            residual = data.minus(V.times(b))
            # Normal equations lose digits. A second pass wins them back, if the noise is so low.
            if np.vdot(residual, residual).real > 1e-8 * np.vdot(data.y, data.y).real:
                break
    return Modes(s, damped, b, residual, float(np.vdot(residual, residual).real), data.real)


def _linearise(data: Samples, modes: Modes) -> tuple[np.ndarray, np.ndarray]:
    """JᵀJ and Jᵀr, where J holds the model's derivatives by |b|, φ, α and θ."""
    V, unit = Powers(modes.s, data.N, data.gaps), np.exp(1j * np.angle(modes.b))
    weights = np.array([unit, 1j * modes.b, -modes.b, 1j * modes.b])
    plain, ramp = V.adjoint_times(modes.residual), V.adjoint_times(data.n * modes.residual)
    gradient = (weights.conj() * [plain, plain, ramp, ramp]).real.ravel()
    return _normal_matrix(V, weights, data.real), gradient


def gauss_newton(data: Samples, modes: Modes) -> tuple[np.ndarray, np.ndarray]:
    """The next step in |b|, φ, α and θ (four rows), and their variances in noise of σ = 1."""
    free = modes.free.ravel()
    step, variance = np.zeros((2, len(free)))
    if free.any():
        F, gradient = _linearise(data, modes)
        inverse = _solve(F[free][:, free], np.eye(free.sum()))
        step[free] = inverse @ gradient[free]
        variance[free] = inverse.diagonal() * (1 if data.real else 0.5)
    return step.reshape(4, -1), variance.reshape(4, -1)


def _limits(
    data: Samples, modes: Modes, band: tuple[float, float] | None
) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and highest |b|, φ, α and θ that a refinement may reach."""
    low, high = np.full((4, len(modes.s)), -np.inf), np.full((4, len(modes.s)), np.inf)
    low[2], high[2] = data.alpha_range
    if data.real:
        # An oscillation that hardly turns needs a huge amplitude, and at 0 or π it loses a pole.
        # One that starts so close may stay, but comes no closer.
        room = np.minimum(0.2 * (np.abs(modes.s.real) + 1 / data.N), 0.3)
        distance = np.minimum(modes.s.imag, np.pi - modes.s.imag)
        low[3] = np.minimum(distance, room)
        high[3] = np.pi - low[3]
    if band:
        theta, inside = modes.s.imag, in_band(modes.s.imag, band)
        edge = theta - (theta - 2 * np.pi * band[0] + 1e-9) % (2 * np.pi) + 1e-9
        low[3] = np.where(inside, np.maximum(low[3], edge), theta)
        high[3] = np.where(
            inside, np.minimum(high[3], edge + 2 * np.pi * (band[1] - band[0])), theta
        )
    return low.ravel(), high.ravel()


def refine(
    data: Samples,
    modes: Modes,
    steps: int = 100,
    tolerance: float = 1e-4,
    band: tuple[float, float] | None = None,
) -> Modes:
    """Move the exponents to a least-squares optimum, by Levenberg–Marquardt steps.

    It stops when the next step promises less than `tolerance` in log-likelihood. With a
    `band`, the modes inside stay inside, and the others keep their frequencies.
    """
    size, ridge = len(modes.s), 0.0
    if not size:
        return modes
    low, high = _limits(data, modes, band)
    nonlinear = np.arange(4 * size) >= 2 * size
    for _ in range(steps):
        F, gradient = _linearise(data, modes)
        x = np.concatenate([np.zeros(2 * size), -modes.s.real, modes.s.imag])
        blocked = np.where(gradient > 0, x >= high, x <= low)
        free = modes.free.ravel() & ~blocked
        F, gradient = F[free][:, free], gradient[free]
        enough = 2 * tolerance * modes.rss / data.count + 1e-2 * data.floor * data.N
        # The linear model holds for about a line's width. Further off, a faint mode gets lost.
        reach = np.tile(np.abs(modes.s.real) + 3 / data.N, 4)
        while True:
            step = _solve(F, gradient, ridge * nonlinear[free])
            if not step @ gradient > enough or ridge > 1e6:
                return modes
            moved = x.copy()
            moved[free] += np.clip(step, -reach[free], reach[free])
            moved[free] = np.clip(moved, low, high)[free]
            # Only the exponents take the step. The amplitudes are projected anew.
            trial = project(data, -moved[2 * size : -size] + 1j * moved[-size:], modes.damped)
            if trial.rss < modes.rss:
                break
            ridge = max(10 * ridge, 1e-6)
        gained = data.count / 2 * (1 - trial.rss / modes.rss)
        modes, ridge = trial, ridge / 10
    # Creeping along a flat valley, as the modes of a trend do, changes nothing that matters.
    return replace(modes, converged=gained < 0.1)
