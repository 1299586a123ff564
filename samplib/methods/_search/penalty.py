"""What a mode must gain in log-likelihood before we believe in it. Chapter 12."""

from math import log

import numpy as np

from samplib.methods._search.noise import periodogram
from samplib.methods._search.refine import Samples, in_band
from samplib.methods.order import mode_price

# The chance that pure noise yields a mode, shared out among the kinds of mode.
_RATES = (0.035, 0.004)  # undamped, damped
_REAL_POLE_RATE = 0.001


def _caution(data: Samples) -> float:
    """The share of the false-alarm rates to use. A tenth adds only about 2.4 to a price.

    A long record, or one with a strong line, can afford that. A very short one needs it, as its
    noise level is uncertain.
    """
    share = min(100 / data.N, data.N / 50, 1)
    if share > 0.1:
        power = periodogram(data.y) + data.floor
        share = min(share, 50 * np.median(power) / power.max())
    return max(share, 0.1)


class Penalty:
    """The price of each kind of mode. Inside `band`, in cycles per sample, modes cost less."""

    def __init__(self, data: Samples, band: tuple[float, float] | None = None) -> None:
        N, caution = data.N, _caution(data)
        # A faint mode's frequency is uncertain by a third of a bin, so allow for that at the edges.
        self._real, self._band = data.real, band and (band[0] - 0.3 / N, band[1] + 0.3 / N)
        everything = 0.5 if data.real else 1.0
        self._prices = np.array(
            [
                [
                    mode_price(N * width, damped, caution * _RATES[damped])
                    for damped in (False, True)
                ]
                for width in (everything, band[1] - band[0] if band else everything)
            ]
        )
        # A real pole has one amplitude to fit, and no frequency to search.
        self._real_pole_prices = -log(caution * _REAL_POLE_RATE) + np.array([-1.5, 1.0])

    def __call__(self, theta: np.ndarray, damped: np.ndarray | bool) -> np.ndarray:
        kind = np.asarray(damped, int)
        prices = self._prices[in_band(theta, self._band).astype(int), kind]
        return np.where(self._real & (theta % np.pi == 0), self._real_pole_prices[kind], prices)
