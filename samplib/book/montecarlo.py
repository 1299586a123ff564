"""Monte Carlo runs that repeat exactly on any number of workers. Chapter 03."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from scipy.optimize import linear_sum_assignment
from scipy.special import bdtri

from samplib.algebra import exponential_sum, white_noise
from samplib.book._trials import run_trials, stack, trial_seeds
from samplib.book.settings import seed_for


class Interval(NamedTuple):
    """An estimate with the ends of its confidence interval."""

    value: np.ndarray
    low: np.ndarray
    high: np.ndarray


def monte_carlo(
    trial: Callable[[np.random.Generator], Mapping[str, ArrayLike]], trials: int, label: str
) -> dict[str, np.ndarray]:
    """Run `trial(rng)` many times, and stack each entry of its dict along a new first axis.

    Each trial's seed depends on `label` and on its number alone. Runs with the same label see
    the same random numbers. Inside `joblib.parallel_config(n_jobs=...)` they run in parallel.
    """
    return stack(list(run_trials(trial, trial_seeds(seed_for(label), trials), label)))


def match_poles(estimates: ArrayLike, poles: ArrayLike) -> np.ndarray:
    """The estimates in the order of the true poles, with the least total squared distance.

    Surplus, infinite and NaN estimates are dropped, and a pole that is left without one gets NaN.
    """
    usable, poles = np.extract(np.isfinite(estimates), estimates), np.atleast_1d(poles)
    found, chosen = linear_sum_assignment(np.abs(poles[:, None] - usable) ** 2)
    matched = np.full(len(poles), np.nan, dtype=complex)
    matched[found] = usable[chosen]
    return matched


def pole_estimates(
    methods: Mapping[str, Callable[[np.ndarray], np.ndarray]],
    poles: np.ndarray,
    amplitudes: ArrayLike,
    N: int,
    sigma: float,
    trials: int,
    label: str,
) -> dict[str, np.ndarray]:
    """Each method's matched estimates, trials × M. In a trial, all see the same noisy record."""
    x = exponential_sum(poles, amplitudes, N)

    def trial(rng: np.random.Generator) -> dict[str, np.ndarray]:
        y = x + white_noise(rng, N, sigma)
        # Each method gets a copy, in case it works in place.
        return {name: match_poles(method(y.copy()), poles) for name, method in methods.items()}

    return monte_carlo(trial, trials, label)


def mean_interval(samples: ArrayLike, confidence: float = 0.95) -> Interval:
    """The mean over the first axis, with Student's confidence interval."""
    if np.iscomplexobj(samples):
        raise TypeError("The samples are complex: pass their real parts, or squared moduli.")
    samples = np.atleast_1d(np.asarray(samples, dtype=float))
    _check_interval(len(samples), 2, confidence)
    mean = samples.mean(axis=0)
    margin = stats.t.ppf((1 + confidence) / 2, len(samples) - 1) * stats.sem(samples, axis=0)
    return Interval(mean, mean - margin, mean + margin)


def paired_ratio(numerators: ArrayLike, denominators: ArrayLike) -> np.ndarray:
    """One value a trial, whose mean is mean(numerators) / mean(denominators).

    Their spread gives that ratio's confidence interval, to first order. What the two share in
    a trial cancels, so two methods on the same noise are told apart with few trials.
    """
    above, below = np.asarray(numerators, dtype=float), np.asarray(denominators, dtype=float)
    if above.shape != below.shape:
        raise ValueError(f"The shapes {above.shape} and {below.shape} do not pair up.")
    ratio = above.mean(axis=0) / below.mean(axis=0)
    return ratio + (above - ratio * below) / below.mean(axis=0)


def proportion_interval(events: ArrayLike, confidence: float = 0.95) -> Interval:
    """The share of true events over the first axis, with the exact Clopper–Pearson interval."""
    events = np.atleast_1d(np.asarray(events, dtype=bool))
    _check_interval(len(events), 1, confidence)
    n, k, tail = len(events), events.sum(axis=0), (1 - confidence) / 2
    # bdtri gives the share at which k events or fewer have a given chance. The same by stats.beta
    # can warn in a browser's SciPy.
    low = np.where(k > 0, bdtri(np.maximum(k - 1, 0), n, 1 - tail), 0.0)
    high = np.where(k < n, bdtri(np.minimum(k, n - 1), n, tail), 1.0)
    return Interval(k / n, low, high)


def _check_interval(trials: int, fewest: int, confidence: float) -> None:
    if trials < fewest:
        raise ValueError(f"This confidence interval needs {fewest} or more trials, not {trials}.")
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must lie between 0 and 1, as 0.95 does, not {confidence}.")
