"""Gaps at the ends, short channels, wide arrays and the edges of a band: what limits a fit."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from samplib import FitWarning, fit
from samplib.algebra import white_noise
from samplib.book.calibration import quiet_fit

n = np.arange(400)
HISS = 0.01 * np.random.default_rng(0).normal(size=400)
Y = np.exp(-0.05 * n) * np.cos(0.6 * n) + HISS


def kinds(result):
    return [doubt.kind for doubt in result.doubts]


@pytest.mark.parametrize("lead", [300, 1000])
@pytest.mark.parametrize("backwards", [False, True])
def test_a_gap_at_either_end_changes_no_pole(lead, backwards):
    turn = np.s_[:: -1 if backwards else 1]
    whole, gapped = fit(Y[turn]), fit(np.r_[np.full(lead, np.nan), Y][turn])
    assert_allclose([gapped.decay, gapped.decay_std], [whole.decay, whole.decay_std])
    assert_allclose(gapped.residual[turn][lead:], whole.residual[turn], atol=1e-12)


def test_amplitudes_after_a_gap_refer_to_the_first_row():
    r, later = (
        fit(np.r_[np.full(20, np.nan), Y + 1 + n / 100], baseline="linear"),
        fit(Y + 1 + n / 100, baseline="linear"),
    )
    assert_allclose(r.amplitude, later.amplitude * np.exp(20 * r.decay))
    assert_allclose(r.baseline[0], later.baseline[0] - 20 * later.baseline[1])
    assert r.amplitude_std / r.amplitude > 2 * later.amplitude_std / later.amplitude


def test_a_decay_on_its_limit_says_so():
    with pytest.warns(FitWarning) as caught:
        fit(np.r_[np.full(4000, np.nan), Y], order=2)
    assert any("sits on the limit" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    "y, options, words",
    [
        (
            np.exp(n / 1e4) * np.cos(n) + HISS,
            {"damping": "decaying", "order": 2},
            "limit of no decay",
        ),
        (np.exp(-n / 50) + np.cos(n) + HISS, {"band": (0, 0)}, "not shown: frequency 0.159"),
    ],
)
def test_what_the_users_limits_do_is_in_the_table(y, options, words):
    assert words in repr(quiet_fit(y, **options))


def test_a_band_at_the_negative_nyquist_frequency():
    for seed in range(6):
        y = (-1.0) ** n + white_noise(np.random.default_rng(seed), 400, 0.1)
        assert_allclose(fit(y, band=(-0.5, -0.4), order=1).frequency, [-0.5], atol=1e-4)


@pytest.mark.parametrize("samples", [4, 6, 8])
def test_a_channel_with_too_few_samples_has_no_standard_errors(samples):
    x = np.exp(np.outer(n, [0.3j - 0.01, 0.9j - 0.02, 2j - 0.01])).real.sum(axis=1)
    y = x[:, None] + 0.01 * np.random.default_rng(1).normal(size=(400, 3))
    y[samples:, 2] = np.nan
    with pytest.warns(FitWarning, match="Too few samples are left in channel 2"):
        result = fit(y)
    for stds in result.amplitude_std, result.phase_std, result.noise_std:
        assert np.isnan(stds[..., 2]).all() and np.isfinite(stds[..., :2]).all()


@pytest.mark.parametrize("method", ["auto", "esprit"])
def test_more_snapshots_than_antennas(method):
    rng = np.random.default_rng(0)
    y = np.exp(1j * np.outer(range(10), [0.5, 0.9])) @ white_noise(rng, (2, 100))
    result = fit(y + white_noise(rng, y.shape, 0.2), order=2, method=method)
    errors = result.frequency - np.array([0.5, 0.9]) / (2 * np.pi)
    assert (np.abs(errors) < 4 * result.frequency_std).all() and (
        result.frequency_std < 0.002
    ).all()
    with pytest.raises(ValueError, match="give the order"):
        fit(y)


def test_an_uneven_index_hides_no_other_warning():
    series = pd.Series(Y + 5 * (n == 100), n).drop(399 - 5)
    assert kinds(quiet_fit(series)) == ["uneven", "outliers"]


@pytest.mark.parametrize(
    "y",
    [Y, Y * 1j + HISS[::-1], np.c_[Y, 2 * Y + HISS[::-1]], HISS],
    ids=["real", "complex", "channels", "no modes"],
)
def test_the_model_can_be_rebuilt_from_its_csv(y):
    t = 7 + n / 2
    result = quiet_fit((y.T + 3 + t / 50).T, t=t, baseline="linear")
    result.to_csv(file := io.StringIO())
    table = pd.read_csv(io.StringIO(file.getvalue()))
    table.columns = [name.split(" (")[0] for name in table]
    for c, label in enumerate([" channel 0", " channel 1"] if y.ndim == 2 else [""]):
        tau = t - table["t0"][0]
        exponents = np.outer(tau, 2j * np.pi * table["frequency"] - table["decay"])
        model = np.exp(exponents + 1j * table["phase" + label].values) @ table["amplitude" + label]
        for power, term in enumerate(["baseline", "baseline_slope"]):
            model += (table[term + label][0] + 1j * table.get(term + "_imag", [0])[0]) * tau**power
        expected = result.predict().reshape(400, -1)[:, c]
        assert_allclose(model if np.iscomplexobj(y) else model.real, expected, atol=1e-10)


def test_only_such_fits_gain_columns_and_after_the_released_ones():
    def headings(**options):
        fit(Y, **options).to_csv(file := io.StringIO())
        return next(csv.reader(io.StringIO(file.getvalue())))

    assert len(headings()) == 8
    assert headings(t0=5) == [*headings(), "t0 (samples)"]


def test_replicates_on_an_even_grid_have_no_aliases():
    t = np.arange(30.0).repeat(3)
    for seed in range(10):
        y = np.exp(-t / 10) + np.cos(2 * t) + 0.05 * np.random.default_rng(seed).normal(size=90)
        result = quiet_fit(y, t=t, order=3, baseline="linear")
        assert_allclose(result.frequency, [0, 1 / np.pi], atol=0.002)
    assert_allclose(fit((-0.8) ** t + HISS[:90], t=t).poles, [-0.8], atol=0.01)


def test_times_without_a_sample_do_not_count():
    with pytest.raises(ValueError, match="times that differ"):
        fit([np.nan, 1, 1.1, 0.9, 1.05], t=[0, 1, 1, 1, 1])
    with pytest.raises(ValueError, match="y has 2"):
        fit([1, 1.1, np.nan, np.nan, 2, 2.1], t=[0, 0, 1, 2, 3, 3], order=2)


@pytest.mark.parametrize("noise", [None, "white"])
def test_a_copy_of_a_channel_counts_once(noise):
    result = fit(np.c_[Y, Y], noise=noise)
    assert_allclose(result.decay_std, fit(Y).decay_std, rtol=0.01)
    table = result.compare_orders()
    assert np.isfinite(table.score).all() and table.score.idxmin() == 2


def test_constant_channels():
    assert_allclose(quiet_fit(np.ones((16, 2))).compare_orders().rss[1], 0, atol=1e-20)
