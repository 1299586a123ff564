"""What a mode must gain in log-likelihood before we believe in it."""

from math import log

import numpy as np

from samplib._fit.least_squares import Model, Samples, over_channels
from samplib._fit.search.band import Band, in_band
from samplib._fit.search.noise import periodogram
from samplib.methods._rank import as_rare
from samplib.methods.order import mode_price

# The chance that pure noise yields a mode, shared out among the kinds of mode. A faint mode
# seldom shows its damping, so most goes to the undamped kind.
_UNDAMPED_RATE, _DAMPED_RATE, _REAL_POLE_RATE = 0.035, 0.002, 0.001
# A real pole has no frequency to search, and one amplitude in place of two. So one fixed pole
# costs less than −ln(rate), and the search over its decay a little more.
_REAL_POLE_SURCHARGES = np.array([-1.5, 1.0])
# The full rates are for records of these lengths. A longer one can afford caution, and a
# shorter one needs it, as its noise level is uncertain.
_SHORT, _LONG = 50, 100
_STRONG_LINE = 50  # times the periodogram's median; beside such a line, caution is cheap too
_MOST_CAUTION = 0.1  # This share of the rates adds only about 2.4 to a price.
# A sum over channels has narrower peaks, and so up to half as many again to search (chapter 15).
_WITH_CHANNELS = 2 / 3
_EDGE_BINS = 0.3  # the error in a faint mode's frequency, which a band's edges allow for


def _caution(data: Samples) -> float:
    """The share of the false-alarm rates to use."""
    share = min(_LONG / data.N, data.N / _SHORT, 1) * (1 if data.C == 1 else _WITH_CHANNELS)
    if share > _MOST_CAUTION:
        power = np.sort(over_channels(periodogram(data.y))) + data.floor
        share = min(share, _STRONG_LINE * power[len(power) // 2] / power[-1])
    return max(share, _MOST_CAUTION)


def _in_channels(price: np.ndarray, data: Samples, shape: float = 1) -> np.ndarray:
    """The gain that noise in all the channels passes as rarely as it passes `price` in one."""
    if data.C == 1:
        return price
    coherent = data.coherence * price + (data.C - data.coherence) * shape
    return np.maximum(as_rare(price, data.C, shape), coherent)


class Prices:
    """The price of each kind of mode, which is less inside `band`.

    A sceptic asks `times` as much. A record with a `clear` signal can afford caution.
    """

    def __init__(
        self, data: Samples, band: Band = None, times: float = 1, clear: bool = False
    ) -> None:
        N, caution = data.span, _MOST_CAUTION if clear else _caution(data)

        def undamped_and_damped(width: float) -> np.ndarray:
            rates = enumerate((_UNDAMPED_RATE, _DAMPED_RATE))
            prices = [mode_price(N * width, bool(k), caution * rate) for k, rate in rates]
            return times * _in_channels(np.array(prices), data)

        self._real = data.real or data.pure_decays
        self._band = band and (band[0] - _EDGE_BINS / N, band[1] + _EDGE_BINS / N)
        self._anywhere = undamped_and_damped(data.highest * (1 if data.real else 2))
        self._inside = undamped_and_damped(band[1] - band[0]) if band else self._anywhere
        real_pole = _REAL_POLE_SURCHARGES - log(caution * _REAL_POLE_RATE)
        self._real_pole = times * _in_channels(real_pole, data, shape=0.5 if data.real else 1)
        self.least = min(self._inside[0], self._real_pole[0] if data.real else np.inf)

    def __call__(self, theta: np.ndarray, damped: np.ndarray | bool) -> np.ndarray:
        kind = np.full(len(theta), damped, int)
        prices = self._anywhere[kind]
        if self._band:
            prices = np.where(in_band(theta, self._band), self._inside[kind], prices)
        if self._real:
            prices = np.where(theta % np.pi == 0, self._real_pole[kind], prices)
        return prices

    def total(self, model: Model) -> float:
        """The price of all the modes of a model."""
        return self(model.s.imag, model.damped).sum()
