"""Inputs on which exponential-fitting tools are known to go wrong. The defaults must not.

Each noisy case runs on several draws of the noise, and each case at three scales.
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from samplib import FitWarning, fit
from samplib.algebra import white_noise
from samplib.book.calibration import quiet_fit

TWO_PI = 2 * np.pi


def times(N, dt):
    return dt * np.arange(N)


def noisy(x, sigma, seed):
    real = not np.iscomplexobj(x)
    return x + white_noise(np.random.default_rng(seed), len(x), sigma * (2 - real) ** 0.5, real)


def units(_seed):
    t = times(2000, 0.002)
    return 1.5 * np.exp(-0.2 * t) * np.cos(TWO_PI * 17 * t), {"dt": 0.002}


def real_tones(_seed):
    t = times(400, 0.005)
    return 2 * np.exp(-t) * np.cos(TWO_PI * 11 * t + 0.4) + np.cos(TWO_PI * 27 * t), {"dt": 0.005}


def offset(seed):
    t = times(1500, 2e-4)
    x = 2 + 0.6 * np.sin(TWO_PI * 45 * t) + np.sin(TWO_PI * 130 * t)
    return noisy(x, 0.1, seed), {"dt": 2e-4}


def close_tones(seed, sigma=1e-3):
    x = np.sin(TWO_PI * np.outer(times(500, 0.01), [8, 8.1, 8.2])).sum(axis=1)
    return noisy(x, sigma, seed), {"dt": 0.01}


def oversampled(seed):
    s = 1j * TWO_PI * np.array([0.5, 0.6, 0.9]) - [0.05, 0.08, 0.3]
    return noisy(np.exp(np.outer(times(2000, 0.01), s)) @ [1, 0.5, 0.3], 1e-3, seed), {"dt": 0.01}


def tiny_decay(seed):
    n = np.arange(500)
    return noisy(np.exp(-1e-7 * n) * np.cos(TWO_PI * 0.1 * n), 0.01, seed), {}


def late_start(_seed):
    t = 1 + times(120, 0.05)
    return np.exp(-0.1 * t) * np.cos(TWO_PI * 0.4 * t), {"dt": 0.05, "t0": 1}


def real_poles(_seed):
    return 0.9 ** np.arange(40) + 0.5 * (-0.8) ** np.arange(40), {}


def gaps(seed):
    y = noisy(3 * np.cos(TWO_PI * np.arange(365) / 29.5), 0.1, seed)
    y[30:351:40] = np.nan
    return y, {}


def decaying(seed):
    t = times(200, 0.05)
    return noisy(np.exp(-0.3 * t) * np.cos(TWO_PI * t), 0.05, seed), {"dt": 0.05}


def only_noise(seed):
    return noisy(np.zeros(500), 1, seed), {}


def fitted(case, seed=0, **options):
    y, given = case(seed)
    return fit(y, **given, **options)


def usually(case, is_right, trials=30, misses=3):
    """A calibrated detector adds a mode to about one record in a hundred, so allow for a few."""
    results = [quiet_fit(y, **given) for y, given in map(case, range(trials))]
    wrong = [result for result in results if not is_right(result)]
    assert len(wrong) <= misses, wrong[0]


def near(values, truth, tolerance):
    return len(values) == len(truth) and np.allclose(values, truth, rtol=0, atol=tolerance)


def test_units():
    result = fitted(units)
    assert_allclose([result.frequency, result.decay, result.amplitude], [[17], [0.2], [1.5]])
    assert "per sample" not in repr(result)
    assert "per sample" in repr(fit(units(0)[0]))
    with pytest.raises(ValueError, match="Nyquist"):
        fitted(units, band=(10, 300))


def test_real_tones():
    result = fitted(real_tones)
    assert result.order == 4
    assert_allclose([result.frequency, result.amplitude], [[11, 27], [2, 1]])
    assert_allclose([result.decay, result.phase], [[1, 0], [0.4, 0]], atol=1e-9)
    with pytest.warns(FitWarning, match="clear line is left in the residual"):
        fitted(real_tones, order=2)


def test_offset():
    usually(offset, lambda r: near(r.frequency, [0, 45, 130], 0.1) and r.order == 5)


def test_close_tones():
    usually(close_tones, lambda r: near(r.frequency, [8, 8.1, 8.2], 0.005))


def test_close_tones_in_more_noise_invent_no_line():
    usually(
        lambda seed: close_tones(seed, 0.1),
        lambda r: r.order and np.all(np.abs(r.frequency - 8.1) < 0.3),
    )


def test_oversampling():
    def is_right(r):
        pairs = (r.frequency, [0.5, 0.6, 0.9]), (r.decay, [0.05, 0.08, 0.3])
        return all(near(*pair, 1e-3) for pair in (*pairs, (r.amplitude, [1, 0.5, 0.3])))

    usually(oversampled, is_right)


def test_a_decay_too_small_to_see():
    usually(tiny_decay, lambda r: r.order == 2 and abs(r.decay[0]) < 3 * r.decay_std[0] < 2e-5)


def test_late_start():
    result = fitted(late_start)
    assert_allclose([result.amplitude, result.phase], [[np.exp(-0.1)], [0.8 * np.pi]])
    assert_allclose(result.predict(1 + times(120, 0.05)), late_start(0)[0], atol=1e-10)


def test_real_poles():
    result = fitted(real_poles)
    assert_allclose([result.frequency, result.amplitude], [[0, 0.5], [1, 0.5]])
    assert_allclose(result.poles, [0.9, -0.8])


def test_gaps():
    usually(gaps, lambda r: r.order == 2 and near(1 / r.frequency, [29.5], 0.02))
    assert np.array_equal(np.isnan(fitted(gaps).residual), np.isnan(gaps(0)[0]))


def test_no_spurious_growth():
    usually(decaying, lambda r: r.order == 2 and np.abs(r.predict(np.arange(50, 500))).max() < 1e-5)


def test_nothing_there():
    usually(only_noise, lambda r: r.order == 0)
    for y in np.zeros(50), np.zeros(50, complex):
        result = fit(y)
        assert result.order == len(result.frequency) == len(result.frequency_std) == 0
        assert not result.predict().any()
        assert len(repr(result).splitlines()) == 2  # the caption and the headings


@pytest.mark.parametrize("scale", [1e-20, 1e12])
@pytest.mark.parametrize(
    "case",
    [units, real_tones, offset, close_tones, oversampled, tiny_decay]
    + [late_start, real_poles, gaps, decaying, only_noise],
)
def test_scale(case, scale):
    y, given = case(0)
    plain, scaled = fit(y, **given), fit(scale * y, **given)
    assert scaled.order == plain.order
    assert_allclose(scaled.poles, plain.poles, atol=1e-7)
    assert_allclose(scaled.amplitude, scale * plain.amplitude, rtol=1e-4)
