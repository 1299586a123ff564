"""Long simulations, shipped with the book and spot-checked each time that they are read."""

import os
import re
import time
from collections.abc import Iterator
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
# A tipped decision is a lone event, and a changed rule differs again within this many more trials.
_SECOND_LOOK = 20
_SECONDS_BETWEEN_SAVES = 20

_Run = dict[str, np.ndarray]


def stored_run(trial: Trial, trials: int, label: str, live: int = 2) -> _Run:
    """What `monte_carlo(trial, trials, label)` gives, read from the book's stored results.

    The first `live` trials and one later one are run again, and must agree with the stored ones,
    rule by rule. If one differs, more are run, to tell a changed rule from a decision that rounding
    has tipped.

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
        if not (fault := _spot_check(kept, trial, seeds, label, live)):
            outcomes = [dict(zip(kept, values)) for values in zip(*kept.values())]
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


def _spot_check(
    kept: _Run, trial: Trial, seeds: list[np.random.SeedSequence], label: str, live: int
) -> str:
    """Run some stored trials again. Say how they differ, if it is by more than rounding."""
    count = min(map(len, kept.values()))
    numbers = [*range(min(live, count))]
    if count > live:
        numbers.append(int(generator(label).integers(live, count)))
    spare = [k for k in range(count) if k not in numbers][:_SECOND_LOOK]
    excused = 1 if len(spare) == _SECOND_LOOK else 0  # Too few trials cannot show an event as rare.

    outcomes = [*run_trials(trial, [seeds[k] for k in numbers], label)]
    while True:
        again = _compact(outcomes)
        if fault := _other_layout(kept, again):
            return fault
        differing = {name: _differing(kept[name], again[name], numbers) for name in kept}
        trials, fault = max(_suspect_rules(differing), default=(0, ""))
        if trials > excused:
            return fault
        if not (trials and spare):
            break
        numbers.append(spare.pop())
        outcomes += run_trials(trial, [seeds[numbers[-1]]], label)
    tipped = sum(differs.sum() for differs in differing.values())
    report(
        f'"{label}": {count} stored trials; {len(numbers)} were run again, and agree'
        + (f" in all but {tipped} of their values." if tipped else ".")
    )
    return ""


def _other_layout(kept: _Run, again: _Run) -> str:
    if kept.keys() != again.keys():
        return f"they hold {sorted(kept)}, and a trial returns {sorted(again)}"
    for name, new in again.items():
        if kept[name].shape[1:] != new.shape[1:]:
            return f"{name!r} has the shape {kept[name].shape[1:]}, and now {new.shape[1:]}"
    return ""


def _differing(stored: np.ndarray, again: np.ndarray, numbers: list[int]) -> np.ndarray:
    """Which values of the trials `numbers` have changed by more than rounding."""
    old = _widened(stored) * 1.0
    # An error that happens to be near zero is judged by the usual size of its kind.
    usual = np.ma.median(np.ma.masked_invalid(np.abs(old)), axis=0)
    floor, now, before = _TOLERANCE * np.ma.filled(usual, 0), _widened(again), old[numbers]
    with np.errstate(invalid="ignore"):  # NumPy 1's isclose fails on NaN with such a floor.
        close = np.isfinite(before) & (abs(now - before) <= floor + _TOLERANCE * abs(before))
    return ~(close | np.isclose(now, before, 0, 0, equal_nan=True))


def _suspect_rules(differing: _Run) -> Iterator[tuple[int, str]]:
    """For each rule with too many changed values: in how many trials, and the fault in words.

    Any axis of an array may list the rules, so each index along each axis is judged by itself.
    """
    for name, differs in differing.items():
        parts = {"": differs} if differs.ndim == 1 else {}
        for axis in range(1, differs.ndim):
            for k in range(differs.shape[axis]):
                parts[f" at [{':, ' * axis}{k}]"] = differs.take(k, axis)
        for where, part in parts.items():
            if part.sum() > _TIPPED_SHARE * part.size:
                trials = int(part.reshape(len(part), -1).any(axis=1).sum())
                yield trials, f"{part.sum()} of {part.size} values of {name!r} differ{where}"


def _save(path: Path, run: _Run) -> None:
    """An interrupted save leaves the last one whole."""
    path.parent.mkdir(exist_ok=True)
    unfinished = path.with_suffix(".part")
    with unfinished.open("wb") as file:
        np.savez_compressed(file, **run)  # type: ignore[arg-type]
    unfinished.replace(path)
