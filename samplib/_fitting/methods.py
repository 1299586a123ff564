"""Run the method that `fit` was asked for, in per-sample units."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from samplib._fitting.error_bars import first_order_variances, least_squares_variances
from samplib._fitting.request import Request, most_poles
from samplib.algebra._powers import Powers
from samplib.methods._rank import hankel_rank
from samplib.methods._search.noise import NoiseSpectrum, noise_spectrum
from samplib.methods._search.refine import Modes, Samples, in_band, project, refine
from samplib.methods._search.search import MOST_MODES, search_modes
from samplib.methods._search.splits import merge_splits
from samplib.methods._search.starts import exponents_of
from samplib.methods.esprit import esprit
from samplib.methods.pencil import matrix_pencil
from samplib.methods.polynomial import kumaresan_tufts, prony
from samplib.methods.samp import samp_poles
from samplib.methods.zoom import zoom_band

_ESTIMATORS: dict[str, Callable[[np.ndarray, int, int], np.ndarray]] = {
    "pencil": matrix_pencil,
    "pencil-fb": partial(matrix_pencil, forward_backward=True),
    "esprit": esprit,
    "prony": lambda y, M, L: prony(y, M),
    "kumaresan-tufts": kumaresan_tufts,
}


class Estimate(NamedTuple):
    """What a method found."""

    modes: Modes
    noise: NoiseSpectrum
    levels: np.ndarray  # the noise that each mode feels
    leftover: np.ndarray  # the residual, without the misfit of lines that were merged on purpose
    find_variances: Callable[[], np.ndarray]  # of |b|, φ, α and θ, at σ = 1


def estimate(request: Request, data: Samples) -> Estimate:
    """Run the method. The modes may include some outside the band."""
    if not data.y.any() and request.order:
        raise ValueError("y is zero everywhere, so it has no poles. Leave the order out.")
    if not data.y.any() or (request.order == 0 and request.method != "auto"):
        return _named(request, data, np.zeros(0, complex), 0)
    if request.method == "zoom":
        return _zoomed(request, data)
    if request.method == "auto":
        return _searched(request, data)
    L = request.L or max(data.N // 3, request.order or 0, 2)
    poles = samp_poles(data.y, L) if request.method == "samp" else _poles(request, data, L)
    return _named(request, data, poles, L)


def _searched(request: Request, data: Samples) -> Estimate:
    full = search_modes(data, request.order, request.band, request.damping != "none")
    modes = merge_splits(data, full, request.band) if request.order is None else full
    noise = noise_spectrum(data, modes)
    levels = noise.near(modes.s)
    if modes is not full:  # A mode that was held in place never felt the misfit.
        held = np.isin(modes.s, full.s)
        levels[held] = noise_spectrum(data, full).near(modes.s[held])
    find_variances = partial(least_squares_variances, data, modes)
    return Estimate(modes, noise, levels, full.residual, find_variances)


def _named(request: Request, data: Samples, poles: np.ndarray, L: int) -> Estimate:
    s = exponents_of(poles, data.real)
    if (s.real * data.N > 300).any():
        raise ValueError(
            "The method found a pole that grows by more than 1e130 over the record, so the order "
            'is probably too high. Lower it, or use method="auto".'
        )
    modes = project(data, s, np.ones(len(s), bool))
    # Prony's residual is mostly its own error, so the noise is measured around better poles.
    noise = noise_spectrum(
        data, refine(data, modes, steps=3) if request.method == "prony" else modes
    )
    find_variances = partial(first_order_variances, request.method, modes, L)
    return Estimate(modes, noise, noise.near(s), modes.residual, find_variances)


def _poles(request: Request, data: Samples, L: int) -> np.ndarray:
    def at_order(M: int) -> np.ndarray:
        if M == 0:
            return np.zeros(0, complex)
        try:
            with np.errstate(divide="raise", invalid="raise"):
                poles = _ESTIMATORS[request.method](data.y, M, L)
        except (FloatingPointError, np.linalg.LinAlgError):
            raise ValueError(
                f'Method "{request.method}" cannot find {M} poles in these samples, whose Hankel '
                'matrix has a lower rank. Lower the order, or use method="auto".'
            ) from None
        return _paired(poles) if data.real else poles

    order, band = request.order, request.band
    if order is not None and band is None:
        return at_order(order)
    most = min(L, data.N - L, most_poles(data.N))
    poles = at_order(hankel_rank(data.y, L, min(most, 2 * MOST_MODES)))
    if order is None:
        return poles
    # The lines outside the band need poles of their own.
    guess = order + np.sum(~_inside(poles, band, data.real))
    for M in sorted(
        range(max(order, guess - 4), min(most, guess + 8) + 1), key=lambda M: abs(M - guess)
    ):
        poles = at_order(M)
        if _inside(poles, band, data.real).sum() == order:
            return poles
    raise _wrong_count(request)


def _inside(poles: np.ndarray, band: tuple[float, float] | None, real: bool) -> np.ndarray:
    return in_band(np.abs(np.angle(poles)) if real else np.angle(poles), band)


def _paired(poles: np.ndarray) -> np.ndarray:
    """Make real a pole whose conjugate was cut off, as choosing among roots can do."""
    return np.where(np.isin(poles.conj(), poles), poles, np.abs(poles) * np.sign(poles.real))


def _zoomed(request: Request, data: Samples) -> Estimate:
    assert request.band is not None
    order = request.order
    # zoom_band counts modes. In a real record each has two poles, unless it is at 0 or π.
    fewest = order and (order + 1) // 2 if data.real else order
    found = zoom_band(data.y, *request.band, fewest)
    counts = 1 + (data.real & (found.poles.imag != 0))
    if order is not None and counts.sum() < order:
        found = zoom_band(data.y, *request.band, len(counts) + 1)
        counts = 1 + (data.real & (found.poles.imag != 0))
    if order is not None and counts.sum() != order:
        raise _wrong_count(request)
    s, b = exponents_of(found.poles, data.real), found.amplitudes * counts
    residual = data.minus(Powers(s, data.N, data.gaps).times(b))
    modes = Modes(
        s, np.ones(len(s), bool), b, residual, np.vdot(residual, residual).real, data.real
    )
    variances = np.array(found.variances)
    variances[0] *= counts**2
    # The residual still holds the lines outside the band, so the noise is zoom_band's own figure.
    edges, level = np.array([0, 2 * np.pi]), found.sigma**2 + data.floor
    noise = NoiseSpectrum(edges, np.array([level]), np.array([data.N / found.Q]))
    return Estimate(modes, noise, np.full(len(s), level), residual, variances.copy)


def _wrong_count(request: Request) -> ValueError:
    return ValueError(
        f'Method "{request.method}" does not put exactly {request.order} poles inside the band. '
        'Leave the order out, or use method="auto".'
    )
