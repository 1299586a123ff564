"""How often the default fit is right, how near the CRB it comes, and how its error bars cover.

python benchmarks/accuracy.py [detection] [noise] [bars] [named] [--trials 500] [--jobs 1]
"""

import argparse
from dataclasses import replace

import numpy as np
from joblib import parallel_config

from samplib.book.calibration import Errors, Signal, false_alarms, fit_errors, quiet_fit
from samplib.book.detection import COLUMNS, area, over_snr, sweep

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
        row(name, *(f"{false_alarms(N, real, 2 * trials, band=band).mean():.1%}" for N in LENGTHS))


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


def main() -> None:
    parts = {part.__name__: part for part in (detection, noise, bars, named)}
    parser = argparse.ArgumentParser(description="Measure samplib.fit against its targets.")
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)} (default: all)")
    parser.add_argument("--trials", type=int, default=500, help="per SNR; other parts take twice")
    parser.add_argument("--jobs", type=int, default=1, help="worker processes")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    with parallel_config(n_jobs=arguments.jobs):
        for name in arguments.parts or parts:
            parts[name](arguments.trials)


if __name__ == "__main__":
    main()
