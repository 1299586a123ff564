"""The doubt `restart`: the signal starts anew within the record."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter

from samplib._fit.diagnosis.breaks import (
    FAILS,
    LONGEST_PROBE,
    SHORTEST_TAIL,
    STRETCH,
    noise_at_start,
    part_of,
    running_sums,
    traced_back,
)
from samplib._fit.diagnosis.case import Case, Fault, filled, values_at
from samplib._fit.least_squares import Model
from samplib._fit.search import Estimate, Prices, description_length, noise_spectrum

_LAGS = 24  # of the predictor that finds a second hit; it holds a dozen real modes
_SCALES = (1, 8, 64)  # It also tries means over so many samples, to see slow modes in noise.
_BURST = 6  # times the power of the prediction errors just before, which noise seldom reaches
_LEAST_JUMP = 0.01  # of the power after a second hit is new, and not left from the first
_CLEAR_JUMP = 0.3  # the same, where the parts have too many lines for their fits to be trusted
_FAINTEST_HIT = 1e-3  # of the record's mean power; a fainter one harms no fit
_BREAK_PRICE = 15  # in log-likelihood, about that of a mode: a break is searched for too


def _varies(model: Model) -> bool:
    """Whether the model is more than an offset."""
    return bool((np.abs(model.s) * model.data.span > 1).any())


def _burst(y: np.ndarray) -> tuple[float, int]:
    """Where the errors of a linear predictor jump, and by what factor. A sum of modes has none."""
    lags = min(_LAGS, len(y) // 8)
    rows = sliding_window_view(y, lags + 1)
    rows = rows[:: 1 + len(rows) // LONGEST_PROBE]
    rows = rows[~np.isnan(rows).any(axis=1)]
    if len(rows) < 2 * lags:
        return 0, 0
    taps = np.linalg.lstsq(rows[:, :-1], rows[:, -1], rcond=1e-10)[0]
    power = np.abs(lfilter(np.append(1, -taps[::-1]), 1, y)[lags:]) ** 2
    power = np.nan_to_num(power, nan=np.nanmedian(power))
    sums, n = (
        running_sums(power + 1e-12 * power.max() + 1e-300),
        np.arange(lags, len(power) - lags),
    )
    since = np.maximum(n - 4 * lags, 0)
    ratio = (sums[n + lags] - sums[n]) / lags / ((sums[n] - sums[since]) / (n - since) + 1e-300)
    return ratio.max(), int(n[np.argmax(ratio)]) + 2 * lags


def _total(found: Estimate) -> float:
    model = found.model
    return description_length(model, noise_spectrum(model)) + Prices(model.data).total(model)


def restart(case: Case) -> Fault | None:
    asked, data = case.asked, case.asked.data
    if case.plain or not data.even or data.N < 4 * SHORTEST_TAIL:
        return None
    y = filled(data)
    means = {k: data.values[: data.N // k * k].reshape(-1, k).mean(axis=1) for k in _SCALES}
    bursts = {k: _burst(x) for k, x in means.items() if len(x) >= 4 * SHORTEST_TAIL}
    scale = max(bursts, key=lambda k: bursts[k][0])
    start = scale * bursts[scale][1]
    if bursts[scale][0] < _BURST or (part := part_of(data, start, start + LONGEST_PROBE)) is None:
        return None
    if np.var(y[start : start + scale * STRETCH]) < _FAINTEST_HIT * np.var(y):
        return None
    if (first := traced_back(data, start, asked.probe(part).model)) is None:
        return None
    begin, stop = max(first - LONGEST_PROBE, 0), first + LONGEST_PROBE
    if (before := part_of(data, begin, first)) is None:
        return None
    head, tail, whole = map(asked.probe, (before, data[first:stop], data[begin:stop]))
    if not _varies(head.model) or _total(head) + _total(tail) + _BREAK_PRICE > _total(whole):
        return None
    n = np.arange(min(STRETCH, tail.model.data.N))
    after = values_at(tail.model, n)
    jump = np.mean(np.abs(after - values_at(head.model, n + first - begin)) ** 2)
    share = _CLEAR_JUMP if head.at_limit or tail.at_limit else _LEAST_JUMP
    least = share * np.var(after), FAILS * noise_at_start(tail.model)
    if jump < max(least):
        return None
    return Fault(
        f"The signal starts anew at sample {first}, as after a second hit, and no one set of "
        f"modes fits both parts. Fit {{}} and `{asked.name}[{first}:]` apart.",
        stop=first,
    )
