"""How noise moves the estimated poles, to first order (Hua and Sarkar, Section IV). Chapter 03."""

from __future__ import annotations

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from samplib.algebra.matrices import _tame_vandermonde
from samplib.theory._modes import check_sigma, checked_modes, left_inverse


def pole_response(
    poles: ArrayLike,
    amplitudes: ArrayLike,
    N: int,
    L: int,
    method: str = "pencil",
    forward_backward: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """G and H such that noise w moves the estimated poles by δz = G w + H conj(w), to first order.

    Each method has δz_i = p_iᴴ W h_i / b_i, where W is the Hankel matrix of the noise. That is a
    convolution, so W is never formed.

    Parameters
    ----------
    poles, amplitudes : array_like of shape (M,)
        The true z_i, all distinct, and their b_i. None may be zero.
    N : int
        The number of samples.
    L : int
        The pencil parameter, from M to N − M.
    method : {"pencil", "polynomial"}
        `matrix_pencil`, or `kumaresan_tufts` given that it picks the right roots.
    forward_backward : bool
        Whether the method runs forward-backward, which needs undamped poles. L may then reach
        N − M/2.

    Returns
    -------
    G, H : ndarray of shape (M, N)
        H is zero unless `forward_backward` is set.

    References
    ----------
    Hua and Sarkar, equations 4.6, 4.9 and 4.12; chapter 03.
    """
    z, b = checked_modes(poles, amplitudes, N)
    _check_method(z, N, L, method, forward_backward)
    left, filters = _left_vectors(z, b, N, L, forward_backward), _filters(z, L, method)
    G, H = np.zeros((len(z), N), dtype=complex), np.zeros((len(z), N), dtype=complex)
    for i, (pH, d) in enumerate(zip(left, filters, strict=True)):
        G[i] = _convolve(pH[: N - L], d)
        if forward_backward:
            H[i] = _convolve(pH[N - L :], d[::-1])
    return G, H


def pole_variance(
    poles: ArrayLike,
    amplitudes: ArrayLike,
    N: int,
    L: int,
    sigma: float,
    method: str = "pencil",
    forward_backward: bool = False,
) -> np.ndarray:
    """E|δz_i|², the first-order variance of each estimated pole in circular white noise.

    For other noise, see `alpha_theta_variances`.

    Parameters
    ----------
    poles, amplitudes : array_like of shape (M,)
        The true z_i, all distinct, and their b_i. None may be zero.
    N : int
        The number of samples.
    L : int
        The pencil parameter, from M to N − M.
    sigma : float
        The level σ ≥ 0 of circular white noise, in the unit of the amplitudes: E|w|² = σ².
    method : {"pencil", "polynomial"}
        `matrix_pencil`, or `kumaresan_tufts` given that it picks the right roots.
    forward_backward : bool
        Whether the method runs forward-backward, which needs undamped poles. L may then reach
        N − M/2.

    Returns
    -------
    ndarray of shape (M,)
        The variances of the complex poles.

    References
    ----------
    Hua and Sarkar, equation 4.15; chapter 03.

    Examples
    --------
    >>> pole_variance([1j], [1], N=15, L=5, sigma=1)  # One undamped mode: 2 / (L (N − L)²).
    array([0.004])
    """
    check_sigma(sigma)
    G, H = pole_response(poles, amplitudes, N, L, method, forward_backward)
    return sigma**2 * (np.linalg.norm(G, axis=1) ** 2 + np.linalg.norm(H, axis=1) ** 2)


def alpha_theta_variances(
    poles: ArrayLike,
    G: np.ndarray,
    H: np.ndarray,
    covariance: ArrayLike,
    pseudo_covariance: ArrayLike = 0.0,
) -> tuple[np.ndarray, np.ndarray]:
    """The first-order variances of each damping α_i and frequency θ_i, in any zero-mean noise.

    Parameters
    ----------
    poles : array_like of shape (M,)
        The true poles z_i. None may be zero.
    G, H : ndarray of shape (M, N)
        Their response to the noise, from `pole_response`.
    covariance : float, or array_like of shape (N, N)
        E[w wᴴ], which is Hermitian and positive semidefinite. A number multiplies the identity.
    pseudo_covariance : complex, or array_like of shape (N, N)
        E[w wᵀ], which is symmetric: zero for circular noise, and equal to the covariance for real
        noise. A number multiplies the identity.

    Returns
    -------
    alpha, theta : ndarray of shape (M,)
        Per sample², and in (radians per sample)². E|δz_i|² is |z_i|² times their sum.

    References
    ----------
    Chapter 03.

    Examples
    --------
    >>> G, H = pole_response([1j], [1], N=15, L=5)
    >>> alpha_theta_variances([1j], G, H, covariance=1.0)
    (array([0.002]), array([0.002]))
    """
    z = np.atleast_1d(poles)
    if not (np.ndim(G) == 2 and np.shape(G) == np.shape(H) and z.shape == (len(G),) and z.all()):
        raise ValueError("G and H must both be M × N, with one row for each non-zero pole.")
    R, C = np.asarray(covariance), np.asarray(pseudo_covariance)
    N = G.shape[1]
    for name, matrix, mirror in ("covariance", R, R.conj().T), ("pseudo_covariance", C, C.T):
        if matrix.shape not in ((), (N, N)) or not np.isfinite(matrix).all():
            raise ValueError(f"{name} must be a finite number or a finite {N} × {N} matrix.")
        if np.abs(matrix - mirror).max() > 1e-10 * np.abs(matrix).max():
            raise ValueError(f"{name} must be {'Hermitian' if matrix is R else 'symmetric'}.")

    def variance_of_real_part(c: np.ndarray) -> np.ndarray:
        circular = np.sum(np.dot(c, R) * c.conj(), axis=1).real
        variance = (circular + np.sum(np.dot(c, C) * c, axis=1).real) / 2
        if (variance < -1e-10 * np.abs(R).max() * np.linalg.norm(c, axis=1) ** 2).any():
            raise ValueError("No noise has these covariances: they give a negative variance.")
        return np.maximum(variance, 0)

    # δz / z = −δα + jδθ, so each of δα and δθ is Re(ℓ w) for some row ℓ.
    g, h = G / z[:, None], H / z[:, None]
    return variance_of_real_part(-g - h.conj()), variance_of_real_part(-1j * (g - h.conj()))


def _channel_response(z: np.ndarray, b: np.ndarray, N: int, L: int) -> np.ndarray:
    """The pencil's G for channels with a row of b each, whose noises follow one another.

    Only the left factor changes: it has a block for each channel (chapter 15).
    """
    left, scale = _tame_vandermonde(z, N - L)
    inverse = left_inverse(np.vstack([left * row for row in b])) * scale[:, None]
    pairs = zip(inverse.reshape(len(z), len(b), -1), _filters(z, L, "pencil"))
    return np.array([_convolve(pH, d).ravel() for pH, d in pairs])


def _check_method(z: np.ndarray, N: int, L: int, method: str, forward_backward: bool) -> None:
    if method not in ("pencil", "polynomial"):
        raise ValueError(f'method must be "pencil" or "polynomial", not {method!r}.')
    if not isinstance(L, Integral):
        raise TypeError(f"L must be a whole number, not {L!r}.")
    M = len(z)
    longest = N - ((M + 1) // 2 if forward_backward else M)
    if not M <= L <= longest:
        raise ValueError(f"With N = {N} and M = {M}, L must be from {M} to {longest}, not {L}.")
    if forward_backward and np.abs(np.abs(z) - 1).max() > 1e-9:
        raise ValueError("The forward-backward methods assume undamped poles: pass z / abs(z).")


def _left_vectors(
    z: np.ndarray, b: np.ndarray, N: int, L: int, forward_backward: bool
) -> np.ndarray:
    """The rows p_iᴴ / b_i: the pseudo-inverse of the data matrix's left factor."""
    left, scale = _tame_vandermonde(z, N - L)
    if forward_backward:
        left = np.vstack([left, left.conj() * np.exp(-2j * np.angle(b * z ** (L / 2) / scale))])
    inverse = left_inverse(left)
    inverse *= (scale / b)[:, None]
    return inverse


def _filters(z: np.ndarray, L: int, method: str) -> np.ndarray:
    """The rows h_i: coefficients of polynomials that vanish at every pole, with slope 1 at z_i."""
    right, scale = _tame_vandermonde(z, L)
    if method == "pencil":
        q = left_inverse(right) * scale[:, None]
        return np.pad(q, ((0, 0), (1, 0))) - z[:, None] * np.pad(q, ((0, 0), (0, 1)))
    # Between close roots the slope is small, so its rounding error grows as the condition squared.
    a = -(scale / z) @ left_inverse(right, worst_condition=1e6)
    slopes = (np.arange(1, L + 1) * a) @ right
    return np.outer(scale / slopes, np.r_[1, a])


def _convolve(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    # scipy.signal.fftconvolve does the same, but importing it would slow `import samplib`.
    length = u.shape[-1] + len(v) - 1
    size = fft.next_fast_len(length)
    return fft.ifft(fft.fft(u, size) * fft.fft(v, size))[..., :length]
