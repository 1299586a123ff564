"""The default fit where the noise is not white, or the samples are few: one score must serve."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.optimize import curve_fit, least_squares

from benchmarks import faults, random_records, signals
from samplib import FitWarning, datasets, fit
from samplib.book.calibration import quiet_fit

n = np.arange(2000)


def usually(make, is_right, trials=10, **options):
    """Nine records in ten. `make` takes a random generator."""
    results = [quiet_fit(make(np.random.default_rng(seed)), **options) for seed in range(trials)]
    wrong = [result for result in results if not is_right(result)]
    assert len(wrong) <= trials // 10, wrong[0]


def has_decays(*decays):
    """Just these pure decays, each inside its interval of 99.9%."""

    def is_right(r):
        if len(r.decay) != len(decays) or r.frequency.any():
            return False
        return (np.abs(r.decay - decays) <= stats.t.ppf(0.9995, r.dof) * r.decay_std).all()

    return is_right


def smoothed(x):
    return lambda rng: x + 0.002 * np.convolve(rng.normal(size=len(x) + 1), [1, 1], "valid")


def relative(x, size):
    return lambda rng: x * (1 + size * rng.normal(size=len(x)))


@pytest.mark.parametrize(
    "x, is_right",
    [
        (np.exp(-n / 100) / 2 + np.exp(-n / 200) / 2, has_decays(0.005, 0.01)),
        (np.exp(-n / 300) + 0.02, has_decays(0, 1 / 300)),
        (np.exp(-n / 300) * (np.cos(n / 2) + 0.08 * np.cos(0.504 * n + 1)), lambda r: r.order == 4),
    ],
    ids=["two decays", "a faint offset", "an unequal pair"],
)
def test_a_true_sum_in_smoothed_noise_is_not_merged(x, is_right):
    usually(smoothed(x), lambda r: is_right(r) and r.noise_model == "coloured")


def test_a_crowded_spectrum_is_fitted_down_to_its_noise():
    for seed in range(3, 6):
        result = quiet_fit(signals.crowded(np.random.default_rng(seed))[0])
        assert result.order >= 85 and np.std(result.residual) < 1.1 * 0.014 * np.sqrt(2)


def test_a_measured_line_that_is_shown_as_one_says_so():
    impact = datasets.load("impact")[10:]
    with pytest.warns(FitWarning) as caught:
        merged = fit(impact, band=(200, 225))
    assert any("212.09" in str(w.message) and "as one mode" in str(w.message) for w in caught)
    plain = quiet_fit(impact, band=(200, 225), noise="white")
    assert [np.sum(np.abs(each.frequency - 212) < 1) > 1 for each in (merged, plain)] == [
        False,
        True,
    ]


@pytest.mark.parametrize("N", [64, 300])
@pytest.mark.parametrize("memory", [0.9, 1])
@pytest.mark.parametrize("white", [0, 1])
def test_red_noise_alone_seldom_yields_a_mode(N, memory, white):
    def make(rng):
        w = faults.wandering(rng, N, memory)
        return w + white * w.std() * rng.normal(size=N)

    # At the promised 10%, six or more in 20 happen once in 90 times.
    assert sum(quiet_fit(make(np.random.default_rng(k))).order > 0 for k in range(20)) <= 5


@pytest.mark.parametrize("real", [False, True])
def test_true_slow_modes_are_not_taken_for_red_noise(real):
    usually(
        lambda rng: faults.slow_modes(rng, 64, 30, real),
        lambda r: r.order and r.noise_model == "white",
    )


def test_a_fit_that_chose_red_noise_says_what_that_can_hide():
    rng = np.random.default_rng(0)
    red, white = faults.wandering(rng, 256, 0.9), rng.standard_normal(256)
    assert 'give noise="white"' in repr(quiet_fit(red))
    assert "can hide" not in repr(quiet_fit(red, noise="red")) + repr(quiet_fit(white))


def test_noise_that_fades_by_60_dB_mostly_yields_no_mode():
    """About one record in six does. Without the start from no modes, about half do."""
    records = np.random.default_rng(0).standard_normal((40, 100)) * np.logspace(0, -3, 100)
    assert sum(quiet_fit(y).order > 0 for y in records) <= 13


def test_red_noise_that_is_named_gives_the_errors_of_its_covariance():
    rng, covariance = np.random.default_rng(0), 0.01 * 0.9 ** np.abs(n[:1000] - n[:1000, None])
    y = np.exp(-n[:1000] / 300) * np.cos(n[:1000] / 5) + np.linalg.cholesky(
        covariance
    ) @ rng.normal(size=1000)
    named, given = fit(y, noise="red"), fit(y, noise=covariance)
    assert named.noise_model == "red" and 'noise "red"' in repr(named).splitlines()[0]
    assert_allclose(named.decay_std, given.decay_std, rtol=0.15)
    assert_allclose(named.noise_std, 0.1, rtol=0.2)


def test_four_relaxations_in_relative_noise():
    t = np.geomspace(1e-4, 10, 50)
    x = (1 - np.exp(-np.outer(t, [1, 10, 100, 2000]))) @ [0.2, 0.15, 0.05, 0.02]
    usually(relative(x, 0.005), has_decays(0, 1, 10, 100, 2000), t=t)


def test_a_valley_in_relative_noise_is_not_blamed():
    x = sum(a * (np.exp(-m * n[:64]) + np.exp(-m * (64 - n[:64]))) for a, m in [(1, 0.4), (2, 1.1)])
    usually(
        relative(x, 0.003), lambda r: r.order == 4 and r.noise_model == "relative" and not r.doubts
    )


def test_relative_noise_that_is_named_is_reweighted_least_squares():
    t = np.linspace(0, 10, 30)
    y, best = relative(3 * np.exp(-0.7 * t), 0.05)(np.random.default_rng(0)), (3, 0.7)
    for _ in range(10):
        best, errors = curve_fit(
            lambda t, b, d: b * np.exp(-d * t), t, y, best, np.exp(-best[1] * t)
        )
    r = fit(y, t=t, noise="relative")
    assert_allclose([r.amplitude[0], r.decay[0]], best, rtol=1e-3)
    assert_allclose([r.amplitude_std[0], r.decay_std[0]], np.sqrt(errors.diagonal()), rtol=0.01)


def test_white_noise_that_is_named_weighs_nothing():
    rng, t = np.random.default_rng(0), n[:80, None]
    y = np.exp(-0.05 * t) * [1, 20] * (1 + 0.05 * rng.normal(size=(80, 2)))
    best = least_squares(
        lambda p: (y - p[1:] * np.exp(-p[0] * t)).ravel(), [0.05, 1, 20], ftol=1e-15
    )
    r = quiet_fit(y, order=1, noise="white")
    assert r.noise_model == "white"
    assert_allclose(np.r_[r.decay, r.amplitude[0]], best.x, rtol=1e-6)


DOSES = np.array([0.08, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 24])


@pytest.mark.parametrize(
    "t, amplitudes, decays",
    [
        (50 * 2.0 ** np.arange(7), (1, -2), (0, 1 / 900)),
        ([0, 1, 5, 20], (1,), (0.25,)),
        ([1, 10, 20, 50, 100, 200, 400, 800], (0.5, 0.48), (0, 0.005)),
        (np.repeat([0, 1, 2, 4, 8, 16], 3), (0.3, 1), (0, 0.25)),
    ],
    ids=["recovery", "four samples", "a decay on an offset", "replicates"],
)
def test_a_few_samples(t, amplitudes, decays):
    x = np.exp(-np.outer(t, decays)) @ amplitudes
    usually(lambda rng: x + 0.01 * rng.normal(size=len(t)), has_decays(*decays), 20, t=t)


@pytest.mark.parametrize("noise", [None, "relative"])
def test_two_decays_in_a_dozen_samples_of_relative_noise(noise):
    x = 10 * np.exp(-2 * DOSES) + np.exp(-0.15 * DOSES)
    usually(relative(x, 0.1), lambda r: r.order == 2, 20, t=DOSES, noise=noise)


def test_replicates_count_as_samples_but_not_as_times():
    t = np.repeat(np.arange(8.0), 3)
    y = np.exp(-0.3 * t) + 0.01 * np.random.default_rng(0).normal(size=24)
    best, errors = curve_fit(lambda t, b, d: b * np.exp(-d * t), t, y, (1, 0.3))
    r = fit(y, t=t, noise="white")
    assert r.dof == 22 and f"{stats.t.ppf(0.975, 22):.2f}" in repr(r).splitlines()[0]
    assert_allclose([r.decay[0], r.decay_std[0]], [best[1], errors[1, 1] ** 0.5], rtol=1e-5)
    with pytest.raises(ValueError, match="at most 4"):
        fit(y, t=t, order=5)


def test_the_scores_of_the_orders_are_the_documented_ones():
    rng, N = np.random.default_rng(0), 60
    y = np.exp(-n[:N] / 20) + np.exp(-n[:N] / 3) + 0.01 * rng.normal(size=N)
    table = fit(y, noise="white", band=(0, 0)).compare_orders()
    assert (
        list(table.order) == [0, 1, 2, 3, 4] and table.score.idxmin() == table.chosen.idxmax() == 2
    )
    for order in 0, 1, 2:
        rss = np.sum(quiet_fit(y, noise="white", band=(0, 0), order=order).residual ** 2)
        penalties = sum(2.5 * np.log(N) * N / (N - 2 * k) for k in range(1, order + 1))
        assert_allclose(table.rss[order], rss)
        assert_allclose(
            table.score[order] - table.score[0],
            N / 2 * np.log(rss / (y @ y)) + penalties,
            atol=1e-6,
        )


@pytest.mark.parametrize(
    "form, count", [("real", 60), ("complex", 24), ("three real channels", 45)]
)
def test_random_records(form, count):
    """The benchmark's targets are 92% and 3%. These limits allow for the small sample."""
    scores = [random_records.outcome(number, form)[-1] for number in range(1000, 1000 + count)]
    right, silent, *_ = np.sum(scores, axis=0)
    assert count - right <= stats.binom.ppf(0.99, count, 0.08)
    assert silent <= stats.binom.ppf(0.99, count, 0.03)


def test_lines_two_bins_apart_in_red_noise_do_not_hide_each_other():
    """As in a year of tides: each line's neighbour fills its piece of the spectrum."""
    hours = np.arange(8760)
    periods, sizes = [12.4206, 12, 11.9672, 23.9345, 24.0659, 25.8193], [177, 52, 16, 150, 42, 82]
    rng = np.random.default_rng(0)
    x = np.cos(2 * np.pi * hours[:, None] / periods + rng.uniform(0, 6, 6)) @ sizes
    y = 1400 + x + 3 * faults.wandering(rng, 8760, 0.99) + 8 * rng.normal(size=8760)
    found = quiet_fit(y).frequency
    assert np.abs(found[:, None] - 1 / np.array(periods)).min(axis=0).max() < 0.2 / 8760


def test_channels_that_share_a_filter_share_the_evidence_for_it():
    """In 40 samples, one channel alone passes for white, and its errors come out too small."""
    root = np.linalg.cholesky(0.4 ** np.abs(n[:40] - n[:40, None]))
    noises = 0.02 * root @ np.random.default_rng(0).normal(size=(20, 40, 8))
    fits = [quiet_fit(np.exp(-n[:40, None] / 10) + noise, order=1) for noise in noises]
    errors = [(r.amplitude - 1) / r.amplitude_std for r in fits]
    assert np.mean(np.square(errors)) < 1.4  # 1 ± 0.12 if they are right, and 2 for white noise


def test_two_lines_are_found_in_noise_that_falls_suddenly():
    x = np.exp(-n[:1000] / 600) * (3 * np.cos(0.7 * n[:1000]) + 2 * np.sin(2 * n[:1000]))
    sigma = np.where(n[:1000] < 200, 1, 0.01)
    usually(lambda rng: x + sigma * rng.normal(size=1000), lambda r: r.order == 4)


@pytest.mark.parametrize("seed", range(30))
def test_with_white_noise_and_an_order_no_optimiser_does_better(seed):
    """SciPy starts from the truth. In this much noise, ESPRIT gives four decays a poor start."""
    rng, t = np.random.default_rng(seed), np.linspace(0, 1, 1500)
    rates, sigma = 2 * np.cumprod([1, *rng.uniform(2, 5, 3)]), 10 ** rng.uniform(-2.6, -2)
    y = np.exp(-np.outer(t, rates)) @ rng.uniform(0.3, 1, 4) + rng.normal(0, sigma, len(t))

    def residual(rates):
        basis = np.exp(-np.outer(t, np.abs(rates)))
        return y - basis @ np.linalg.lstsq(basis, y)[0]

    found = quiet_fit(y, t=t, order=4, noise="white").residual
    # An excess of 0.1 in log-likelihood is under half a standard error.
    assert found @ found < 2 * least_squares(residual, rates).cost * (1 + 0.2 / len(y))


def test_a_long_histogram_of_counts_is_not_interpolated_where_it_is_loud():
    mean = 8000 * np.exp(-n / 40) + 2000 * np.exp(-n / 180) + 3
    usually(lambda rng: rng.poisson(mean), has_decays(0, 1 / 180, 1 / 40))


def test_the_edge_of_a_steep_filter_seldom_passes_for_a_line():
    rng = np.random.default_rng(0)
    records = (signals.tone_in_filtered_noise(rng, "Butterworth", 100) for _ in range(40))
    assert sum(quiet_fit(y).order != 2 for y in records) <= 4


def test_the_noise_that_mixing_many_channels_uses_up_is_allowed_for():
    """Eight sources of noise reach 32 channels, with only 64 samples to learn that from."""

    def make(rng):
        common = rng.normal(size=(64, 8)) @ rng.normal(size=(8, 32))
        mode = np.outer(np.cos(n[:64]) * np.exp(-n[:64] / 40), rng.normal(size=32))
        return mode + 0.3 * common + rng.normal(0, 0.1, (64, 32))

    usually(make, lambda r: r.order == 2, trials=20)


def test_a_constant_offset_is_seldom_given_a_decay():
    """The likelihood-ratio test does so in 2% of records, and its linear estimate in 7%."""
    records = np.exp(-n[:40] / 20) - 3 + np.random.default_rng(0).normal(0, 0.025, (200, 40))
    drifting = sum(quiet_fit(y).decay_std.all() for y in records)
    assert drifting <= stats.binom.ppf(0.99, 200, 0.023)
