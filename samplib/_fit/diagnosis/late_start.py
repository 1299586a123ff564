"""The doubt `onset`: the record is flat at first, and its modes start late."""

import numpy as np

from samplib._fit.diagnosis.breaks import (
    FITS,
    LONGEST_PROBE,
    SHORTEST_HEAD,
    SHORTEST_TAIL,
    STRETCH,
    noise_at_start,
    part_of,
    running_sums,
    traced_back,
)
from samplib._fit.diagnosis.case import Fault, Inquiry, filled, values_at
from samplib._fit.least_squares import Model
from samplib._fit.search import noise_spectrum, prediction

# A flat head is followed by this many times its power, with this much evidence (log-likelihood).
_LOUDER, _EVIDENCE = 4, 12
_ALIKE = 0.9  # of the best evidence
_MAIN_RISE = 0.01  # of the highest power: a smaller step is part of the head
_WHITE = 3  # A flat head has at most this many times the power that its differences show,
_SILENT = 400  # unless what follows is this many times louder.
_GROSS = 0.3  # of the rise: an error or a sample that is smaller is not of the signal's size
_NO_SWING = 50  # times its power: noise does not move by 7 σ
# A hump of noise within so many bins can pass for modes, and what they leave is then no measure.
_SLOW_BINS, _NO_SLOW_SWING = 8, 200
_LONG_HEAD, _SAME_NOISE = 48, 1.5  # But a long head, as noisy as the residual, is no such pause.
_RINGING = 0.03  # A mode with more damping than this may only describe a filter's ringing.
_TWO_MORE_MODES = 4  # poles: room to see whether one more mode is enough
_LONGEST_SPIKE = 5  # samples; a shorter pulse is left to the doubt `outliers`


def _end_of_flat_head(y: np.ndarray) -> int | None:
    """The number of samples that stay at one level, before the record leaves it."""
    y = y - y[0]
    n = np.arange(SHORTEST_HEAD, len(y) - SHORTEST_TAIL + 1)
    if not len(n):
        return None
    sums, squares = running_sums(y), running_sums(np.abs(y) ** 2)
    level, end = sums[n] / n, np.minimum(n + np.clip(n, SHORTEST_TAIL, STRETCH), len(y))
    after = squares[end] - squares[n] - 2 * (level.conj() * (sums[end] - sums[n])).real
    after = after / (end - n) + np.abs(level) ** 2
    before = np.maximum(squares[n] / n - np.abs(level) ** 2, 1e-12 * after) + 1e-300
    ratio, jitter = after / before, running_sums(np.abs(np.diff(y)) ** 2)[n - 1] / (2 * n)
    flat = (ratio > _SILENT) | ((ratio > _LOUDER) & (before < _WHITE * jitter))
    flat &= after > _MAIN_RISE * after.max()
    evidence = flat * np.minimum(n, STRETCH) / 2 * np.log(np.maximum(ratio, 1))
    # Of places with like evidence the last is the break, as the others only see it coming.
    best = np.flatnonzero(evidence >= _ALIKE * evidence.max())[-1]
    return int(n[best]) if evidence[best] > _EVIDENCE else None


def _lasts(model: Model) -> bool:
    """Whether the model has a mode that is no offset, and more than the end of a pulse."""
    return bool(((np.abs(model.s) * model.data.span > 1) & (-model.s.real < _RINGING)).any())


def _clean_tail(
    asked: Inquiry, y: np.ndarray, flat: int, half_way: int
) -> tuple[int, Model] | None:
    """A start after the rise, and the fit from there.

    A filter rings as long after the rise as before it. So try ever later starts, until a fit has
    no ringing, and else take the one with the fewest modes.
    """
    tails, rise = [], half_way - flat + 1
    for wait in sorted({min(rise * 3**k, half_way, 2 * STRETCH) for k in range(4)}):
        if (part := part_of(asked.data, half_way + wait, flat + LONGEST_PROBE)) is None:
            break
        tails.append((half_way + wait, tail := asked.probe(part).model))
        ripple = np.var(y[max(flat - SHORTEST_TAIL, 0) : flat])
        rings_before = ripple > FITS * noise_at_start(tail)
        if not rings_before or (-tail.s.real < _RINGING).all():
            break
    return min(tails, key=lambda each: len(each[1]), default=None)


def onset(asked: Inquiry) -> Fault | None:
    data, y = asked.data, filled(asked.data)
    if (flat := _end_of_flat_head(y)) is None:
        return None
    sizes = np.abs(y[flat : flat + max(flat, STRETCH)] - y[:flat].mean())
    half_way, stop = flat + int(np.argmax(sizes >= sizes.max() / 2)), flat + LONGEST_PROBE
    if (found := _clean_tail(asked, y, flat, half_way)) is None:
        return None
    start, tail = found
    # A pulse must be seen to end, however soon the record does.
    later = np.abs(y[min(flat + STRETCH, len(y) - SHORTEST_TAIL) :] - y[:flat].mean()).max()
    if later < _GROSS * sizes.max() and not _lasts(tail):
        if np.sum(sizes > _GROSS * sizes.max()) <= _LONGEST_SPIKE:
            return None
        return Fault(
            f"The record is flat but for a pulse near sample {half_way}, and that is no sum of "
            "modes. If it rings, fit it from its rise on: {}.",
            start=half_way,
        )

    # Slow noise stays flat for a while too, and then swings as far as it does anywhere.
    left = np.nanmean(np.abs(tail.data.values - prediction(tail)) ** 2)
    slow = (np.abs(tail.s.imag) * tail.data.span < 2 * np.pi * _SLOW_BINS).all()
    least = _NO_SLOW_SWING if slow else 0 if noise_spectrum(tail).white else _NO_SWING
    steady = flat >= _LONG_HEAD and left < _SAME_NOISE * np.var(y[:flat])
    if sizes.max() ** 2 < least * left and not steady:
        return None
    # Noise may be louder before than after. An onset is as large as the signal.
    head = slice(max(flat - STRETCH, 0), flat)
    missed = np.abs(y[head] - values_at(tail, data.n[head] - data.n[start])).max()
    if missed < _GROSS * sizes.max() or (first := traced_back(data, start, tail)) is None:
        return None
    # A slow rise is one more mode, which died before the tail.
    whole = asked.probe(data[:stop], tail.pole_counts.sum() + _TWO_MORE_MODES, trend=True)
    errors = np.abs(data.values[:stop] - prediction(whole.model))[: 2 * first] ** 2
    more, noise = len(whole.model) - len(tail), noise_at_start(tail)
    if more <= 0:  # The same modes do for the head, which may be noisier, as high counts are.
        noise = max(noise, np.var(y[head]))
    if whole.white and np.nanmean(errors) < FITS * noise and more <= 1:
        return None
    # Faint ringing hides in the noise of single samples, but not from a fit.
    if flat + 1 < first < start and len(asked.probe(data[first:stop]).model) > len(tail):
        first = start
    return Fault(
        f"The modes start only at sample {first}. Before it lies a wait for the trigger, or a "
        "filter's delay, which spoils the fit. Fit {}.",
        start=first,
    )
