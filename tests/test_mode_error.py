import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samplib.algebra import exponential_sum, random_modes, white_noise
from samplib.methods.modes import pencil_modes
from samplib.theory.mode_error import mode_error, noise_filters, signal_modes


@settings(max_examples=25, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(6, 20))
def test_mode_error_is_the_derivative_of_the_modes(seed, M, L):
    rng = np.random.default_rng(seed)
    z, b = random_modes(rng, M)
    x, w, h = exponential_sum(z, b, 30), white_noise(rng, 30), 1e-6
    ahead, behind = (signal_modes(pencil_modes(x + t * w, L, M), z, b)[1] for t in (h, -h))
    np.testing.assert_allclose((ahead + behind) / 2, z ** np.arange(30 - L)[:, None], atol=1e-6)
    np.testing.assert_allclose(mode_error(z, b, w, L).total, (ahead - behind) / (2 * h), atol=1e-5)


def test_records_stack_and_estimates_enter_the_denominator():
    z, b, w = np.array([1, -1]), [1, 2j], white_noise(np.random.default_rng(0), (3, 12))
    stacked, single = mode_error(z, b, w, 4), mode_error(z, b, w[1], 4, estimates=[3, -1])
    np.testing.assert_allclose(stacked.xi[1], single.xi)
    np.testing.assert_allclose(stacked.gamma[1] * [[0.5], [1]], single.gamma)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="L must"):
        noise_filters([1, -1], 10, 1)
    with pytest.raises(ValueError, match="coincide"):
        noise_filters([1, 1], 10, 4)
    with pytest.raises(ValueError, match="matched"):
        signal_modes(pencil_modes(np.ones(10), 4), [1, -1], [1, 1])
