"""What the samples and the user say of the noise."""

from typing import Any

import numpy as np
from scipy.linalg import get_lapack_funcs

from samplib._fit.interface.inputs import arrays_in, place
from samplib._fit.least_squares import Samples
from samplib._fit.search.noise_models import look_like_counts

_NAMED = "white", "relative", "counts", "red"
_MOST_CORRELATED = 4096  # samples under a covariance matrix, whose factor takes about a second
_SINGLE = 1e-6  # the rounding in a matrix that was computed in single precision
_LEAST_NOISE = 1e-30  # of a sample; far below its rounding, and weights would soon overflow
_MANY_EMPTY = 0.1  # of the bins: the share that a mean of about two counts leaves empty
_FEWEST_REPEATS = 3  # values that come again, before a record counts as rounded to a step


def storage_precision(y: Any, samples: np.ndarray) -> float:
    """The largest relative error from storing `y`, if it is or once was below a double."""
    types = [np.finfo(array.dtype) for array in arrays_in(y) if array.dtype.kind in "fc"]
    some = samples[:: 1 + len(samples) // 100]
    some = some[some == some]
    with np.errstate(over="ignore"):  # Whole numbers are singles too, but exact ones.
        if (some == some.astype(np.complex64)).all() and (some != some.round()).any():
            types.append(np.finfo(np.float32))
    return max((float(each.eps) / 2 for each in types if each.bits < 64), default=0.0)


def rounding_step(y: np.ndarray) -> Any:
    """The step of which the values are whole numbers, as a converter's or a counter's are, or 0."""
    if y.ndim > 1:
        return np.array([*map(rounding_step, y)])
    some = y.real[:: 1 + len(y) // 10_000]
    values = np.unique(some[~np.isnan(some)])
    whole = float((values == values.round()).all() and np.abs(values).max(initial=0) < 2**32)
    if len(values) < 2 or len(some) - len(values) < _FEWEST_REPEATS:
        return whole
    step = np.diff(values).min()
    steps = np.diff(values) / step
    return float(step) if np.abs(steps - np.round(steps)).max() < 0.01 else whole


def are_sparse_counts(data: Samples) -> bool:
    """Whether channels hold counts with so many empty bins that their noise cannot be measured."""
    return data.C > 1 and bool(np.mean(data.values == 0) > _MANY_EMPTY) and look_like_counts(data)


def _check_counts(y: np.ndarray) -> None:
    if np.iscomplexobj(y):
        raise ValueError('noise="counts" needs real samples, and y is complex.')
    if (wrong := (y < 0) | (np.abs(y - np.round(y)) > 1e-6)).any():
        raise ValueError(
            f'noise="counts" needs whole numbers from 0 up, but y[{place(wrong)}] is '
            f"{y[wrong][0]:g}. Pass the raw counts, with no "
            "background taken off, or leave `noise` out."
        )


def _as_sigma(noise: Any, y: np.ndarray) -> np.ndarray:
    """Each sample's standard deviation. Where y has a gap, anything will do."""
    sigma = np.asarray(noise)
    if sigma.dtype.kind not in "iuf":
        error = ValueError if isinstance(noise, str) else TypeError
        raise error(
            'noise must be None, "white", "relative", "counts", "red", standard deviations or a '
            f"covariance matrix, not {noise!r:.40}."
        )
    if y.ndim == 2 and sigma.shape == y.shape[:1] != y.shape[1:]:
        sigma = sigma[:, None]
    if sigma.shape not in ((), y.shape, y.shape[1:], (len(y), 1)[: y.ndim]):
        channels = f" in each of {y.shape[-1]} channels" * (y.ndim - 1)
        raise ValueError(
            f"noise has the shape {sigma.shape}, but y has {len(y)} samples{channels}. Give "
            "a standard deviation for each, or an (N, N) covariance matrix for one channel."
        )
    sigma = np.broadcast_to(sigma.astype(float), y.shape)
    usable = (sigma > 0) & (sigma < np.inf)
    if (wrong := ~np.isnan(y) & ~usable).any():
        raise ValueError(
            f"noise must be positive and finite, but noise[{place(wrong)}] is {sigma[wrong][0]:g}. "
            "To leave a sample out, make it NaN in y."
        )
    if (sigma < _LEAST_NOISE * np.abs(y)).any():
        raise ValueError(f"noise is below {_LEAST_NOISE:g} of y, which no number can resolve.")
    return np.where(usable, sigma, sigma[usable].max())


def _as_covariance(matrix: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each sample's standard deviation, and the correlation matrix. Gaps may hold anything."""
    if len(y) > _MOST_CORRELATED:
        raise ValueError(
            f"A covariance matrix is limited to {_MOST_CORRELATED} samples, not {len(y)}. "
            'Fit a part, or give standard deviations or noise="red".'
        )
    there = ~np.isnan(y.ravel())
    matrix = np.where(there & there[:, None], matrix, np.diag(~there))
    if not (np.isfinite(matrix).all() and (matrix.diagonal().real > 0).all()):
        raise ValueError(
            "The covariance matrix is not positive definite: it must be finite, and have positive "
            "variances on its diagonal."
        )
    sigma = np.sqrt(matrix.diagonal().real)
    scaled = matrix / sigma / sigma[:, None]
    correlation = scaled if np.iscomplexobj(y) else scaled.real
    if not np.allclose(correlation.conj().T, scaled, atol=_SINGLE):
        raise ValueError("The covariance matrix must be symmetric, or for complex y Hermitian.")
    root, failed = get_lapack_funcs("potrf", [correlation])(correlation)
    if failed or np.abs(root.diagonal()).min() < _SINGLE:
        raise ValueError(
            "The covariance matrix is not positive definite. One that is estimated from fewer "
            "records than it has rows never is: shrink it towards its diagonal, or give only that."
        )
    return _as_sigma(np.where(there, sigma, 0), y), correlation


def as_noise(noise: Any, y: np.ndarray) -> tuple[str, np.ndarray | None, np.ndarray | None]:
    """The noise model's name, and any standard deviations and correlation matrix."""
    if noise is None or (isinstance(noise, str) and noise in _NAMED):
        if noise == "counts":
            _check_counts(y)
        return noise or "white", None, None
    array = np.asarray(noise)
    if array.dtype.kind in "iufc" and array.shape == (y.size, y.size) and y.size == len(y):
        return "given", *_as_covariance(array, y)
    return "given", _as_sigma(noise, y), None
