"""Compare what was measured with what a claim says, print both, and raise if they disagree.

Every function takes the claim's id in docs/claims.md and a few words on what is compared.
"""

import re

import numpy as np
from numpy.typing import ArrayLike

from samplib.book.montecarlo import mean_interval, proportion_interval

# The book makes a few hundred random checks. At this level a true claim fails one of them
# under about one seed in a hundred.
_CONFIDENCE = 0.9999


def _numbers(claim: str, *values: ArrayLike) -> list[np.ndarray]:
    if not re.fullmatch(r"[A-Z]+-\d+", claim):
        raise ValueError(f'"{claim}" is not a claim id such as "HS-1".')
    arrays = [np.asarray(value) for value in values]
    if any(array.size == 0 for array in arrays):
        raise AssertionError(f"{claim}: there is nothing to compare.")
    if not all(np.isfinite(array).all() for array in arrays):
        raise AssertionError(f"{claim}: a value is NaN or infinite.")
    return arrays


def _pair(claim: str, measured: ArrayLike, claimed: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    left, right = _numbers(claim, measured, claimed)
    if np.broadcast_shapes(left.shape, right.shape) not in (left.shape, right.shape):
        raise ValueError(f"{claim}: the shapes {left.shape} and {right.shape} do not pair up.")
    left, right = np.broadcast_arrays(left * 1.0, right * 1.0)
    return left.ravel(), right.ravel()


def _report(claim: str, what: str, passed: bool | np.bool_, comparison: str) -> None:
    if not passed:
        raise AssertionError(f"{claim} FAILS: {what}: {comparison}")
    print(f"✓ {claim}  {what}\n    {comparison}")


def identity(
    claim: str, what: str, measured: ArrayLike, claimed: ArrayLike, tol: float = 1e-9
) -> None:
    """The largest difference is at most `tol` times the largest claimed value.

    Pass ratios, or lists of relative residuals to `bound`, where the values differ much in size.
    """
    left, right = _pair(claim, measured, claimed)
    scale = np.abs(right).max()
    residual = np.abs(left - right).max() / (scale or 1)
    sides = (
        f"measured {left[0]:.6g}, claimed {right[0]:.6g}"
        if left.size == 1
        else f"{left.size} values against their claims"
    )
    kind = "relative" if scale else "absolute"
    comparison = f"{sides}; {kind} residual {residual:.1e}, allowed {tol:.2g}"
    _report(claim, what, residual <= tol, comparison)


def _closest_call(measured: np.ndarray, limit: np.ndarray) -> str:
    positive = bool((limit > 0).all())
    worst = np.argmax(measured / limit if positive else measured - limit)
    text = f"measured {measured[worst]:.4g}, bound {limit[worst]:.4g}"
    if positive:
        text += f" (ratio {measured[worst] / limit[worst]:.3g})"
    return text if measured.size == 1 else f"worst of {measured.size}: {text}"


def bound(claim: str, what: str, measured: ArrayLike, limit: ArrayLike) -> None:
    """Every measured value is at most its limit, up to rounding."""
    left, right = _pair(claim, measured, limit)
    holds = left <= right + 1e-10 * np.abs(right)
    _report(claim, what, holds.all(), _closest_call(left, right))


def counterexample(claim: str, what: str, measured: ArrayLike, limit: ArrayLike) -> None:
    """Some measured value exceeds its limit: a statement is shown to fail, as the text says."""
    left, right = _pair(claim, measured, limit)
    broken = left > right + 1e-10 * np.abs(right)
    comparison = f"exceeded in {broken.sum()} of {broken.size}; {_closest_call(left, right)}"
    _report(claim, what, broken.any(), comparison)


def rate(
    claim: str, what: str, sizes: ArrayLike, errors: ArrayLike, slope: float, tol: float = 0.1
) -> None:
    """On a log-log plot against `sizes`, `errors` has the given slope."""
    x, y = _numbers(claim, sizes, errors)
    if np.unique(x).size < 3 or (x <= 0).any() or (y <= 0).any():
        raise AssertionError(f"{claim}: a slope needs three or more positive sizes and errors.")
    measured = np.polyfit(np.log(x), np.log(y), 1)[0]
    comparison = f"measured slope {measured:.3f}, claimed {slope:g} ± {tol:g}"
    _report(claim, what, abs(measured - slope) <= tol, comparison)


def probability(
    claim: str, what: str, events: ArrayLike, at_least: float = 0.0, at_most: float = 1.0
) -> None:
    """The confidence interval of the share of true `events` reaches the claimed range."""
    if not (at_least > 0 or at_most < 1):
        raise ValueError(f"{claim}: give at_least or at_most, or the check cannot fail.")
    happened = _numbers(claim, events, at_least, at_most)[0].ravel()
    share, low, high = proportion_interval(happened, _CONFIDENCE)
    comparison = (
        f"measured {share:.3f} in {happened.size} trials ({_CONFIDENCE:.2%} interval "
        f"{low:.3f} to {high:.3f}), claimed {at_least:g} to {at_most:g}"
    )
    _report(claim, what, bool(high >= at_least and low <= at_most), comparison)


def mean(claim: str, what: str, samples: ArrayLike, claimed: float, slack: float = 0.0) -> None:
    """The confidence interval of the mean of `samples` reaches `claimed`.

    For a variance, pass squared errors. `slack` is the relative error that the claim itself
    admits, as a first-order formula does.
    """
    values = _numbers(claim, samples, claimed)[0].ravel()
    value, low, high = mean_interval(values, _CONFIDENCE)
    comparison = (
        f"measured {value:.4g} in {values.size} trials ({_CONFIDENCE:.2%} interval "
        f"{low:.4g} to {high:.4g}), claimed {claimed:.4g}" + (f" ± {slack:.0%}" if slack else "")
    )
    margin = slack * abs(claimed)
    _report(claim, what, bool(low - margin <= claimed <= high + margin), comparison)
