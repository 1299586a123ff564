"""Stored simulations equal live ones, resume, and fail when they are stale or invented."""

import numpy as np
import pytest

from samplib.book import stored
from samplib.book.montecarlo import monte_carlo
from samplib.book.stored import stored_run


def trial(rng):
    x = rng.normal(size=3)
    return {"x": x, "z": x[0] * 1j, "high": x[0] > 1, "half": np.float16(x[1]), "n": np.int8(100)}


@pytest.fixture
def file(tmp_path, monkeypatch):
    """A stored run of 50 trials."""
    monkeypatch.setattr(stored, "_FOLDER", tmp_path)
    monkeypatch.delenv("SAMPLIB_SEED", raising=False)
    monkeypatch.delenv("SAMPLIB_TRIALS", raising=False)
    with monkeypatch.context() as storing:
        storing.setenv("SAMPLIB_STORE", "1")
        stored_run(trial, 50, "99 A run")
    return tmp_path / "99-a-run.npz"


def counted(calls):
    return lambda rng: calls.append(1) or trial(rng)


def test_a_stored_run_equals_a_live_one_and_runs_only_a_few_trials(file):
    calls = []
    run, live = (
        stored_run(counted(calls), 50, "99 A run", live=3),
        monte_carlo(trial, 50, "99 A run"),
    )
    assert len(calls) == 4
    for name in live:
        np.testing.assert_allclose(run[name] * 1.0, live[name] * 1.0, rtol=1e-6)
    assert (run["n"] * 2 == 200).all() and run["half"].dtype == float


@pytest.mark.parametrize(
    "change",
    [
        lambda found: found | {"x": found["x"] * 1.01},
        lambda found: found | {"x": found["x"] * np.nan},
        lambda found: found | {"x": found["x"][:2]},
        lambda found: found | {"high": ~found["high"]},
        lambda found: found | {"more": 1},
    ],
)
def test_stale_results_fail_and_are_left_alone(file, change):
    before = file.read_bytes()
    with pytest.raises(AssertionError, match="not what this code gives"):
        stored_run(lambda rng: change(trial(rng)), 50, "99 A run")
    assert file.read_bytes() == before


def test_results_invented_after_the_first_trials_fail(file):
    run = dict(np.load(file))
    run["x"][2:] *= 0.9
    np.savez(file, **run)
    with pytest.raises(AssertionError, match="values of 'x' differ"):
        stored_run(trial, 50, "99 A run")


def test_rounding_is_allowed_for(file):
    def elsewhere(rng):
        found = trial(rng)
        return found | {"x": found["x"] + 1e-5}

    assert np.array_equal(stored_run(elsewhere, 50, "99 A run")["x"], np.load(file)["x"])


def store_orders(monkeypatch, shape, trials=50):
    """Store a table of decisions, and return a way to read it with `change` made to each trial."""

    def read(change):
        calls = []

        def orders(rng):
            found = rng.integers(5, size=shape)
            change(found, len(calls))
            calls.append(1)
            return {"orders": found}

        stored_run(orders, trials, "99 orders", live=1)
        return len(calls)

    with monkeypatch.context() as storing:
        storing.setenv("SAMPLIB_STORE", "1")
        read(lambda found, call: None)
    return read


@pytest.mark.parametrize(
    "shape, rule",
    [
        ((200,), np.s_[7]),
        ((96, 12), np.s_[:5, 4]),
        ((12, 96), np.s_[4, :5]),
        ((32, 12, 4), np.s_[3, 4, 1]),
    ],
)
def test_one_changed_rule_fails_however_many_others_agree(file, monkeypatch, shape, rule):
    def change(found, call):
        found[rule] += 1

    assert np.ones(shape)[rule].size < 0.01 * np.prod(shape)
    with pytest.raises(AssertionError, match=r"values of 'orders' differ at \[:, "):
        store_orders(monkeypatch, shape)(change)


def test_a_rule_that_differs_only_now_and_then_fails_on_a_second_look(file, monkeypatch):
    def change(found, call):
        found[4] += call % 10 == 0

    with pytest.raises(AssertionError, match=r"2 of 11 values of 'orders' differ at \[:, 4\]"):
        store_orders(monkeypatch, (12,))(change)


@pytest.mark.parametrize("shape, place", [((12,), 4), ((96, 12), (3, 4)), ((96, 12), 3)])
def test_one_tipped_decision_passes_after_a_second_look(file, monkeypatch, capsys, shape, place):
    def tip(found, call):
        found[place] += call == 0

    assert store_orders(monkeypatch, shape)(tip) > 2
    assert "agree in all but" in capsys.readouterr().out


def test_a_run_too_short_for_a_second_look_excuses_nothing(file, monkeypatch):
    def tip(found, call):
        found[4] += call == 0

    with pytest.raises(AssertionError, match="not what this code gives"):
        store_orders(monkeypatch, (12,), trials=5)(tip)


def test_another_seed_reads_the_same_results_until_all_are_recomputed(file, monkeypatch):
    monkeypatch.setenv("SAMPLIB_SEED", "1")
    assert np.array_equal(stored_run(trial, 50, "99 A run")["x"], np.load(file)["x"])
    monkeypatch.setenv("SAMPLIB_TRIALS", "paper")
    anew = stored_run(trial, 50, "99 A run")["x"]
    np.testing.assert_allclose(anew, monte_carlo(trial, 50, "99 A run")["x"], rtol=1e-6)
    assert not np.allclose(anew, np.load(file)["x"])


def test_a_new_label_runs_live_and_writes_nothing(file):
    assert len(stored_run(trial, 5, "mine")["x"]) == 5
    assert [*file.parent.iterdir()] == [file]


def test_an_interrupted_run_resumes_and_a_stale_one_starts_again(file, monkeypatch):
    monkeypatch.setenv("SAMPLIB_STORE", "1")
    monkeypatch.setattr(stored, "_SECONDS_BETWEEN_SAVES", -1)
    calls = []

    def interrupted(rng):
        if len(calls) == 13:
            raise KeyboardInterrupt
        return counted(calls)(rng)

    with pytest.raises(KeyboardInterrupt):
        stored_run(interrupted, 80, "99 A run")
    assert len(np.load(file)["x"]) == 60
    calls.clear()
    stored_run(counted(calls), 80, "99 A run")
    assert len(calls) == 3 + 20
    np.testing.assert_allclose(np.load(file)["x"], monte_carlo(trial, 80, "99 A run")["x"], 1e-6)
    stored_run(lambda rng: {"y": rng.random()}, 10, "99 A run")
    assert np.load(file).files == ["y"]
