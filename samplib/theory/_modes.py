"""What the variance formulas share: checks on their input, and a careful pseudo-inverse."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike


def checked_modes(poles: ArrayLike, amplitudes: ArrayLike, N: int) -> tuple[np.ndarray, np.ndarray]:
    """The poles and amplitudes as complex vectors, if they describe M modes."""
    z = np.atleast_1d(np.asarray(poles, dtype=complex))
    b = np.atleast_1d(np.asarray(amplitudes, dtype=complex))
    if z.ndim != 1 or z.size == 0 or z.shape != b.shape:
        raise ValueError(
            "Give one or more poles and one amplitude for each, "
            f"not the shapes {z.shape} and {b.shape}."
        )
    if not np.isfinite([z, b]).all():
        raise ValueError("A pole or an amplitude is NaN or infinite.")
    if not (z.all() and b.all()):
        raise ValueError("A pole or an amplitude is zero: leave that mode out.")
    if not isinstance(N, Integral):
        raise TypeError(f"N must be a whole number of samples, not {N!r}.")
    return z, b


def check_sigma(sigma: float) -> None:
    """Refuse a noise level that is negative, infinite or NaN."""
    if not 0 <= sigma < np.inf:
        raise ValueError(f"sigma must be finite and not negative, not {sigma}.")


def left_inverse(A: np.ndarray, worst_condition: float = 1e12) -> np.ndarray:
    """A⁺ for independent columns.

    `np.linalg.pinv` would drop the smallest singular values of nearly dependent columns, and so
    report a small variance where the true one is huge. At the default `worst_condition`, rounding
    leaves about three correct digits.
    """
    norms = np.linalg.norm(A, axis=0)
    Q, R = np.linalg.qr(A)
    if not norms.all() or np.linalg.cond(R / norms) > worst_condition:
        raise ValueError(
            "The modes cannot be told apart in double precision: poles coincide, or nearly, or "
            "die too fast. Merge or drop such modes."
        )
    return np.linalg.inv(R) @ np.conjugate(Q, out=Q).T
