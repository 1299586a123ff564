"""The signal model, its Hankel and Vandermonde matrices, and the truncated SVD."""

from samplib.algebra.matrices import (
    hankel,
    least_squares_amplitudes,
    pencil_matrices,
    vandermonde,
)
from samplib.algebra.model import (
    exponential_sum,
    poles_from,
    random_modes,
    sigma_from_snr,
    white_noise,
)
from samplib.algebra.svd import hankel_svd, truncated_pinv, truncated_svd

__all__ = [
    "exponential_sum",
    "hankel",
    "hankel_svd",
    "least_squares_amplitudes",
    "pencil_matrices",
    "poles_from",
    "random_modes",
    "sigma_from_snr",
    "truncated_pinv",
    "truncated_svd",
    "vandermonde",
    "white_noise",
]
