"""What the samples and the user say of the noise."""

from typing import Any

import numpy as np

from samplib._fit.interface.inputs import arrays_in, place
from samplib._fit.least_squares import Samples
from samplib._fit.search import look_like_counts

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
    if len(values) < 2 or len(some) - len(values) < _FEWEST_REPEATS:
        return 0.0
    step = np.diff(values).min()
    steps = np.diff(values) / step
    return float(step) if np.abs(steps - np.round(steps)).max() < 0.01 else 0.0


def are_sparse_counts(data: Samples) -> bool:
    """Whether channels hold counts with so many empty bins that their noise cannot be measured."""
    return data.C > 1 and bool(np.mean(data.values == 0) > _MANY_EMPTY) and look_like_counts(data)


def check_counts(y: np.ndarray) -> None:
    if np.iscomplexobj(y):
        raise ValueError('noise="counts" needs real samples, and y is complex.')
    if (wrong := (y < 0) | (np.abs(y - np.round(y)) > 1e-6)).any():
        raise ValueError(
            f'noise="counts" needs whole numbers from 0 up, but y[{place(wrong)}] is '
            f"{y[wrong][0]:g}. Pass the raw counts, with no "
            "background taken off, or leave `noise` out."
        )


def as_sigma(noise: Any, y: np.ndarray) -> np.ndarray:
    """Each sample's standard deviation. Where y has a gap, anything will do."""
    sigma = np.asarray(noise)
    if sigma.dtype.kind not in "iuf":
        error = ValueError if isinstance(noise, str) else TypeError
        raise error(f'noise must be None, "counts" or standard deviations, not {noise!r:.40}.')
    if y.ndim == 2 and sigma.shape == y.shape[:1] != y.shape[1:]:
        sigma = sigma[:, None]
    if sigma.shape not in ((), y.shape, y.shape[1:], (len(y), 1)[: y.ndim]):
        channels = f" in each of {y.shape[-1]} channels" * (y.ndim - 1)
        raise ValueError(
            f"noise has the shape {sigma.shape}, but y has {len(y)} samples{channels}."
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
