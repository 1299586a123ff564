"""The accuracy and the time of a fit to several channels, beside PyDMD's BOPDMD. One thread.

python -m benchmarks.channels [found] [bars] [alarms] [times] [--trials 400]

PyDMD is no dependency, and is left out where it is missing.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import argparse
import time
import warnings
from functools import partial
from importlib.util import find_spec

import numpy as np
from scipy.signal import lfilter

from samplib.algebra import white_noise
from samplib.book.calibration import quiet_fit
from samplib.book.montecarlo import match_poles, monte_carlo

N = 256
BINS, DAMPINGS = np.array([20, 21, 45.3, 70.6, 72.6, 101.2]), np.array([1, 2, 1.5, 3, 2, 4])
EXPONENTS = (2j * np.pi * BINS - DAMPINGS) / N
MODES = np.exp(np.outer(np.arange(N), EXPONENTS))


def record(rng, sigma, C=8, common=0.0):
    """Six modes with unit complex Gaussian shapes. A share of the noise's power is `common`."""
    shapes = white_noise(rng, (len(BINS), C))
    return MODES @ shapes + sigma * noise(rng, N, C, common), shapes


def noise(rng, N, C, common=0.0, real=False):
    own, shared = white_noise(rng, (N, C), real=real), white_noise(rng, (N, 1), real=real)
    return np.sqrt(1 - common) * own + np.sqrt(common) * shared


def joint_bound(shapes, sigma, common=0.0):
    """The least E|δs|² of each exponent, by the formula of chapter 15."""
    slopes = np.arange(N)[:, None] * MODES
    rest = slopes - MODES @ np.linalg.lstsq(MODES, slopes, rcond=None)[0]
    covariance = sigma**2 * ((1 - common) * np.eye(shapes.shape[1]) + common)
    fisher = (rest.conj().T @ rest) * (shapes.conj() @ np.linalg.solve(covariance, shapes.T))
    return np.linalg.inv(fisher).diagonal().real


def ours(y, **options):
    result = quiet_fit(y, **options)
    return 2j * np.pi * result.frequency - result.decay


def bopdmd(y):
    from pydmd import BOPDMD

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return BOPDMD(svd_rank=len(BINS)).fit(y.T, np.arange(len(y))).eigs


TOOLS = {
    "default, order open": ours,
    "default, one channel": lambda y: ours(y[:, 0]),
    "default, order given": partial(ours, order=len(BINS)),
    '"esprit", order given': partial(ours, order=len(BINS), method="esprit"),
    **({"BOPDMD, order given": bopdmd} if find_spec("pydmd") else {}),
}


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def head(*names):
    print()
    row(*names)
    print("|---" * len(names) + "|")


def errors_trial(tool, sigma, rng):
    y, shapes = record(rng, sigma)
    return {
        "error": match_poles(tool(y), EXPONENTS) - EXPONENTS,
        "bound": joint_bound(shapes, sigma),
    }


def found(trials):
    head("fit", "all six within half a bin, σ = 1.5", "RMSE / joint bound, σ = 0.3")
    for name, tool in TOOLS.items():
        if tool is bopdmd:  # Among so many records, it stalls on some.
            continue
        loud, quiet = (
            monte_carlo(partial(errors_trial, tool, x), trials, "six") for x in (1.5, 0.3)
        )
        share = np.mean((np.abs(loud["error"].imag) < np.pi / N).all(axis=1))
        ratios = np.sqrt(np.nanmean(np.abs(quiet["error"]) ** 2 / quiet["bound"], axis=0))
        row(name, f"{share:.1%}", f"{ratios.min():.2f} to {ratios.max():.2f}")


def bars_trial(rng, sigma=0.3, C=8, common=0.0, missing=0.0, **options):
    """Which of the 95% bars cover, if the order is right, and the errors over the bound."""
    y, shapes = record(rng, sigma, C, common)
    scales = np.logspace(-3, 3, C)
    result = quiet_fit(np.where(rng.random(y.shape) < missing, np.nan, y * scales), **options)
    right = result.order == len(BINS)
    errors = dict.fromkeys(("frequency", "decay", "amplitude", "phase"), np.inf)
    if right:
        errors = {
            "frequency": result.frequency - BINS / N,
            "decay": result.decay - DAMPINGS / N,
            "amplitude": result.amplitude - np.abs(shapes) * scales,
            "phase": np.angle(np.exp(1j * result.phase) / shapes),
        }
    covered = {
        q: np.mean(np.abs(e) < 1.96 * getattr(result, f"{q}_std")) for q, e in errors.items()
    }
    squares = (2 * np.pi * errors["frequency"]) ** 2 + errors["decay"] ** 2
    excess = np.mean(squares / joint_bound(shapes, sigma, common))
    return covered | {"right": right, "excess": excess, "warned": bool(result.doubts)}


BARS = {
    "σ = 0.3": {},
    "σ = 1.5": {"sigma": 1.5},
    "90% of the noise common": {"common": 0.9},
    "64 channels": {"C": 64},
    "64 channels, 90% common": {"C": 64, "common": 0.9},
    "10% missing in each channel": {"missing": 0.1},
    "10% missing, 90% common": {"missing": 0.1, "common": 0.9},
    '"esprit"': {"method": "esprit"},
}


def bars(trials):
    covers = "frequency", "decay", "amplitude", "phase"
    head("record", "right order", "warned", "RMSE / bound", *covers)
    for name, options in BARS.items():
        count = trials // 4 if options.keys() & {"C", "missing"} else trials
        run = monte_carlo(partial(bars_trial, **options), count, name)
        right = run["right"]
        shares = (f"{run[q][right].mean():.1%}" for q in covers)
        excess = np.sqrt(run["excess"][right].mean())
        row(name, f"{right.mean():.1%}", f"{run['warned'].mean():.1%}", f"{excess:.2f}", *shares)


def with_red(memory, rng):
    red = lfilter([1], [1, -memory], rng.standard_normal((N + 100, 1)), axis=0)[100:]
    return noise(rng, N, 8, real=True) + red


def delayed(rng):
    source = white_noise(rng, N + 21)
    return noise(rng, N, 8) + np.transpose([source[3 * c : 3 * c + N] for c in range(8)])


NOISES = {
    "independent": lambda rng: noise(rng, N, 8),
    "90% common": lambda rng: noise(rng, N, 8, 0.9),
    "99.9% common, real": lambda rng: noise(rng, N, 8, 0.999, real=True),
    "10% common": lambda rng: noise(rng, N, 8, 0.1),
    "2 real channels, N = 32": lambda rng: noise(rng, 32, 2, real=True),
    "4 channels, N = 64, 90% common": lambda rng: noise(rng, 64, 4, 0.9),
    "64 channels": lambda rng: noise(rng, N, 64),
    "64 channels, 90% common": lambda rng: noise(rng, N, 64, 0.9),
    "half of it common, three samples later in each channel": delayed,
    "real, with red common noise (ρ = 0.7)": partial(with_red, 0.7),
    "real, with red common noise (ρ = 0.9)": partial(with_red, 0.9),
    "fading tenfold": lambda rng: noise(rng, N, 8) * np.logspace(0, -1, N)[:, None],
}


def alarm_trial(make, rng):
    return {"alarm": quiet_fit(make(rng)).order > 0}


def alarms(trials):
    head("noise alone, in 8 complex channels of 256 samples unless stated", "a mode is reported")
    for name, make in NOISES.items():
        row(name, f"{monte_carlo(partial(alarm_trial, make), trials, name)['alarm'].mean():.1%}")


def times(_trials):
    head("channels", "σ", *(f"{name}: ms" for name in TOOLS))
    for C, sigma in (8, 1.5), (8, 0.3), (16, 0.3), (32, 0.3), (64, 0.3):
        records = [record(np.random.default_rng(seed), sigma, C)[0] for seed in range(21)]
        # BOPDMD takes seconds on more channels.
        tools = [tool for tool in TOOLS.values() if C == 8 or tool is not bopdmd]
        row(C, sigma, *(f"{median_time(tool, records) * 1e3:.0f}" for tool in tools))


def median_time(tool, records):
    spent = []
    for y in records:
        start = time.process_time()
        tool(y)
        spent.append(time.process_time() - start)
    return np.median(spent)


def main() -> None:
    parts = {part.__name__: part for part in (found, bars, alarms, times)}
    parser = argparse.ArgumentParser(description="Measure samplib.fit on several channels.")
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)} (default: all)")
    parser.add_argument("--trials", type=int, default=400)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    for name in arguments.parts or parts:
        parts[name](arguments.trials)


if __name__ == "__main__":
    main()
