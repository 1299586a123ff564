"""First-order variances of |b|, φ, α and θ (four rows) in white noise of σ = 1. Chapter 12."""

import numpy as np

from samplib.algebra import vandermonde
from samplib.methods._search.refine import Modes, Samples, gauss_newton
from samplib.theory.perturbation import pole_response


def least_squares_variances(data: Samples, modes: Modes) -> np.ndarray:
    """The diagonal of the inverse Fisher matrix, at the fitted modes."""
    return gauss_newton(data, modes)[1]


def all_poles(modes: Modes) -> tuple[np.ndarray, np.ndarray]:
    """Every pole with its complex amplitude: those of the modes first, then any conjugates."""
    z, b = np.exp(modes.s), modes.b / modes.pole_counts
    z = np.where(modes.free[3], z, z.real)
    pair = modes.pole_counts == 2
    return np.append(z, z[pair].conj()), np.append(b, b[pair].conj())


@np.errstate(all="ignore")  # A pole at 0 overflows, and gets an infinite variance.
def first_order_variances(method: str, modes: Modes, L: int) -> np.ndarray:
    """The variances of a named method's poles (chapter 03), and of the amplitudes fitted to them.

    To first order ESPRIT and SAMP respond as the pencil does, and Prony as the pencil at L = M.
    """
    (z, b), N, count = all_poles(modes), len(modes.residual), len(modes.s)
    if not count:
        return np.zeros((4, 0))
    forward_backward = method == "pencil-fb"
    z = z / np.abs(z) if forward_backward else z
    kind = "polynomial" if method == "kumaresan-tufts" else "pencil"
    try:
        G, H = pole_response(z, b, N, len(z) if method == "prony" else L, kind, forward_backward)
    except ValueError:  # Poles coincide, or an amplitude is zero: first order says nothing.
        return np.full((4, count), np.inf)

    # The amplitudes solve V b = y, so δb = V⁺ (w − Σ n v_i b_i δz_i / z_i).
    V = vandermonde(z, N)
    norms = np.linalg.norm(V, axis=0)
    V /= norms
    gram = np.array([v.conj() @ V for v in V.T])
    ramp = np.array([(np.arange(N) * v.conj()) @ V for v in V.T])
    inverse = np.linalg.pinv(gram, hermitian=True) / norms[:, None]
    drag = inverse @ ramp * (norms * b / z)

    def variances(g: np.ndarray, h: np.ndarray) -> list[float]:
        """Of the real and imaginary parts of g·w + h·w*."""
        parts = (g + h.conj(), -1j * (g - h.conj()))
        return [a.real @ a.real if modes.real else np.vdot(a, a).real / 2 for a in parts]

    rows = []
    for i in range(count):
        g, h = (V @ inverse[i].conj()).conj() - drag[i] @ G, -drag[i] @ H
        rows.append(variances(g / b[i], h / b[i]) + variances(G[i] / z[i], H[i] / z[i]))
    result = np.transpose(rows) * modes.free
    result[0] *= np.abs(modes.b) ** 2
    if forward_backward:  # α is exact to first order. θ's error is a safe bound on the rest.
        result[2] = result[2] + result[3]
    return np.where(np.isnan(result), np.inf, result)
