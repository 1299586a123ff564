"""What `fit` was asked for, and whether the method can honour it."""

from dataclasses import dataclass

import numpy as np

from samplib._fit.least_squares import Samples
from samplib._fit.search.band import Band, in_band
from samplib._fit.search.moves import most_at_uneven_times
from samplib._fit.search.starts import most_vectors

METHODS = ("auto", "pencil", "pencil-fb", "esprit", "prony", "kumaresan-tufts", "samp", "zoom")
MOST_DENSE_SAMPLES = 4096  # A dense SVD of more would take minutes.


@dataclass(frozen=True)
class Request:
    """What the user asked for, with the band in cycles per sample."""

    method: str
    order: int | None
    band: Band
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
    if data.y.ndim > 1 and method not in ("auto", "esprit"):
        raise ValueError(
            f'Method "{method}" takes one channel. Pass one column, or use "auto" or "esprit".'
        )
    extras = {
        "needs evenly spaced samples, and t is uneven": not data.even,
        "takes no `noise`": data.assumed and data.noise_model != "white",
        "takes no `baseline`": data.baseline,
        "cannot be held to pure decays": data.pure_decays,
    }
    for fault, is_so in extras.items():
        if method != "auto" and is_so:
            raise ValueError(f'Method "{method}" {fault}. {use_auto}')
    if data.pure_decays and request.damping == "none":
        raise ValueError('band=(0, 0) asks for decays, and damping="none" forbids them.')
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

    M, size = order or 0, data.y.size
    seen = data.n[~np.atleast_2d(data.missing).all(axis=0)]
    times = min(data.present, 1 + np.count_nonzero(np.diff(seen)))  # Replicates count once.
    if times < 2 * M + data.baseline:
        raise ValueError(
            f"order={M} needs samples at {2 * M + data.baseline} times or more, and y has {times}. "
            f"Use an order of at most {(times - data.baseline) // 2}."
        )
    if (most := most_vectors(size) if data.even else most_at_uneven_times(size)) < M:
        raise ValueError(
            f"With {size:,} samples the order is limited to {most}, not {M}. "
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
