"""How often the default fit is right, how near the CRB it comes, and how its error bars cover.

python -m benchmarks.accuracy [PART ...] [--trials] [--jobs]
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from joblib import parallel_config

from benchmarks import faults
from samplib.book.calibration import Errors, Signal, false_alarms, fit_errors, quiet_fit
from samplib.book.detection import COLUMNS, area, over_snr, sweep
from samplib.book.montecarlo import monte_carlo

BAND = (-0.05, 0.05)
LENGTHS = (16, 32, 71, 256, 1000, 10_000)

PAIR = Signal(71, 0.2, (0.0318, 0.0459), (0.003, 0.005), (1, 1), (0, 0))
TONES = Signal(400, 0.2, (0.055, 0.135), (0.005, 0), (2, 1), (0.4, 0), real=True)
SIGNALS = {
    "one tone, N = 25, 10 dB": Signal(25, 0.316, (0.2,), (0,), (1,), (1,)),
    "damped pair one bin apart, N = 71, 14 dB": PAIR,
    "two real tones, N = 400": TONES,
    "five damped modes, N = 1024": Signal(
        1024,
        0.1,
        (-0.31, -0.1, 0.02, 0.025, 0.4),
        (0.002, 0.02, 0.004, 0.003, 0.01),
        (0.3, 1, 2, 0.7, 0.5),
        (0, 1, 2, -1, -2),
    ),
    "two real tones, a fifth missing": replace(TONES, missing=0.2),
    "two real tones in red noise (ρ = 0.9)": replace(TONES, sigma=0.1, memory=0.9),
}
NAMED = {
    "pencil": PAIR,
    "esprit": PAIR,
    "kumaresan-tufts": PAIR,
    "pencil-fb": replace(PAIR, decay=(0, 0)),
    "prony": replace(PAIR, sigma=1e-4),
    "samp": PAIR,
    "zoom": replace(TONES, N=2000, decay=(0.001, 0)),
}
OPTIONS = dict.fromkeys(NAMED, {"order": 2}) | {
    "samp": {},
    "zoom": {"band": (0.04, 0.15), "order": 4},
}


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def head(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" + "|--:" * (len(cells) - 1) + "|")


def detection(trials: int) -> None:
    rules = {
        "no prior": lambda y: quiet_fit(y).poles,
        f"`band={BAND}`": lambda y: quiet_fit(y, band=BAND).poles,
    }
    columns = [
        sweep(over_snr(COLUMNS[name]), trials, f"Table I, {name}", [], rules)
        for name in ("undamped", "damped")
    ]
    head("area under p_d", "undamped", "damped")
    for name in rules:
        areas = [area(column[name].right) for column in columns]
        row(name, *(f"{a.value:.3f} ± {a.high - a.value:.3f}" for a in areas))


def noise(trials: int) -> None:
    head("noise reported as a mode", *(f"N = {N}" for N in LENGTHS))
    for real, band in ((False, None), (True, None), (False, BAND), (True, BAND)):
        name = ("real" if real else "complex") + (", with the band" if band else "")
        counts = [2 * trials if N <= 1000 else trials // 2 for N in LENGTHS]
        runs = (false_alarms(N, real, count, band=band) for N, count in zip(LENGTHS, counts))
        row(name, *(f"{alarms.mean():.1%}" for alarms in runs))


def red_trial(make: Callable, N: int, rng: np.random.Generator) -> dict[str, bool]:
    result = quiet_fit(make(rng, N, real=rng.random() < 0.5))
    kinds = [doubt.kind for doubt in result.doubts]
    found = result.order > 0
    return {"found": found, "silent": found and not kinds, "red": result.noise_model == "red"}


def red(trials: int) -> None:
    lengths = 32, 64, 256, 1000

    def runs(make: Callable, name: str) -> list[dict[str, np.ndarray]]:
        return [monte_carlo(partial(red_trial, make, N), trials * 2 // 5, name) for N in lengths]

    head("red noise: a mode; with no warning", *(f"N = {N}" for N in lengths))
    for memory in 0.7, 0.9, 0.97, 1:
        each = runs(partial(faults.wandering, memory=memory), name := f"ρ = {memory}")
        row(name, *(f"{run['found'].mean():.1%}; {run['silent'].mean():.1%}" for run in each))
    head("true slow modes: noise taken for red", *(f"N = {N}" for N in lengths))
    for snr_db in 15, 20, 25, 30, 40:
        each = runs(partial(faults.slow_modes, snr_db=snr_db), name := f"{snr_db} dB")
        row(name, *(f"{run['red'].mean():.1%}" for run in each))


def score(name: str, signal: Signal, found: Errors) -> None:
    ratio = np.sqrt(np.mean(found.errors[:, 0] ** 2, axis=0)) / signal.frequency_bound()
    efficiency = "" if signal.memory or signal.missing else f"{ratio.max():.2f}"
    coverage = (f"{share:.1%}" for share in found.covered.mean(axis=(0, 2)))
    row(name, f"{found.right.mean():.1%}", efficiency, *coverage)


SCORES = ("right order", "RMSE / CRB", "frequency", "decay", "amplitude", "phase")


def bars(trials: int) -> None:
    head("signal", *SCORES)
    for name, signal in SIGNALS.items():
        score(name, signal, fit_errors(signal, 2 * trials, name))


def named(trials: int) -> None:
    head("method", *SCORES)
    for method, signal in NAMED.items():
        score(
            method, signal, fit_errors(signal, 2 * trials, method, method=method, **OPTIONS[method])
        )


def rank(trials: int) -> None:
    lengths = 16, 71, 256, 1000
    head("noise reported as a mode", *(f"N = {N}" for N in lengths))
    for method, band in ("esprit", None), ("zoom", (0.1, 0.2)):
        for name, real, memory in ("complex", False, 0), ("real", True, 0), ("red", True, 0.9):
            noises = (Signal(N, 1, (), (), (), (), real, memory) for N in lengths)
            runs = (
                fit_errors(noise, trials * 2 // 5, name, method=method, band=band)
                for noise in noises
            )
            row(f'`"{method}"`, {name}', *(f"{1 - run.right.mean():.1%}" for run in runs))


def decays_trial(case: faults.Case, rng: np.random.Generator) -> dict[str, object]:
    result = quiet_fit(case.record(rng), **case.options)
    extra, moving = len(result.decay) - len(case.decays), np.nonzero(case.decays)
    covered = np.nan
    if not extra:
        covered = np.mean((np.abs(result.decay - case.decays) <= 1.96 * result.decay_std)[moving])
    return {"extra": extra, "covered": covered}


def weights(trials: int) -> None:
    head("record", "right order", "a mode too many", "coverage of the decays")
    for name, case in faults.CASES.items():
        run = monte_carlo(partial(decays_trial, case), trials * 3 // 5, name)
        shares = np.mean(run["extra"] == 0), np.mean(run["extra"] > 0), np.nanmean(run["covered"])
        row(name, *(f"{share:.1%}" for share in shares))


def doubt_trial(make: Callable, kinds: set[str], rng: np.random.Generator) -> dict[str, bool]:
    y, modes = make(rng)
    result = quiet_fit(y)
    raised = bool(result.doubts) and result.doubts[0].kind in kinds
    if raised and modes and kinds != faults.NEW_DOUBTS:
        result = quiet_fit(faults.remedied(y, result.doubts[0]))
    return {"raised": raised, "right": len(result.decay) == modes, "counted": modes is not None}


def warnings(trials: int) -> None:
    def report(name: str, make: Callable, kinds: set[str], count: int) -> None:
        run = monte_carlo(partial(doubt_trial, make, kinds), count, name)
        row(
            name,
            f"{run['raised'].mean():.1%}",
            f"{run['right'].mean():.1%}" * bool(run["counted"].any()),
        )

    head("fault", "named first", "right order after the remedy")
    for name, (make, kinds) in faults.FAULTS.items():
        report(name, make, kinds, trials // 5)
    head("well-behaved record", "warned", "right order")
    for name, make in faults.SOUND.items():
        report(name, make, faults.NEW_DOUBTS, trials * 2 // 5)


def main() -> None:
    every = detection, noise, red, bars, named, rank, weights, warnings
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description="Measure samplib.fit against its targets.")
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)} (default: all)")
    parser.add_argument("--trials", type=int, default=500, help="per SNR; the other parts scale")
    parser.add_argument("--jobs", type=int, default=1, help="worker processes")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    with parallel_config(n_jobs=arguments.jobs):
        for name in arguments.parts or parts:
            parts[name](arguments.trials)


if __name__ == "__main__":
    main()
