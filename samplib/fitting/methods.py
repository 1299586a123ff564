"""Run the method that `fit` was asked for, in per-sample units, within its limits."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from samplib.algebra.powers import Powers
from samplib.fitting.error_bars import first_order_variances, least_squares_variances
from samplib.methods.esprit import esprit
from samplib.methods.noise import NoiseSpectrum, noise_spectrum
from samplib.methods.pencil import matrix_pencil
from samplib.methods.penalty import in_band
from samplib.methods.polynomial import kumaresan_tufts, prony
from samplib.methods.rank import hankel_rank
from samplib.methods.refine import Modes, Samples, project
from samplib.methods.samp import samp_poles
from samplib.methods.search import MOST_MODES, search_modes
from samplib.methods.starts import exponents_of
from samplib.methods.zoom import zoom_band

METHODS = ("auto", "pencil", "pencil-fb", "esprit", "prony", "kumaresan-tufts", "samp", "zoom")
MOST_POLES, MOST_SAMPLES_TIMES_POLES, MOST_DENSE_SAMPLES = 256, 40_000_000, 4096

_ESTIMATORS: dict[str, Callable[[np.ndarray, int, int], np.ndarray]] = {
    "pencil": matrix_pencil,
    "pencil-fb": partial(matrix_pencil, forward_backward=True),
    "esprit": esprit,
    "prony": lambda y, M, L: prony(y, M),
    "kumaresan-tufts": kumaresan_tufts,
}


@dataclass(frozen=True)
class Request:
    """What the user asked for, with the band in cycles per sample."""

    method: str
    order: int | None
    band: tuple[float, float] | None
    damping: str
    L: int | None


def check_request(request: Request, data: Samples) -> None:
    """Refuse, before any work is done, what the method cannot honour."""
    method, order, L, N = request.method, request.order, request.L, data.N
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}; not {method!r}.")
    if request.damping not in ("free", "decaying", "none"):
        raise ValueError(f'damping must be "free", "decaying" or "none", not {request.damping!r}.')
    use_auto = 'Use method="auto".'
    if method != "auto" and request.damping != "free":
        raise ValueError(f'Method "{method}" cannot constrain the damping. {use_auto}')
    if method != "auto" and len(data.gaps):
        raise ValueError(
            f'Method "{method}" cannot take gaps, and y[{data.gaps[0]}] is NaN. {use_auto}'
        )
    if method in ("pencil-fb", "kumaresan-tufts", "samp") and N > MOST_DENSE_SAMPLES:
        raise ValueError(
            f'Method "{method}" forms the whole Hankel matrix, and takes at most '
            f'{MOST_DENSE_SAMPLES} samples, not {N}. Fit a part, or use "auto" or "esprit".'
        )
    if method == "zoom" and request.band is None:
        raise ValueError('Method "zoom" needs band=(low, high).')
    if method == "samp" and order is not None:
        raise ValueError('Method "samp" chooses the order itself. Leave it out, or use "pencil".')
    if L is not None and method in ("auto", "prony", "zoom"):
        raise ValueError(
            f'Method "{method}" takes no L. Leave it out, or use "pencil" or "esprit".'
        )

    M = order or 0
    if data.present < 2 * M:
        raise ValueError(
            f"order={M} needs at least {2 * M} samples, and y has {data.present}. "
            f"Use an order of at most {data.present // 2}."
        )
    if _most_poles(N) < M:
        raise ValueError(
            f"With {N:,} samples the order is limited to {_most_poles(N)}, not {M}. "
            "Fit one band at a time, or a shorter part of the record."
        )
    rows_needed = max(-(-M // 2) if method == "pencil-fb" else M, 1)
    if L is not None and not M <= L <= N - rows_needed:
        raise ValueError(
            f"L must be between {max(M, 1)} and {N - rows_needed} for this order and length, "
            f"not {L}. About N/3 = {N // 3} is a good choice."
        )
    if (
        request.band
        and data.real
        and M % 2
        and not in_band(np.array([0, np.pi]), request.band).any()
    ):
        raise ValueError(f"A real oscillation takes two poles, so order={M} must be even here.")


def _most_poles(N: int) -> int:
    return min(MOST_POLES, MOST_SAMPLES_TIMES_POLES // N)


class Estimate(NamedTuple):
    """Modes, the noise around them, and how to get the variances of |b|, φ, α and θ at σ = 1."""

    modes: Modes
    noise: NoiseSpectrum
    find_variances: Callable[[], np.ndarray]


def estimate(request: Request, data: Samples) -> Estimate:
    """Run the method. The modes may include some outside the band."""
    if not data.y.any() and request.order:
        raise ValueError("y is zero everywhere, so it has no poles. Leave the order out.")
    if not data.y.any() or (request.order == 0 and request.method != "auto"):
        modes = _with_amplitudes(data, np.zeros(0, complex))
    elif request.method == "auto":
        modes = search_modes(data, request.order, request.band, request.damping != "none")
    elif request.method == "zoom":
        return _zoomed(request, data)
    else:
        L = request.L or max(data.N // 3, request.order or 0, 2)
        poles = samp_poles(data.y, L) if request.method == "samp" else _poles(request, data, L)
        modes = _with_amplitudes(data, poles)
        find_variances = partial(first_order_variances, request.method, modes, L)
        return Estimate(modes, noise_spectrum(data, modes), find_variances)
    return Estimate(
        modes, noise_spectrum(data, modes), partial(least_squares_variances, data, modes)
    )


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
    most = min(L, data.N - L, _most_poles(data.N))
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


def _with_amplitudes(data: Samples, poles: np.ndarray) -> Modes:
    s = exponents_of(poles, data.real)
    if (s.real * data.N > 300).any():
        raise ValueError(
            "The method found a pole that grows by more than 1e130 over the record, so the order "
            'is probably too high. Lower it, or use method="auto".'
        )
    return project(data, s, np.ones(len(s), bool))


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
    model = Powers(s, data.N, data.gaps).times(b)
    residual = data.y - (model.real if data.real else model)
    modes = Modes(
        s, np.ones(len(s), bool), b, residual, np.vdot(residual, residual).real, data.real
    )
    variances = np.array(found.variances)
    variances[0] *= counts**2
    # The residual still holds the lines outside the band, so the noise is zoom_band's own figure.
    edges, level = np.array([0, 2 * np.pi]), found.sigma**2 + data.floor
    noise = NoiseSpectrum(edges, np.array([level]), np.array([data.N / found.Q]))
    return Estimate(modes, noise, variances.copy)


def _wrong_count(request: Request) -> ValueError:
    return ValueError(
        f'Method "{request.method}" does not put exactly {request.order} poles inside the band. '
        'Leave the order out, or use method="auto".'
    )
