"""The default fit on true sums of exponentials: many, crowded, in a band, or coarsely stored."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from benchmarks import signals
from samplib import FitWarning, Record, fit
from samplib.algebra import exponential_sum, hankel, random_modes, white_noise
from samplib.book.calibration import quiet_fit
from samplib.book.montecarlo import match_poles
from samplib.methods.esprit import esprit

rng_of = np.random.default_rng


def exponents(result):
    return 2j * np.pi * result.frequency - result.decay


@pytest.mark.parametrize(
    "K, N, real, sigma",
    [(12, 64, True, 0), (8, 48, True, 1e-4), (40, 400, True, 0), (30, 100, False, 1e-4)]
    + [(50, 256, False, 0), (4, 10, False, 1e-4), (20, 100, True, 1e-2), (5, 21, True, 0)],
)
def test_combs(K, N, real, sigma):
    def is_right(seed):
        y, s = signals.comb(rng_of(seed), K, N, real, sigma)
        found = exponents(quiet_fit(y))
        return len(found) == K and np.abs(found - s).max() < 0.5 / N

    assert sum(map(is_right, range(10))) >= 9


@settings(max_examples=100)
@given(st.integers(0, 2**32 - 1))
def test_the_default_recovers_what_esprit_does_with_the_true_order(seed):
    y, z = signals.random_sum(rng_of(seed))
    N, M = len(y), len(z)
    s = np.linalg.svd(hankel(y, N // 2), compute_uv=False)
    assume(s[M - 1] > 100 * max(s[M], 1e-12 * s[0]))  # well above the noise
    assume(np.abs(match_poles(esprit(y, M, N // 2), z) - z).max() < 0.1 / N)
    result = quiet_fit(y)
    assert np.abs(match_poles(result.poles, z) - z).max() < 0.3 / N
    assert result.order <= M + 2  # A false alarm stays possible.


def test_a_crowded_spectrum():
    counts = []
    for seed in range(3):
        y, s = signals.crowded(rng_of(seed))
        found = exponents(quiet_fit(y))
        counts.append((signals.lines_found(found, s), len(found)))
    found, reported = np.mean(counts, axis=0)
    assert found >= 92 and reported <= found + 5


@pytest.mark.parametrize("name", signals.FILTERS)
def test_filtered_noise_is_not_taken_for_a_comb(name):
    records = (signals.tone_in_filtered_noise(rng_of(seed), name, 100) for seed in range(9))
    assert np.median([quiet_fit(y).order for y in records]) == 2


def test_the_limit_on_poles_and_a_band_as_its_remedy():
    y, s = signals.comb(rng_of(0), 400, 8192, False, 0.01)
    with pytest.warns(FitWarning, match="stops at 256 poles"):
        assert fit(y).order <= 256
    assert_allclose(exponents(fit(y, band=(0.1, 0.15))), s[240:260], atol=0.1 / 8192)


@pytest.mark.parametrize(
    "real, band",
    [(False, (-0.21, -0.2)), (True, (0.2, 0.21)), (True, (0, 0.01)), (True, (0.49, 0.5))],
)
@pytest.mark.parametrize("order_given", [False, True])
def test_a_band_at_its_own_rate_agrees_with_the_full_rate(real, band, order_given, monkeypatch):
    n = np.arange(20_000)
    s = 2j * np.pi * (band[0] + np.array([0.003, 0.006, 0.1])) - [2e-4, 0, 1e-3]
    x = np.exp(np.outer(n, s)) @ [1, 0.5j, 300]
    y = (x.real if real else x) + white_noise(rng_of(0), len(n), 0.1, real)
    options = {"band": band, "order": 2 * (1 + real) if order_given else None}
    full = fit(y, **options)
    monkeypatch.setattr("samplib._fit.search.default._WORK", 0)
    monkeypatch.setattr("samplib._fit.search.default.FEW_POLES", 1)
    zoomed = fit(y, **options)
    assert not np.array_equal(zoomed.frequency, full.frequency)
    assert_allclose(zoomed.noise_std, full.noise_std, rtol=0.1)
    for name in "frequency", "decay", "amplitude", "phase":
        bars = getattr(full, f"{name}_std")
        assert_allclose(getattr(zoomed, f"{name}_std"), bars, rtol=0.15)
        assert (np.abs(getattr(zoomed, name) - getattr(full, name)) < 1.5 * bars).all()


@pytest.mark.parametrize("wrap", [np.asarray, Record])
@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.complex64])
@pytest.mark.parametrize("alpha, theta", [(0, 2 * np.pi / 20), (0.01, 0.7)])
@pytest.mark.parametrize("method", ["auto", "esprit"])
def test_the_precision_follows_the_type(method, alpha, theta, dtype, wrap):
    x = np.exp((1j * theta - alpha) * np.arange(2000) + 0.3j)
    result = fit(wrap((x if dtype is np.complex64 else x.real).astype(dtype)), method=method)
    assert_allclose(exponents(result), [1j * theta - alpha], atol=1e-5)


def test_a_faint_line_in_single_precision_is_kept():
    n = np.arange(2000)
    y = (np.cos(2 * np.pi * n / 20) + 1e-6 * np.cos(n)).astype(np.float32)
    assert_allclose(fit(y).amplitude, [1, 1e-6], rtol=0.02)


def test_a_long_table_shows_the_strongest_and_the_file_holds_all(tmp_path):
    frequency, sizes = (np.arange(25) + 0.5) / 25 - 0.5, np.arange(25) % 5 + 1.0
    result = fit(np.exp(2j * np.pi * np.outer(np.arange(200), frequency)) @ sizes)
    _caption, _headings, *rows, note = repr(result).splitlines()
    assert_allclose([float(row.split()[0]) for row in rows], frequency[sizes > 1], atol=1e-7)
    assert "5 more" in note and note in result._repr_html_()
    result.to_csv(tmp_path / "modes.csv")
    assert len((tmp_path / "modes.csv").read_text().splitlines()) == 1 + 25


def test_the_rank_rule_says_when_the_noise_is_not_white():
    y = np.cumsum(white_noise(rng_of(0), 500, real=True))
    with pytest.warns(FitWarning) as caught:
        fit(y, method="esprit")
    assert any("assumes white noise" in str(each.message) for each in caught)


@pytest.mark.parametrize("K, N, real, gaps", [(12, 64, True, [30]), (30, 100, False, [0, 51])])
def test_a_comb_with_a_sample_or_two_missing(K, N, real, gaps):
    y, s = signals.comb(np.random.default_rng(0), K, N, real, 1e-6)
    y[gaps] = np.nan
    result = quiet_fit(y)
    assert np.abs(2j * np.pi * result.frequency - result.decay - s).max() < 1e-4


def test_singles_that_were_widened_keep_their_precision():
    y = np.cos(2 * np.pi * np.arange(2000) / 20 + 0.3).astype(np.float32).astype(float)
    assert fit(y).order == 2


@pytest.mark.parametrize("gaps", [[117], [2, 60, 118], [7, 113]])
@pytest.mark.parametrize("seed", range(6))
def test_a_gap_near_an_end_of_a_clean_record_yields_no_false_modes(seed, gaps):
    """A long predictor fills such a gap with anything, and a comb of modes then describes that."""
    z, b = random_modes(rng_of(seed), 4)
    y = exponential_sum(z, b, 120)
    y[gaps] = np.nan
    assert_allclose(np.sort_complex(quiet_fit(y).poles), np.sort_complex(z), atol=1e-8)


def test_a_comb_that_takes_most_degrees_of_freedom_is_kept():
    records = (signals.comb(rng_of(seed), 20, 100, True, 0.03)[0] for seed in range(10))
    assert sum(quiet_fit(y).order == 40 for y in records) >= 9
