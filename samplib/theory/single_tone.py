"""Closed forms for one undamped mode in circular white noise. Chapters 03 and 04.

`snr` is the ratio |b|² / σ², not in decibels.
"""

from numbers import Integral


def tone_variances(
    N: int, L: int, snr: float, method: str = "pencil", forward_backward: bool = False
) -> tuple[float, float]:
    """The first-order variances of the damping α and the frequency θ of one undamped mode.

    Parameters
    ----------
    N : int
        The number of samples, at least 2.
    L : int
        The pencil parameter, from 1 to N − 1.
    snr : float
        The ratio |b|² / σ² in circular white noise: positive, and not in decibels.
    method : {"pencil", "polynomial"}
        `matrix_pencil` or `kumaresan_tufts`.
    forward_backward : bool
        Whether the method runs forward-backward.

    Returns
    -------
    alpha, theta : float
        Per sample², and in (radians per sample)².

    References
    ----------
    Hua and Sarkar, equations 4.16, 4.17, 4.19 and 4.20; chapter 03.

    Examples
    --------
    >>> tone_variances(N=15, L=5, snr=1)
    (0.002, 0.002)
    """
    _check_record(N, snr)
    if method not in ("pencil", "polynomial"):
        raise ValueError(f'method must be "pencil" or "polynomial", not {method!r}.')
    if not (isinstance(L, Integral) and 1 <= L < N):
        raise ValueError(f"L must be a whole number from 1 to N − 1 = {N - 1}, not {L!r}.")
    rows, columns = float(N - L), float(L)  # NumPy's integers would overflow on long records.
    pencil = min(rows, columns) / (rows * columns) ** 2 / snr
    if method == "pencil":
        excess = 0.0
    elif columns <= rows:
        excess = (columns - 1) / (3 * (columns + 1))
    else:
        excess = (3 * columns**2 - 2 * rows**2 - 1) / (3 * (columns + 1) ** 2)
    if forward_backward:
        return pencil * excess, pencil
    return pencil * (1 + excess), pencil * (1 + excess)


def tone_bound(N: int, snr: float) -> float:
    """The Cramér–Rao bound on the variance of the frequency θ of one undamped mode.

    It is the same whether or not the damping is known.

    Parameters
    ----------
    N : int
        The number of samples, at least 2.
    snr : float
        The ratio |b|² / σ² in circular white Gaussian noise: positive, and not in decibels.

    Returns
    -------
    float
        6 / (snr N (N² − 1)), in (radians per sample)².

    References
    ----------
    Hua and Sarkar, equation 4.21; chapter 04.

    Examples
    --------
    >>> tone_bound(N=5, snr=1)
    0.05
    """
    _check_record(N, snr)
    return 6 / (snr * N * (float(N) ** 2 - 1))


def _check_record(N: int, snr: float) -> None:
    if not (isinstance(N, Integral) and N >= 2):
        raise ValueError(f"N must be a whole number, at least 2, not {N!r}.")
    if not snr > 0:
        raise ValueError(f"snr is a ratio, not in decibels, and must be positive, not {snr}.")
