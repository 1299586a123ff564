"""The Cramér–Rao bound against a numerical Fisher matrix, closed forms and limits."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from samplib.algebra import poles_from, random_modes
from samplib.theory.crb import cramer_rao_bound
from samplib.theory.perturbation import pole_variance


def numerical_bound(z, b, N, sigma, free, real):
    """Invert a Fisher matrix made from central differences of the signal."""

    def signal(parameters):
        size, phase, alpha, theta = parameters.reshape(4, -1, 1)
        x = (size * np.exp(1j * phase + (1j * theta - alpha) * np.arange(N))).sum(axis=0)
        return x.real if real else x

    truth = np.r_[np.abs(b), np.angle(b), -np.log(np.abs(z)), np.angle(z)]
    steps = 1e-6 * np.eye(len(truth))[free]
    D = np.array([signal(truth + h) - signal(truth - h) for h in steps]) / 2e-6
    fisher = (1 if real else 2) * (D.conj() @ D.T).real / sigma**2
    bound = np.zeros(len(truth))
    bound[free] = np.diag(np.linalg.inv(fisher))
    return bound.reshape(4, -1)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("damping_known", [False, True])
@given(seed=st.integers(0, 2**32 - 1), M=st.integers(1, 3), N=st.integers(20, 40))
def test_bound_inverts_the_numerical_fisher_matrix(real, damping_known, seed, M, N):
    rng = np.random.default_rng(seed)
    z = poles_from(0.4 + np.arange(M) + rng.uniform(0, 0.5, M), rng.uniform(-0.05, 0.1, M))
    b = random_modes(rng, M)[1]
    free = np.repeat([True, True, not damping_known, True], M)
    assert_allclose(
        cramer_rao_bound(z, b, N, 0.3, damping_known, real),
        numerical_bound(z, b, N, 0.3, free, real),
        rtol=1e-5,
    )


def test_real_poles_of_a_real_signal_have_no_phase_or_frequency():
    z, b = poles_from([0, 1, np.pi], [0.1, 0.02, 0.05]), np.array([-2, 1j, 1])
    free = np.array([[1, 1, 1], [0, 1, 0], [1, 1, 1], [0, 1, 0]], dtype=bool).ravel()
    assert_allclose(
        cramer_rao_bound(z, b, 30, 0.3, real=True),
        numerical_bound(z, b, 30, 0.3, free, real=True),
        rtol=1e-5,
    )


def test_an_offset_is_known_as_well_as_a_mean():
    bound = cramer_rao_bound([1], [5], 40, 2, damping_known=True, real=True)
    assert_allclose(np.ravel(bound), [4 / 40, 0, 0, 0])


@given(seed=st.integers(0, 2**32 - 1), M=st.integers(1, 3), L=st.integers(3, 17))
def test_the_pencil_never_beats_the_bound_and_meets_it_with_no_spare_sample(seed, M, L):
    z, b = random_modes(np.random.default_rng(seed), M)

    def ratio(N, L):
        bound = cramer_rao_bound(z, b, N, 1)
        return pole_variance(z, b, N, L, 1) / (np.abs(z) ** 2 * (bound.alpha + bound.theta))

    assert (ratio(20, L) >= 1).all()
    assert_allclose(ratio(2 * M, M), 1, rtol=1e-6)


@pytest.mark.parametrize("unit", [1e-170, 1e150])
def test_the_signals_unit_does_not_matter(unit):
    z, b = poles_from([1, 2], 0.1), np.array([1, 2j])
    assert_allclose(cramer_rao_bound(z, b * unit, 20, unit)[1:], cramer_rao_bound(z, b, 20, 1)[1:])


def test_a_fast_growing_pole_does_not_overflow_or_disturb_the_others():
    theta = cramer_rao_bound([1j, 2], [1, 1], 3000, 1).theta
    assert_allclose(theta, [6 / 3000**3, 0], rtol=0.01, atol=1e-300)


@pytest.mark.parametrize("real", [False, True])
def test_close_poles_follow_the_fourth_power_law_until_they_are_refused(real):
    scaled = []
    for distance in np.logspace(-3, -16, 27):
        try:
            bound = cramer_rao_bound(poles_from([1, 1 + distance]), [1, 1], 25, 1, real=real)
            scaled.append(bound.theta[0] * distance**4)
        except ValueError as error:
            assert "told apart" in str(error)
    assert 3 <= len(scaled) < 27
    assert_allclose(scaled, scaled[0], rtol=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"amplitudes": [1]}, "one amplitude for each"),
        ({"amplitudes": [1, 0]}, "zero"),
        ({"poles": [np.inf, 1]}, "infinite"),
        ({"poles": [1j, 1j]}, "told apart"),
        ({"sigma": np.nan}, "sigma"),
        ({"N": 3}, "8 unknowns need at least 4 samples"),
        ({"N": 2, "damping_known": True}, "6 unknowns need at least 3 samples"),
        ({"N": 5, "real": True}, "6 unknowns need at least 6 samples"),
        ({"poles": [1j, -1j], "real": True}, "conjugate pair"),
        ({"amplitudes": [1j, 1], "real": True}, "real amplitude"),
    ],
)
def test_bad_input_is_named(change, message):
    good = {"poles": [0.9, 1j], "amplitudes": [1, 1], "N": 20, "sigma": 1}
    with pytest.raises(ValueError, match=message):
        cramer_rao_bound(**good | change)
