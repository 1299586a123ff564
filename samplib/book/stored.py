"""Long simulations, shipped with the book and spot-checked each time that they are read."""

import os
import re
import time
from pathlib import Path

import numpy as np

from samplib.book._blocks import report
from samplib.book._trials import Outcome, Trial, root_seed, run_trials, stack, trial_seeds
from samplib.book.settings import generator, seed_for, trial_count

_FOLDER = Path(__file__).with_name("simulations")
# Two steps of a float16, the coarsest type that is stored, and far above rounding in a solver.
_TOLERANCE = 2e-3
# On another processor, rounding can tip a close decision, such as an order, the other way.
_TIPPED_SHARE = 0.01
_SECONDS_BETWEEN_SAVES = 20

_Run = dict[str, np.ndarray]


def stored_run(trial: Trial, trials: int, label: str, live: int = 2) -> _Run:
    """What `monte_carlo(trial, trials, label)` gives, read from the book's stored results.

    The first `live` trials and one later one are run again, and must agree with the stored ones.
    Trials that are not stored, as under a new label, are run here. SAMPLIB_TRIALS=paper runs
    them all. Otherwise the results are those of seed 0, whatever SAMPLIB_SEED says.

    Doubles are kept in single precision. A trial may return smaller types to save room, and
    must depend on no random numbers but its own.
    """
    if live < 1:
        raise ValueError(f"At least one trial must be run live, not {live}.")
    path = _path(label)
    storing = bool(os.environ.get("SAMPLIB_STORE"))  # Set by tools/simulate.py.
    reading = path.exists() and trial_count(quick=True, paper=False)
    seeds = trial_seeds(root_seed(label, 0) if reading or storing else seed_for(label), trials)

    outcomes: list[Outcome] = []
    if reading:
        with np.load(path, allow_pickle=False) as file:
            kept = {name: file[name][:trials] for name in file.files}
        count = min(map(len, kept.values()))
        numbers = [*range(min(live, count))]
        if count > live:
            numbers.append(int(generator(label).integers(live, count)))
        again = _compact([*run_trials(trial, [seeds[k] for k in numbers], label)])
        if not (fault := _disagreement(kept, again, numbers)):
            outcomes = [dict(zip(kept, values)) for values in zip(*kept.values())]
            report(f'"{label}": {count} stored trials; {len(numbers)} were run again, and agree.')
        elif not storing:
            raise AssertionError(
                f'The stored results of "{label}" are not what this code gives: {fault}. To try an '
                "experiment of your own, give it a new label. To remake the book's, run "
                "python tools/simulate.py."
            )

    missing, saved_at = seeds[len(outcomes) :], time.monotonic()
    for outcome in run_trials(trial, missing, label):
        outcomes.append(outcome)
        due = len(outcomes) == trials or time.monotonic() > saved_at + _SECONDS_BETWEEN_SAVES
        if storing and due:
            _save(path, _compact(outcomes))
            saved_at = time.monotonic()
    if missing:
        report(f'"{label}": {len(missing)} trials were run here.')
    return {name: _widened(values) for name, values in _compact(outcomes).items()}


def _path(label: str) -> Path:
    return _FOLDER / f"{re.sub(r'[^a-z0-9]+', '-', label.lower()).strip('-')}.npz"


def _compact(outcomes: list[Outcome]) -> _Run:
    single = {"float64": "float32", "complex128": "complex64"}
    run = stack(outcomes)
    if odd := [name for name, values in run.items() if values.dtype.kind not in "biufc"]:
        raise TypeError(f"Only numbers can be stored, and {odd[0]!r} holds something else.")
    return {name: a.astype(single.get(a.dtype.name, a.dtype)) for name, a in run.items()}


def _widened(values: np.ndarray) -> np.ndarray:
    """Small types would overflow or round in the sums that follow."""
    return values if values.dtype == bool else values.astype(np.result_type(values, np.int64))


def _disagreement(kept: _Run, again: _Run, numbers: list[int]) -> str:
    """How the trials that were run again differ from the stored ones, if by more than rounding."""
    if kept.keys() != again.keys():
        return f"they hold {sorted(kept)}, and a trial returns {sorted(again)}"
    for name, new in again.items():
        old = _widened(kept[name]) * 1.0
        if old.shape[1:] != new.shape[1:]:
            return f"{name!r} has the shape {old.shape[1:]}, and now {new.shape[1:]}"
        # An error that happens to be near zero is judged by the usual size of its kind.
        usual = np.ma.median(np.ma.masked_invalid(np.abs(old)), axis=0)
        floor, now, before = _TOLERANCE * np.ma.filled(usual, 0), _widened(new), old[numbers]
        with np.errstate(invalid="ignore"):  # NumPy 1's isclose fails on NaN with such a floor.
            close = np.isfinite(before) & (abs(now - before) <= floor + _TOLERANCE * abs(before))
        differs = ~(close | np.isclose(now, before, 0, 0, equal_nan=True))
        if differs.mean() > _TIPPED_SHARE:
            return f"{differs.sum()} of {differs.size} values of {name!r} differ"
    return ""


def _save(path: Path, run: _Run) -> None:
    """An interrupted save leaves the last one whole."""
    path.parent.mkdir(exist_ok=True)
    unfinished = path.with_suffix(".part")
    with unfinished.open("wb") as file:
        np.savez_compressed(file, **run)  # type: ignore[arg-type]
    unfinished.replace(path)
