"""The pencil, polynomial and ESPRIT estimators, against known poles and other formulations."""

from functools import partial

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from samplib.algebra import exponential_sum, poles_from, random_modes, white_noise
from samplib.book.montecarlo import match_poles
from samplib.methods.esprit import esprit
from samplib.methods.pencil import matrix_pencil
from samplib.methods.polynomial import backward_roots, kumaresan_tufts, prony

FORWARD = {
    "pencil": matrix_pencil,
    "prony": lambda y, M, L: prony(y, M),
    "kumaresan-tufts": kumaresan_tufts,
    "esprit": esprit,
}
BOTH_WAYS = {
    "pencil-fb": partial(matrix_pencil, forward_backward=True),
    "kumaresan-tufts-fb": partial(kumaresan_tufts, forward_backward=True),
}
METHODS = FORWARD | BOTH_WAYS
seeds = st.integers(0, 2**32 - 1)


def assert_same_poles(found, poles, atol=1e-8):
    assert len(found) == len(poles)
    assert_allclose(match_poles(found, poles), poles, atol=atol, rtol=0)


def noisy_record(seed, M=2, N=30):
    rng = np.random.default_rng(seed)
    return exponential_sum(*random_modes(rng, M, 1.0, 0.02), N) + white_noise(rng, N, 0.1)


def data_matrix(y, L):
    return scipy.linalg.hankel(y[: len(y) - L], y[len(y) - L - 1 :])


@pytest.mark.parametrize("name", METHODS)
@given(seed=seeds, M=st.integers(1, 4), spare=st.integers(0, 20), data=st.data())
def test_exact_without_noise_at_every_allowed_L(name, seed, M, spare, data):
    N, damping = 2 * M + spare, 0.05 if name in FORWARD else 0
    z, b = random_modes(np.random.default_rng(seed), M, max_damping=damping)
    L = data.draw(st.integers(M, N - M))
    assert_same_poles(METHODS[name](exponential_sum(z, b, N), M, L), z, atol=1e-7)


@pytest.mark.parametrize("name", ["pencil", "prony", "esprit"])
def test_fibonacci_numbers_give_the_golden_ratio(name):
    found = METHODS[name](np.array([0, 1, 1, 2, 3, 5, 8, 13]), 2, 3)
    assert found.dtype == complex
    assert_same_poles(found, (1 + np.array([1, -1]) * np.sqrt(5)) / 2)


@pytest.mark.parametrize("name", METHODS)
@given(seed=seeds, exponent=st.integers(-100, 100), shift=st.floats(-3, 3))
def test_scale_does_nothing_and_modulation_turns_the_poles(name, seed, exponent, shift):
    y = noisy_record(seed)
    changed = (1 + 2j) * 10.0**exponent * y * np.exp(1j * shift * np.arange(len(y)))
    assert_same_poles(METHODS[name](changed, 2, 10), METHODS[name](y, 2, 10) * np.exp(1j * shift))


@pytest.mark.parametrize("name", METHODS)
def test_a_real_record_gives_a_conjugate_pair_and_is_not_modified(name):
    y = np.cos(0.9 * np.arange(40) + 0.3) + white_noise(np.random.default_rng(0), 40, 0.01, True)
    y.flags.writeable = False
    found = METHODS[name](y, 2, 13)
    assert_same_poles(found.conj(), found)
    assert_same_poles(found, poles_from([0.9, -0.9]), atol=0.01)


@given(seeds)
def test_the_square_pencil_is_a_generalised_eigenvalue_problem_and_is_prony(seed):
    y = noisy_record(seed, M=3, N=6)
    Y = data_matrix(y, 3)
    expected = scipy.linalg.eigvals(Y[:, 1:], Y[:, :-1])
    for name in ("pencil", "prony", "esprit", "kumaresan-tufts"):
        assert_same_poles(METHODS[name](y, 3, 3), expected)


@pytest.mark.parametrize("both_ways", [False, True])
@given(seed=seeds)
def test_with_noise_the_pencil_has_the_eigenvalues_of_the_large_matrix(both_ways, seed):
    y = noisy_record(seed)
    Y = np.vstack([data_matrix(record, 10) for record in [y, y[::-1].conj()][: 1 + both_ways]])
    s = scipy.linalg.svdvals(Y[:, :-1])
    large = scipy.linalg.pinv(Y[:, :-1], atol=(s[1] + s[2]) / 2) @ Y[:, 1:]
    expected = sorted(np.linalg.eigvals(large), key=abs)[-2:]
    assert_same_poles(matrix_pencil(y, 2, 10, both_ways), expected)


@given(seeds)
def test_with_noise_esprit_is_the_pencil_of_the_truncated_matrix(seed):
    y = noisy_record(seed)
    U, s, Vh = scipy.linalg.svd(data_matrix(y, 10))
    Y = U[:, :2] * s[:2] @ Vh[:2]
    expected = sorted(np.linalg.eigvals(np.linalg.pinv(Y[:, :-1], 1e-10) @ Y[:, 1:]), key=abs)
    assert_same_poles(esprit(y, 2, 10), expected[-2:])


@given(seeds)
def test_prony_for_one_mode_is_a_ratio_of_correlations(seed):
    y = noisy_record(seed, M=1)
    assert_same_poles(prony(y, 1), [np.vdot(y[:-1], y[1:]) / np.vdot(y[:-1], y[:-1])])


def test_the_shortest_predictor_of_a_constant_is_the_mean():
    roots = backward_roots(np.ones(20), 1, 5)
    assert_allclose(np.poly(roots), [1, -0.2, -0.2, -0.2, -0.2, -0.2], atol=1e-12)
    assert roots[0] == pytest.approx(1)
    assert np.all(abs(roots[1:]) < 1)


def test_forward_backward_finds_four_tones_in_six_samples():
    z = poles_from([-2.0, -0.6, 0.5, 1.9])
    x = exponential_sum(z, np.exp(1j * np.array([0.0, 0.4, 1.7, 2.9])), 6)
    assert_same_poles(matrix_pencil(x, 4, 4, forward_backward=True), z)
    with pytest.raises(ValueError, match="rank 4"):
        matrix_pencil(x, 4, 4)
