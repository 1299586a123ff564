"""ESPRIT's worst-case errors: from noise to subspace, to poles, to amplitudes. Chapter 11.

Equation numbers are Potts and Tasche's, who say nodes and coefficients for poles and amplitudes.
`noise_norm` is ‖W‖, the spectral norm of the noise's (N−L) × (L+1) Hankel matrix.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from samplib.algebra import exponential_sum, pencil_matrices, vandermonde
from samplib.theory._modes import checked_modes
from samplib.theory.companion import signal_space
from samplib.theory.conditioning import log10_pole_condition_bound, pole_conditions


def subspace_bound(
    poles: ArrayLike, amplitudes: ArrayLike, N: int, L: int, noise_norm: ArrayLike
) -> np.ndarray:
    """ν_W = 2‖W‖ / σ_M(X0), a bound on how far noise moves the signal subspace.

    Parameters
    ----------
    poles, amplitudes : array_like of shape (M,)
        The true z_i, all distinct, and their b_i. None may be zero.
    N : int
        The number of samples.
    L : int
        The pencil parameter, from M to N − M.
    noise_norm : float or array_like
        ‖W‖ ≥ 0, the spectral norm of the noise's (N−L) × (L+1) Hankel matrix.

    Returns
    -------
    float or ndarray, shaped as `noise_norm`
        A bound on ‖P̃ − P‖, the sine of the largest principal angle between the estimated and the
        true signal subspace.

    References
    ----------
    Potts and Tasche, equation 5.8, in the form that its proof gives: it is printed with ‖W0‖ and
    σ_M(X). Chapter 11.

    Examples
    --------
    >>> subspace_bound([1], [1], N=8, L=4, noise_norm=[0.1, 1])  # σ_M(X0) is 4.
    array([0.05, 0.5 ])
    """
    z, b = checked_modes(poles, amplitudes, N)
    M = len(z)
    if not 1 <= M <= L <= N - M:
        raise ValueError(f"It takes 1 ≤ M ≤ L ≤ N − M, but M = {M}, L = {L} and N = {N}.")
    X0, _ = pencil_matrices(exponential_sum(z, b, N), L)
    s = np.linalg.svd(X0, compute_uv=False)
    if s[M - 1] < 1e-14 * s[0]:
        raise ValueError("σ_M is lost in rounding: two poles are too close, or a mode too weak.")
    return 2 * _sizes(noise_norm) / s[M - 1]


def predictor_bound(
    poles: ArrayLike, amplitudes: ArrayLike, N: int, L: int, noise_norm: ArrayLike
) -> np.ndarray:
    """A bound on ‖g̃ − g‖, the error of the forward predictor.

    With ν_W from `subspace_bound`, it is ν_W ‖g‖ + ν_W √(1 + ‖g‖²) / (2(1 − ν_W)).

    Parameters
    ----------
    poles, amplitudes : array_like of shape (M,)
        The true z_i, all distinct, and their b_i. None may be zero.
    N : int
        The number of samples.
    L : int
        The pencil parameter, from M to N − M.
    noise_norm : float or array_like
        ‖W‖ ≥ 0, the spectral norm of the noise's (N−L) × (L+1) Hankel matrix.

    Returns
    -------
    float or ndarray, shaped as `noise_norm`
        The bound, which is infinite once 2‖W‖ ≥ σ_M(X0).

    References
    ----------
    Chapter 11 proves it. Potts and Tasche only measure this error.

    Examples
    --------
    >>> predictor_bound([1], [1], N=8, L=4, noise_norm=[0.1, 1, 3]).round(3)
    array([0.054, 0.809,   inf])
    """
    s = subspace_bound(poles, amplitudes, N, L, noise_norm)
    length = np.linalg.norm(signal_space(poles, L).predictor)
    with np.errstate(divide="ignore"):
        return s * length + s * np.hypot(1, length) / (2 * np.maximum(1 - s, 0))


def pole_error_bound(
    poles: ArrayLike, L: int, subspace_error: ArrayLike, predictor_error: ArrayLike
) -> np.ndarray:
    """κ_i (‖P̃ − P‖ + ‖g̃ − g‖), the first-order bound on the error of each of ESPRIT's poles.

    Parameters
    ----------
    poles : array_like of shape (M,)
        The true poles z_i, all distinct, with |z_i| ≤ 1.
    L : int
        The pencil parameter, at least M.
    subspace_error, predictor_error : float or array_like
        ‖P̃ − P‖ and ‖g̃ − g‖, measured or bounded, and not negative. Arrays broadcast.

    Returns
    -------
    ndarray of shape (..., M)
        Bounds on |z̃_i − z_i|. The poles take a new last axis.

    References
    ----------
    Potts and Tasche, equation 5.4; chapter 11.

    Examples
    --------
    >>> pole_error_bound([1, -1], L=4, subspace_error=0.01, predictor_error=0.02)  # κ_i is 1.
    array([0.03, 0.03])
    """
    change = _sizes(subspace_error) + _sizes(predictor_error)
    return np.multiply.outer(change, pole_conditions(poles, L))


def log10_summary_bound(
    poles: ArrayLike, L: int, subspace_error: ArrayLike, predictor_error: ArrayLike
) -> np.ndarray:
    """log₁₀ of `pole_error_bound`, with `log10_pole_condition_bound` in place of κ_i.

    Parameters
    ----------
    poles : array_like of shape (M,)
        The true poles z_i, all distinct, with |z_i| ≤ 1.
    L : int
        The pencil parameter, at least M.
    subspace_error, predictor_error : float or array_like
        ‖P̃ − P‖ and ‖g̃ − g‖, measured or bounded, and not negative. Arrays broadcast.

    Returns
    -------
    ndarray of shape (..., M)
        Logarithms of bounds on |z̃_i − z_i|. The poles take a new last axis.

    References
    ----------
    Potts and Tasche, after Theorem 5.4, with equation 5.6 for κ_i; chapter 11.

    Examples
    --------
    >>> log10_summary_bound([1, -1], L=4, subspace_error=0.004, predictor_error=0.006)
    array([-2., -2.])
    """
    with np.errstate(divide="ignore"):  # No noise, no error: log 0.
        change = np.log10(_sizes(subspace_error) + _sizes(predictor_error))
    return np.add.outer(change, log10_pole_condition_bound(poles, L))


def amplitude_error_bound(
    poles: ArrayLike, amplitudes: ArrayLike, estimates: ArrayLike, y: np.ndarray
) -> float:
    """A bound on ‖b̃ − b‖ / ‖b‖, where b̃ is fitted to y with estimated poles.

    It is 2 ε_rel cond / (1 − ε_rel cond). Here cond is the Vandermonde matrix's condition number,
    and ε_rel the larger relative change in that matrix or in y.

    Parameters
    ----------
    poles, amplitudes : array_like of shape (M,)
        The true z_i, all distinct, and their b_i. None may be zero.
    estimates : array_like of shape (M,)
        The estimated poles, in the order of `poles`.
    y : ndarray of shape (N,)
        The noisy samples, with N ≥ M.

    Returns
    -------
    float
        The bound, which is infinite once ε_rel cond ≥ 1.

    References
    ----------
    Potts and Tasche, the end of Section 5; chapter 11.

    Examples
    --------
    >>> y = 1.01 * 0.5 ** np.arange(8)  # ε_rel is 0.01, and cond is 1.
    >>> print(f"{amplitude_error_bound([0.5], [1], [0.5], y):.4f}")
    0.0202
    """
    z, b = checked_modes(poles, amplitudes, len(y))
    Z, moved = vandermonde(z, len(y)), vandermonde(estimates, len(y))
    if Z.shape != moved.shape:
        raise ValueError(f"Give one estimate for each of the {Z.shape[1]} poles.")
    if len(y) < len(z):
        raise ValueError(f"{len(z)} amplitudes cannot be fitted to {len(y)} samples.")
    x = Z @ b
    epsilon = max(
        np.linalg.norm(moved - Z, 2) / np.linalg.norm(Z, 2),
        np.linalg.norm(y - x) / np.linalg.norm(x),
    )
    reach = epsilon * np.linalg.cond(Z)
    return 2 * reach / (1 - reach) if reach < 1 else np.inf


def _sizes(norms: ArrayLike) -> np.ndarray:
    sizes = np.asarray(norms, dtype=float)
    if not (sizes >= 0).all():
        raise ValueError("A norm cannot be negative or NaN.")
    return sizes
