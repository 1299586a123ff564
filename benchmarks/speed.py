"""The time and the error of samplib.fit, beside other tools and on long records. One thread.

python benchmarks/speed.py [rivals] [long]

The rivals are no dependencies, and one that is missing is left out. To have them all:

    pip install hlsvdpropy pydmd "setuptools<80"
    apt-get install harminv
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import argparse
import multiprocessing
import resource
import shutil
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec

import numpy as np

from samplib.algebra import white_noise
from samplib.book.calibration import quiet_fit
from samplib.book.montecarlo import match_poles

M, SIGMA = 20, 0.05
Tool = Callable[[np.ndarray], np.ndarray]


def record(N: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Samples of 20 modes of size 0.5 to 2, with 1 to 5 time constants in the record, and poles."""
    rng = np.random.default_rng(seed)
    frequency = np.linspace(-0.45, 0.45, M) + rng.uniform(-0.015, 0.015, M)
    s = 2j * np.pi * frequency - rng.uniform(1, 5, M) / N
    y = white_noise(rng, N, SIGMA)
    for exponent in s:  # One mode at a time, so that the record needs little memory.
        y += rng.uniform(0.5, 2) * np.exp(exponent * np.arange(N) + 2j * np.pi * rng.random())
    return y, np.exp(s)


def hlsvdpropy(y: np.ndarray) -> np.ndarray:
    from hlsvdpropy.hlsvd import hlsvdpro

    _, _, frequency, damping, *_ = hlsvdpro(y, M, sparse=True)
    return np.exp(damping + 2j * np.pi * frequency)


def hankel_dmd(y: np.ndarray) -> np.ndarray:
    from pydmd import HankelDMD

    return HankelDMD(svd_rank=M, d=len(y) // 3).fit(y[None, :]).eigs


def harminv(y: np.ndarray) -> np.ndarray:
    text = "\n".join(f"{value.real:.12g}{value.imag:+.12g}i" for value in y)
    # Keep every mode. With its default of 100 basis functions, it misses lines at N = 4096.
    command = f"harminv -Q 0 -E 1e30 -e 1e30 -f {len(y) // 10} -- -0.49-0.49".split()
    lines = subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
    frequency, decay = np.loadtxt(lines.splitlines()[1:], delimiter=",", usecols=(0, 1)).T
    return np.exp(-decay - 2j * np.pi * frequency)  # Its modes turn the other way.


def esprit(y: np.ndarray) -> np.ndarray:
    return quiet_fit(y, order=M, method="esprit").poles


def default(y: np.ndarray) -> np.ndarray:
    return quiet_fit(y).poles


OURS = {'`method="esprit"`, order given': esprit, "default, order unknown": default}


def measure(tool: Tool, N: int, records: int, seconds: float) -> tuple[float, float, float]:
    """Medians over the records: the best time, the rms pole error times N, and the order.

    Each record is fitted again and again for `seconds`, and at least once.
    """
    results = []
    for seed in range(records):
        y, poles = record(N, seed)
        times = []
        while sum(times) < seconds:
            start = time.perf_counter()
            found = tool(y)
            times.append(time.perf_counter() - start)
        error = N * np.sqrt(np.mean(np.abs(match_poles(found, poles) - poles) ** 2))
        results.append((min(times), error, len(found)))
    return tuple(np.median(results, axis=0))


def rivals() -> None:
    warnings.simplefilter("ignore")  # The rivals' own deprecation notices.
    tools = {
        "hlsvdpropy (`sparse=True`), order given": find_spec("hlsvdpropy") and hlsvdpropy,
        **OURS,
        "PyDMD's HankelDMD, order given": find_spec("pydmd") and hankel_dmd,
        "harminv, order unknown": shutil.which("harminv") and harminv,
    }
    print("\n| tool | N | time (ms) | speed against the first | rms pole error × N | poles |")
    print("|---|--:|--:|--:|--:|--:|")
    for N in (1024, 4096):
        first = None
        for name, tool in tools.items():
            if tool:
                seconds, error, order = measure(tool, N, records=5, seconds=1)
                first = first or seconds
                cells = f"{1e3 * seconds:.1f} | {first / seconds:.2g}× | {error:.4f} | {order:.0f}"
                print(f"| {name} | {N} | {cells} |", flush=True)


def measure_with_memory(tool: Tool, N: int) -> tuple[float, ...]:
    result = measure(tool, N, records=1, seconds=6)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return *result, peak * (1 if sys.platform == "darwin" else 1024) / 1e9


def long() -> None:
    print("| method | N | time (s) | peak memory (GB) | rms pole error × N | poles |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, tool in OURS.items():
        for N in (10**5, 10**6):
            # A process of its own, so that the peak is this fit's.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                seconds, error, order, peak = pool.submit(measure_with_memory, tool, N).result()
            cells = f"{seconds:.2f} | {peak:.2f} | {error:.4f} | {order:.0f}"
            print(f"| {name} | {N:,} | {cells} |", flush=True)


def main() -> None:
    parts = {"long": long, "rivals": rivals}  # In this order: a child inherits the peak memory.
    parser = argparse.ArgumentParser(description="Time samplib.fit.")
    parser.add_argument("parts", nargs="*", help="rivals, long, or both (the default)")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    for name in chosen:
        parts[name]()


if __name__ == "__main__":
    main()
