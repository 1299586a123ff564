"""The warning `onset`: the record is flat at first, and its modes start late."""

import numpy as np
from scipy.signal import hilbert

from samplib._fit.diagnosis.breaks import (
    FITS,
    LONGEST_PROBE,
    LOST_IN_SUMS,
    SHORTEST_HEAD,
    STRETCH,
    change_point,
    part_of,
    running_sums,
)
from samplib._fit.diagnosis.case import (
    FAST,
    LEAST_RATIO,
    LONGEST_SPIKE,
    SHORTEST,
    Case,
    Fault,
    Inquiry,
    filled,
)
from samplib._fit.least_squares import TINY, Model

_LOUDER = 4  # A flat head is followed by this many times its power.
_ALIKE = 0.9  # of the highest log-likelihood ratio
_MAIN_RISE = 0.01  # of the highest power: a smaller step is part of the head
_SILENT = 400  # A head need not be white noise if what follows is this many times louder.
_PULSE = 0.3  # of its peak: the height at which a pulse is measured
_STEADY = 0.03  # A driven mode changes its amplitude by less than this share.


def _end_of_flat_head(y: np.ndarray) -> int | None:
    """The number of samples that stay at one level, before the record leaves it."""
    n = np.arange(SHORTEST_HEAD, len(y) - SHORTEST + 1)
    if not len(n):
        return None
    y = y - y[0]
    sums, squares = running_sums(y), running_sums(np.abs(y) ** 2)
    level, end = sums[n] / n, np.minimum(n + np.clip(n, SHORTEST, STRETCH), len(y))
    after = squares[end] - squares[n] - 2 * (level.conj() * (sums[end] - sums[n])).real
    after = after / (end - n) + np.abs(level) ** 2
    before = np.maximum(squares[n] / n - np.abs(level) ** 2, LOST_IN_SUMS * after) + TINY
    # Differences have twice the power of white noise, and less of anything slower.
    ratio, jitter = after / before, running_sums(np.abs(np.diff(y)) ** 2)[n - 1] / (2 * n)
    flat = (ratio > _SILENT) | ((ratio > _LOUDER) & (before < FITS * jitter))
    flat &= after > _MAIN_RISE * after.max()
    evidence = flat * np.minimum(n, STRETCH) / 2 * np.log(np.maximum(ratio, 1))
    # Of places with like evidence the last is the change, as the others only see it coming.
    best = np.flatnonzero(evidence >= _ALIKE * evidence.max())[-1]
    return int(n[best]) if evidence[best] > LEAST_RATIO else None


def _lasts(model: Model) -> bool:
    """Whether the model has a mode that is neither an offset nor fast."""
    return bool(((np.abs(model.s) * model.data.span > 1) & (np.abs(model.s.real) < FAST)).any())


def _clean_tail(asked: Inquiry, flat: int, half_way: int) -> tuple[int, Model] | None:
    """A start after the rise, and the fit from there.

    A filter rings as long after the rise as before it. If the first fit may hold such ringing, try
    again that much later, and take the fit with fewer modes.
    """
    tails = []
    for wait in half_way - flat + 1, half_way:
        start = half_way + min(wait, 2 * STRETCH)
        if (part := part_of(asked.data, start, start + LONGEST_PROBE)) is None:
            break
        tails.append((start, tail := asked.probe(part)))
        if (-tail.s.real < FAST)[tail.s.imag != 0].all():
            break
    return min(tails, key=lambda each: len(each[1]) or np.inf, default=None)


def onset(asked: Inquiry) -> Fault | None:
    data, y = asked.data, filled(asked.data)
    if (flat := _end_of_flat_head(y)) is None:
        return None
    sizes = np.abs(y - y[:flat].mean())
    rise = sizes[flat : flat + max(flat, STRETCH)]
    half_way = flat + int(np.argmax(rise >= rise.max() / 2))
    high = np.flatnonzero(sizes > _PULSE * rise.max())
    if (found := _clean_tail(asked, flat, half_way)) is None:
        return None
    start, tail = found
    # A pulse must be seen to end, however soon the record does, and to leave no mode but an offset.
    ends = high[-1] < min(flat + STRETCH, data.N - SHORTEST)
    if data.even and ends and len(high) > LONGEST_SPIKE and not _lasts(tail):
        return Fault(
            f"The record is flat but for a pulse near sample {asked.first + half_way}, and that "
            "is not a sum of modes. If it rings, fit it from its rise on: {}.",
            start=half_way,
        )
    change = change_point(asked, start, tail, flat)
    # A head with sizeable modes of its own was not flat, and is left to the warning `restart`.
    if not change or (_lasts(change.head) and _SILENT * np.var(y[:flat]) > rise.max() ** 2):
        return None
    return Fault(
        f"The modes start only at sample {asked.first + change.first}. Before it lies a wait for "
        "the trigger, or a filter's delay, which spoils the fit. Fit {}.",
        start=change.first,
    )


def _ring_down(asked: Inquiry) -> Fault | None:
    """An oscillation that is driven at first has a flat head too, in its envelope."""
    data, y = asked.data, filled(asked.data) - np.nanmean(asked.data.values)
    # The Hilbert transform is wrong in the first samples.
    envelope = np.abs(hilbert(y) if data.real else y)[SHORTEST:]
    flat = _end_of_flat_head(envelope) or 0
    if flat < SHORTEST or envelope[flat:].mean() > envelope[:flat].mean():
        return None
    start = SHORTEST + flat
    # The envelope may show the change late, so only the first half of the head must be steady.
    first_half = part_of(data, 0, min(start // 2, LONGEST_PROBE))
    if not first_half or not (rest := part_of(data, start, start + LONGEST_PROBE)):
        return None
    head = asked.probe(first_half)
    steady = _lasts(head) and max(abs(head.s.real)) * first_half.N <= _STEADY
    if not steady or not (change := change_point(asked, start, asked.probe(rest), start)):
        return None
    return Fault(
        f"The oscillation is steady up to sample {asked.first + change.first}, as if driven, and "
        "decays freely only from there. Fit {}.",
        start=change.first,
    )


def any_onset(case: Case) -> Fault | None:
    """The onset that was found before the search, or else one that would explain a poor fit."""
    asked = case.asked
    if case.onset or case.plain:
        return case.onset
    fault = None if asked.searched else onset(asked)
    return fault or (_ring_down(asked) if asked.data.even else None)
