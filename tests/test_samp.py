import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samplib.algebra import exponential_sum, poles_from, sigma_from_snr, white_noise
from samplib.book.montecarlo import match_poles
from samplib.methods.samp import samp, samp_poles


def rayleigh_pair(rng, theta):
    x = exponential_sum(poles_from([theta, theta + 2 * np.pi / 71]), [1, 1], 71)
    return x + white_noise(rng, 71, sigma_from_snr(15, power=2))


def test_printed_algorithm_finds_the_pair_with_the_printed_threshold():
    found = samp(rayleigh_pair(np.random.default_rng(0), 2), 24)
    angles = np.sort(np.angle(found.poles[found.selected]))
    np.testing.assert_allclose(angles, [2, 2 + 2 * np.pi / 71], atol=0.01)
    lengths = np.linalg.norm(found.poles ** np.arange(47)[:, None], axis=0)
    t = 10 * np.sqrt(47) / (np.abs(found.amplitudes) * lengths)
    np.testing.assert_allclose(found.thresholds, ((1 - t) / (1 + t)) ** 2)


def test_power_weighs_features_by_d():
    y = rayleigh_pair(np.random.default_rng(0), 2)
    plain, weighed = samp(y, 24, power=0), samp(y, 24, power=2)
    d = (np.abs(plain.poles / plain.poles[:, None]) ** 2).sum(axis=1)
    expected = plain.features / d**2
    np.testing.assert_allclose(weighed.features, expected / expected.max())


def test_c_has_the_units_of_the_record():
    y = rayleigh_pair(np.random.default_rng(0), 2)
    small, large = samp(y, 24, c=7), samp(1024 * y, 24, c=7 * 1024)
    np.testing.assert_allclose(np.sort(large.thresholds), np.sort(small.thresholds))


@pytest.mark.parametrize("scale", [1e-6, 1e-3, 1, 1e3, 1e6])
def test_a_rayleigh_pair_at_15_db_is_found_at_any_frequency_and_scale(scale):
    rng = np.random.default_rng([1, round(np.log10(scale)) + 6])
    records = [scale * rayleigh_pair(rng, theta) for theta in np.linspace(-np.pi, np.pi, 120)]
    assert np.mean([len(samp_poles(y, 24)) == 2 for y in records]) >= 0.9


@settings(max_examples=20, deadline=None)
@given(st.integers(0, 10**6), st.floats(-100, 100))
def test_units_change_nothing(seed, exponent):
    y = rayleigh_pair(np.random.default_rng(seed), 1)
    poles, scaled = samp_poles(y, 24), samp_poles(10**exponent * y, 24)
    np.testing.assert_allclose(np.sort_complex(scaled), np.sort_complex(poles), atol=1e-9)


@pytest.mark.parametrize("sigma", [0, 1e-14, 2e-13, 1e-12, 1e-8, 1e-5])
def test_weak_damped_and_growing_modes_of_a_clean_record(sigma):
    z = poles_from([0.5, 1.5, -2], [0.3, 0, -0.02])
    y = exponential_sum(z, [1, 1e-3, 1], 60) + white_noise(np.random.default_rng(0), 60, sigma)
    poles = samp_poles(y, 20)
    assert len(poles) == 3
    np.testing.assert_allclose(match_poles(poles, z), z, atol=1e-9 + 100 * sigma)


@pytest.mark.parametrize("N", [71, 600])
def test_a_real_record_gives_exact_conjugates(N):
    n = np.arange(N)
    y = 2 + np.cos(0.7 * n) + 0.05 * np.random.default_rng(0).standard_normal(N)
    poles = samp_poles(y, N // 3)
    np.testing.assert_array_equal(np.sort_complex(poles), np.sort_complex(poles.conj()))
    np.testing.assert_allclose(np.sort(np.angle(poles)), [-0.7, 0, 0.7], atol=0.01)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(("N", "L"), [(16, 5), (71, 24), (71, 35)])
def test_noise_seldom_gives_a_pole(N, L, real):
    records = white_noise(np.random.default_rng(2), (150, N), real=real)
    assert np.mean([len(samp_poles(y, L)) > 0 for y in records]) <= 0.06


def test_degenerate_records():
    assert samp_poles(np.zeros(20), 6).size == 0
    assert not samp(np.zeros(20), 6).selected.any()
    np.testing.assert_allclose(samp_poles(np.full(4, 3), 2), [1])
    np.testing.assert_allclose(samp_poles(np.arange(30), 10), [1, 1], atol=1e-6)
    for position in (0, 3, 15, 29):
        assert np.isfinite(samp_poles(np.eye(30)[position], 10)).all()


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="4 or more samples"):
        samp_poles(np.ones(3), 1)
    with pytest.raises(ValueError, match="c must"):
        samp(np.ones(9), 3, c=-1)


def test_a_noiseless_record_may_have_more_than_half_of_l_modes():
    z = poles_from(np.arange(5), 0.01)
    poles = samp_poles(exponential_sum(z, np.ones(5), 18), 6)
    np.testing.assert_allclose(match_poles(poles, z), z)
