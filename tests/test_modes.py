import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samplib.algebra import exponential_sum, pencil_matrices, random_modes, white_noise
from samplib.book.montecarlo import match_poles
from samplib.methods.modes import pencil_modes
from samplib.methods.polynomial import prony


@settings(max_examples=25, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 4))
def test_noiseless_modes_are_the_signal(seed, M):
    z, b = random_modes(np.random.default_rng(seed), M)
    modes = pencil_modes(exponential_sum(z, b, 30), 10)
    assert len(modes.poles) == M
    k = np.abs(z[:, None] - modes.poles).argmin(axis=1)
    np.testing.assert_allclose(modes.amplitudes[k], b, atol=1e-8)
    columns = z ** np.arange(20)[:, None]
    np.testing.assert_allclose(modes.left[:, k] / modes.left[0, k], columns, atol=1e-8)


def test_untruncated_modes_factorise_the_data_and_have_pronys_poles():
    y = white_noise(np.random.default_rng(0), 30)
    poles, left, right = pencil_modes(y, 8)
    np.testing.assert_allclose(left @ right, pencil_matrices(y, 8)[0], atol=1e-10)
    np.testing.assert_allclose(match_poles(prony(y, 8), poles), poles, atol=1e-10)


def test_rank_is_a_number_or_a_rule():
    y = white_noise(np.random.default_rng(0), 30)
    assert pencil_modes(y, 8, 3).left.shape == (22, 3)
    assert pencil_modes(y, 8, lambda s: len(s) // 2).right.shape == (4, 8)
    assert pencil_modes(np.zeros(30), 8).amplitudes.size == 0


@pytest.mark.parametrize(
    ("y", "L", "rank", "cause"),
    [([1, 2, 3], 3, None, "L must"), ([1, np.nan, 3], 1, None, "NaN"), ([1, 2, 3], 1, 2, "rank")],
)
def test_bad_input_is_named(y, L, rank, cause):
    with pytest.raises(ValueError, match=cause):
        pencil_modes(np.array(y), L, rank)
