"""Where a record stops being one sum of modes: what the doubts `onset` and `restart` share.

A cheap statistic proposes the place. A fit of what follows is then traced back, and the doubt is
raised only if it breaks off there, and no plain fit of both parts together will do.
"""

import numpy as np

from samplib._fit.diagnosis.case import values_at
from samplib._fit.least_squares import Model, Samples
from samplib._fit.search import prediction

SHORTEST_HEAD, SHORTEST_TAIL = 4, 16  # samples, on either side of a break
STRETCH = 64  # samples, over which a size is measured
LONGEST_PROBE = 8192  # samples after a break, which is enough to trace back from
# Tracing back, a sample counts for the model if its squared error, in units of the noise, is
# below FITS, and clearly against it above FAILS. One sample counts at most _SPIKE, and a break
# takes _BROKEN in all.
FITS, FAILS, _SPIKE, _BROKEN = 3, 12, 25, 60


def running_sums(x: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(x)])


def noise_at_start(model: Model) -> float:
    """The power of the unweighted residual in the first samples."""
    errors = np.abs(model.data.values - prediction(model)) ** 2
    return errors[~np.isnan(errors)][:STRETCH].mean() + model.data.floor


def traced_back(data: Samples, start: int, tail: Model) -> int | None:
    """The first sample from which the fit of data[start:] holds, if it clearly fails before."""
    earlier = slice(max(start - LONGEST_PROBE, 0), start)
    errors = data.values[earlier] - values_at(tail, data.n[earlier] - data.n[start])
    level = noise_at_start(tail) + data.quantum**2 / 12
    sizes = np.minimum(np.abs(errors) / np.sqrt(level), np.sqrt(_SPIKE))
    support = running_sums(np.nan_to_num(FITS - sizes**2)[::-1])
    kept = int(np.argmax(support))
    if support[kept] - support[kept:].min() <= _BROKEN:
        return None
    # The break is at a sample that clearly fails, and not at one that noise has pushed out a bit.
    return start - kept - int(np.argmax(sizes[::-1][kept : kept + SHORTEST_HEAD] ** 2 > FAILS))


def part_of(data: Samples, start: int, stop: int) -> Samples | None:
    """The samples from `start` to `stop`, if there are enough to fit."""
    enough = np.count_nonzero(~np.isnan(data.values[start:stop])) >= SHORTEST_TAIL
    return data[start:stop] if enough else None
