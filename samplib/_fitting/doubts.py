"""Reasons to doubt a fit, each with its remedy."""

from collections.abc import Iterator

import numpy as np

from samplib._fitting.methods import Estimate
from samplib._fitting.request import Request
from samplib.methods._search.evidence import assess, merit
from samplib.methods._search.noise import noise_spectrum, periodogram
from samplib.methods._search.penalty import Penalty
from samplib.methods._search.refine import Samples, gauss_newton, in_band, project, refine
from samplib.methods._search.search import MOST_MODES
from samplib.methods._search.starts import best_peaks, residual_peaks


class FitWarning(UserWarning):
    """A fit was made, but there is a reason to doubt it."""


def _frequency(theta: float, dt: float) -> str:
    return f"{np.angle(np.exp(1j * theta)) / (2 * np.pi * dt):.6g}"


def _line_left(
    data: Samples, found: Estimate, penalty: Penalty, band: tuple[float, float] | None
) -> float | None:
    """The frequency of a line in the residual that is worth twice its price, if there is one."""
    residual, noise = found.leftover, found.noise
    if noise.white and periodogram(residual).max() < noise.levels[0] * np.log(20 * data.N):
        return None
    rest = Samples(np.where(np.isin(data.n, data.gaps), np.nan, residual))
    rest.floor = data.floor
    s, gain = residual_peaks(rest, residual, damped=True)
    gain = gain * in_band(s.imag, band)
    nothing = assess(rest, project(rest, s[:0], np.zeros(0, bool)), penalty)
    for peak in best_peaks(s, gain, penalty(s.imag, s.real != 0), residual, nothing.noise):
        start = project(rest, np.array([peak]), np.ones(1, bool))
        modes = refine(rest, start, steps=4, tolerance=0.5)
        line = assess(rest, modes, penalty)
        if in_band(modes.s.imag, band)[0] and merit(rest, nothing, line) > line.price:
            return modes.s.imag[0]
    return None


def doubts(request: Request, data: Samples, found: Estimate, dt: float) -> Iterator[str]:
    """Each reason to doubt the modes inside the band."""
    modes = found.modes
    inside = in_band(modes.s.imag, request.band)
    if len(data.gaps) and (step := np.gcd.reduce(np.diff(np.delete(data.n, data.gaps)))) > 1:
        yield (
            f"Only every {step}-th sample is there, so each frequency has {step} equally good "
            f"aliases. Fit those samples alone, with dt times {step}."
        )
    if modes.free.sum() >= data.count:
        yield "The model uses up all the samples, so there are no error bars. Lower the order."
        return
    if not modes.converged:
        yield (
            "The refinement did not converge. Lower the order, narrow the band, or restrict the "
            'damping to "decaying" or "none".'
        )

    if request.method == "pencil-fb" and len(modes.s):
        free = refine(data, modes, steps=5)
        variance = gauss_newton(data, free)[1][2] * noise_spectrum(data, free).near(free.s)
        if (free.s.real**2 > 25 * variance + 1e-20)[inside].any():
            yield 'Method "pencil-fb" assumes undamped modes, and these are damped. Use "pencil".'

    chosen = request.method == "auto" and request.order is None
    if chosen and inside.sum() >= MOST_MODES:
        yield f"The search stops at {MOST_MODES} modes. Fit one band at a time to see more."
    penalty = Penalty(data, request.band)
    if (theta := _line_left(data, found, penalty, request.band)) is not None:
        remedy = (
            "Fit a narrow band around it"
            if chosen
            else 'Raise the order, or let method="auto" choose it'
        )
        where = f"at frequency {_frequency(theta, dt)}"
        yield f"A clear line is left in the residual, {where}. {remedy}."

    rate = 2 * np.minimum(modes.s.real, 300 / data.N) + 1e-200
    energy = np.abs(modes.b) ** 2 * np.expm1(rate * data.N) / np.expm1(rate)
    cancelling = inside & (energy > 100 * np.vdot(data.y, data.y).real * data.N / data.present)
    if cancelling.any():
        yield (
            f"Modes near frequency {_frequency(modes.s.imag[cancelling][0], dt)} are far larger "
            "than the data, and cancel: their sum is reliable, but their amplitudes are not. "
            "A trend or a repeated pole does this. Remove the trend, or lower the order."
        )
    price = penalty(modes.s.imag, False)
    faint = inside & (energy / modes.pole_counts**2 < price * found.levels)
    if faint.any() and not chosen:
        yield (
            f"The mode at frequency {_frequency(modes.s.imag[faint][0], dt)} is so faint that "
            "it could be noise. Lower the order, or give a band if you expect a line there."
        )
