import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samplib.algebra import white_noise
from samplib.methods.similarity import Region, peak_similarity, similarity, similarity_floor


@pytest.mark.parametrize("z", [0, 0.3j, 0.9 - 0.2j, -1, 1.3 + 0.4j])
def test_similarity_is_the_squared_cosine(z):
    v, a = white_noise(np.random.default_rng(0), 12), complex(z) ** np.arange(12)
    cosine = abs(np.vdot(a, v)) / np.linalg.norm(a) / np.linalg.norm(v)
    assert similarity(v, z) == pytest.approx(cosine**2)


@settings(max_examples=60, deadline=None)
@given(st.floats(-4, 4), st.floats(-6, 6), st.integers(2, 60))
def test_an_exponential_has_peak_one(theta, alpha, rows):
    v = np.exp((-alpha + 1j * theta) * np.arange(rows))
    assert peak_similarity(v) == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    "region", [Region(), Region((-0.3, 0.4), (0, 0.1)), Region((3, 4), (0, 0))]
)
def test_peak_agrees_with_a_dense_search(region):
    modes = white_noise(np.random.default_rng(1), (20, 12))
    alpha = np.clip(np.sinh(np.linspace(-5, 5, 81)) / 20, *region.alpha)
    z = np.exp(-np.unique(alpha)[:, None] + 1j * np.linspace(*region.theta, 400))
    a = z.ravel()[:, None] ** np.arange(20)
    cosines = np.abs(a.conj() @ modes) / np.linalg.norm(a, axis=1)[:, None]
    dense = (cosines.max(axis=0) / np.linalg.norm(modes, axis=0)) ** 2
    np.testing.assert_allclose(peak_similarity(modes, region), dense, rtol=0.05)


def test_long_steep_and_huge_modes_do_not_overflow():
    v = 1e300 * (1.5 * np.exp(1j)) ** np.arange(-1499.0, 1)
    assert peak_similarity(v) == pytest.approx(1)
    assert similarity(v, 1.5 * np.exp(1j)) == pytest.approx(1)
    assert similarity(v, 1e200) == pytest.approx(1 - 1 / 1.5**2)


def test_floor_by_hand():
    np.testing.assert_allclose(similarity_floor([0, 1 / 3, 1, 3, np.inf]), [1, 0.25, 0, 0.25, 1])


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="zero"):
        peak_similarity(np.zeros(5))
    with pytest.raises(ValueError, match="low, high"):
        peak_similarity(np.ones(5), Region(theta=(1, 0)))
