"""The default fit on random records whose every mode is plain to see.

python -m benchmarks.random_records [--records 1000] [--first 100000] [--jobs 1]

Record k depends on k alone. The search was developed on those below 100,000.
"""

import argparse
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed
from scipy.linalg import cholesky, solve_triangular, toeplitz
from scipy.optimize import linear_sum_assignment

from samplib.algebra import white_noise
from samplib.book.calibration import quiet_fit

NOISES = "white", "relative", "Poisson", "smoothed", "AR(1)"
TIMES = "even", "log-spaced", "random"
FORMS = {"real": (True, 1), "complex": (False, 1), "three real channels": (True, 3)}
PLAIN = 0.08  # the largest relative error that the Cramér–Rao bound may allow a parameter
STANDARD_ERRORS = 5
# The kinds of warning that blame the samples or the model, and not only the estimates' precision.
ABOUT_THE_RECORD = {"clipping", "onset", "outliers", "restart", "misfit", "wander", "line left"}


class Case(NamedTuple):
    """Samples y at the times t, of the modes b·exp(s t). Each channel has a row of b."""

    t: np.ndarray
    y: np.ndarray
    s: np.ndarray
    b: np.ndarray
    noise: str
    times: str


def _log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def _times(rng, kind):
    N = round(_log_uniform(rng, 7, 1000))
    if kind == "log-spaced":
        t = np.geomspace(_log_uniform(rng, 1e-4, 1e-2), 1, N)
    else:
        t = np.arange(N) if kind == "even" else np.sort(rng.random(N))
    return (t - t[0]) / (t[-1] - t[0])


def _exponents(rng, t):
    """Up to three decays, three oscillations and an offset, over a record of length 1."""
    N, (decays, lines) = len(t), rng.integers(4, size=2)
    rates = _log_uniform(rng, 0.5, max(0.5 / t[2], 5), decays)
    cycles = _log_uniform(rng, 1.5, 0.4 * N, lines)
    if lines > 1 and rng.random() < 0.5:
        cycles[1] = cycles[0] - rng.uniform(0.3, 1) + 1.5 * rng.integers(2) * (N > 20)
    oscillations = 2j * np.pi * cycles - _log_uniform(rng, 0.3, 10, lines)
    return np.concatenate([np.zeros(rng.integers(2)), -rates, oscillations])


def _noise(rng, kind, x):
    """Each sample's standard deviation, and the Cholesky factor of the correlation matrix."""
    N, size = x.shape[1], 10 ** -rng.uniform(1, 3)
    rms = np.sqrt(np.mean(np.abs(x) ** 2, axis=1, keepdims=True))
    lags = np.arange(N)
    if kind == "smoothed":  # by a moving average of two to four samples
        return size * rms + 0 * lags, np.maximum(1 - lags / rng.integers(2, 5), 0)
    if kind == "AR(1)":
        return size * rms + 0 * lags, rng.uniform(0.3, 0.95) ** lags
    if kind == "Poisson":
        return size * np.sqrt(rms * np.abs(x)), lags == 0
    return size * (np.abs(x) if kind == "relative" else rms + 0 * lags), lags == 0


def _largest_relative_error(t, s, b, sigma, root, real):
    """By the Cramér–Rao bound. A damping counts against itself, or 1 if that is more."""
    C, turning = len(b), (s.imag != 0) | (not real)
    modes = b[:, None, :] * np.exp(np.outer(t, s))
    own = np.concatenate([modes, 1j * modes[..., turning]], axis=-1)
    own = np.concatenate([own * (np.arange(C) == c)[:, None, None] for c in range(C)], axis=-1)
    ramps, scales = modes * t[:, None], np.maximum(np.abs([s.real, s.imag]), 1)
    shared = (ramps * scales[0])[..., s != 0], 1j * (ramps * scales[1])[..., turning]
    J = np.concatenate([own, *shared], axis=-1) / sigma[..., None]
    J = np.vstack([solve_triangular(root, each, lower=True) for each in J])
    J = J.real if real else np.vstack([J.real, J.imag]) * np.sqrt(2)
    if J.shape[1] > len(J) - 2 * C:  # Too little would be left to measure the noise by.
        return np.inf
    _, values, Vh = np.linalg.svd(J, full_matrices=False)
    return np.linalg.norm(Vh / np.maximum(values, 1e-100)[:, None], axis=0).max()


def case(number, form="real"):
    """The first random record of this number's kind whose parameters are all plain to see."""
    (real, C), rng = FORMS[form], np.random.default_rng(number)
    noises = [kind for kind in NOISES if real or kind != "Poisson"]
    noise, times = noises[number % len(noises)], TIMES[number // len(noises) % len(TIMES)]
    while True:
        t = _times(rng, times)
        if not len(s := _exponents(rng, t)):
            continue
        turns = np.where((s.imag != 0) | (not real), rng.random((C, len(s))), 0)
        turns += 0.5 * (rng.random((C, len(s))) < 0.25)
        b = 10 ** -rng.uniform(0, 1.5, (C, len(s))) * np.exp(2j * np.pi * turns)
        x = b @ np.exp(np.outer(s, t))
        x = x.real if real else x
        # Relative noise on a signal that has died would be finer than any instrument.
        if (noise == "Poisson" and x.min() <= 0) or np.abs(x).min() < 1e-6 * (noise == "relative"):
            continue
        sigma, correlation = _noise(rng, noise, x)
        root = cholesky(toeplitz(correlation * 1.0), lower=True)
        # In a bin that expects next to no counts, the bound would promise too much.
        count = sigma[:, :1] ** 2 / np.abs(x[:, :1]) * (noise == "Poisson")
        if _largest_relative_error(t, s, b, np.maximum(sigma, count), root, real) > PLAIN:
            continue
        if noise == "Poisson":
            y, b = rng.poisson(x / count), b / count
        else:
            y = x + sigma * (white_noise(rng, x.shape, real=real) @ root.T)
        return Case(t, y[0] if C == 1 else y.T, s, b, noise, times)


def is_right(result, truth):
    """Whether the fit has just the true modes, each within five of its own standard errors."""
    if len(result.decay) != len(truth.s):
        return False
    found = 2j * np.pi * result.frequency - result.decay
    _, rows = linear_sum_assignment(np.abs(truth.s[:, None] - found) ** 2)
    amplitude, phase = (
        np.reshape(x[rows].T, truth.b.shape) for x in (result.amplitude, result.phase)
    )
    errors = {
        "frequency": result.frequency[rows] - truth.s.imag / (2 * np.pi),
        "decay": result.decay[rows] + truth.s.real,
        "amplitude": amplitude - np.abs(truth.b),
        "phase": np.angle(np.exp(1j * phase) / truth.b),
    }
    return all(
        (np.abs(error) <= STANDARD_ERRORS * getattr(result, f"{name}_std")[rows].T + 1e-9).all()
        for name, error in errors.items()
    )


def outcome(number, form):
    truth = case(number, form)
    result = quiet_fit(truth.y, t=truth.t)
    kinds = {doubt.kind for doubt in result.doubts}
    right = is_right(result, truth)
    scores = (
        right,
        not (right or kinds),
        right and bool(kinds & ABOUT_THE_RECORD),
        right and bool(kinds),
    )
    return truth.noise, truth.times, len(truth.t), scores


def report(name, scores):
    right, silent, blamed, warned = np.mean(scores, axis=0)
    shares = right, silent, blamed / right, warned / right
    print(f"| {name} | {len(scores)} |", *(f"{share:.1%} |" for share in shares), flush=True)


def main():
    parser = argparse.ArgumentParser(description="Score samplib.fit on random records.")
    parser.add_argument("--records", type=int, default=1000, help="real ones; others get a third")
    parser.add_argument("--first", type=int, default=100_000, help="the first record's number")
    parser.add_argument("--jobs", type=int, default=1, help="worker processes")
    arguments = parser.parse_args()
    print("| records | number | right | silently wrong | right, but blamed | right, but warned |")
    print("|---|--:|--:|--:|--:|--:|")
    for form in FORMS:
        numbers = arguments.first + np.arange(arguments.records // (1 if form == "real" else 3))
        runs = Parallel(arguments.jobs)(delayed(outcome)(k, form) for k in numbers)
        noise, times, N, scores = map(np.array, zip(*runs))
        report(form, scores)
        if form == "real":
            groups = {f"{kind} noise": noise == kind for kind in NOISES}
            groups |= {f"{kind} times": times == kind for kind in TIMES}
            for name, chosen in (groups | {"under 30 samples": N < 30}).items():
                report(f"real, {name}", scores[chosen])


if __name__ == "__main__":
    main()
