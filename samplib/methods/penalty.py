"""What a mode must gain in log-likelihood before we believe in it. Chapter 12."""

import numpy as np

# The chance that pure noise yields a mode, shared out among the kinds of mode.
_RATES = (0.025, 0.008)  # undamped, damped
_REAL_POLE_RATE = 0.001


def threshold(cells: float, damped: bool, rate: float) -> float:
    """The gain T that the best mode in pure noise passes with probability `rate`.

    `cells` is N times the width searched, in cycles per sample. One fixed mode passes T with
    probability exp(−T), and a search is worth a number of independent looks.
    """
    T = -np.log(rate)
    for _ in range(6):
        if damped:  # The second term comes from the edges of the band.
            looks = 1 + cells * (2 * T - 1) + np.log(cells + 20) * np.sqrt(T / np.pi)
        else:
            looks = 1 + cells * np.sqrt(np.pi * T / 3)
        T = np.log(looks / rate)
    return float(T)


class Penalty:
    """The price of each kind of mode. Inside `band`, in cycles per sample, modes cost less."""

    def __init__(self, N: int, real: bool, band: tuple[float, float] | None = None) -> None:
        self.real, self.band = real, band
        # A long record can afford more caution: a tenth of the rate adds only 2.3 to a price.
        caution = np.clip(100 / N, 0.1, 1)
        everything = 0.5 if real else 1.0
        self._prices = np.array(
            [
                [threshold(N * width, damped, caution * _RATES[damped]) for damped in (False, True)]
                for width in (everything, band[1] - band[0] if band else everything)
            ]
        )
        # A real pole has one amplitude to fit, and no frequency to search.
        self._real_pole_prices = -np.log(caution * _REAL_POLE_RATE) + np.array([-1.5, 1.0])

    def __call__(self, theta: np.ndarray, damped: np.ndarray | bool) -> np.ndarray:
        kind = np.asarray(damped, int)
        prices = self._prices[in_band(theta, self.band).astype(int), kind]
        return np.where(self.real & (theta % np.pi == 0), self._real_pole_prices[kind], prices)


def in_band(theta: np.ndarray, band: tuple[float, float] | None) -> np.ndarray:
    """Which frequencies θ, in radians, lie in `band`, in cycles per sample. None is everything."""
    if band is None:
        return np.ones(np.shape(theta), bool)
    return (theta / (2 * np.pi) - band[0] + 1e-12) % 1 <= band[1] - band[0] + 2e-12
