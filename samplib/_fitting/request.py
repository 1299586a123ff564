"""What `fit` was asked for, and whether the method can honour it."""

from dataclasses import dataclass

import numpy as np

from samplib.methods._search.refine import Samples, in_band

METHODS = ("auto", "pencil", "pencil-fb", "esprit", "prony", "kumaresan-tufts", "samp", "zoom")
MOST_POLES, MOST_SAMPLES_TIMES_POLES, MOST_DENSE_SAMPLES = 256, 40_000_000, 4096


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
    if most_poles(N) < M:
        raise ValueError(
            f"With {N:,} samples the order is limited to {most_poles(N)}, not {M}. "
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


def most_poles(N: int) -> int:
    """The highest order that fits in memory with N samples."""
    return min(MOST_POLES, MOST_SAMPLES_TIMES_POLES // N)
