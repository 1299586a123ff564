"""Shift-and-zoom against known modes, its filters by their spectra, its errors by Monte Carlo."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samplib.algebra import exponential_sum, poles_from, white_noise
from samplib.methods.filters import antialias_filter, baseband, windowed_sinc
from samplib.methods.zoom import Band, shift_and_zoom, zoom_band


def poles_at(frequencies, alpha=0.0):
    return poles_from(2 * np.pi * np.array(frequencies), alpha)


def assert_modes(found, poles, amplitudes, tol=1e-9):
    assert len(found[0]) == len(poles)
    np.testing.assert_allclose(found[0], poles, rtol=tol / 100)
    np.testing.assert_allclose(found[1], amplitudes, rtol=tol)


@given(st.integers(2, 30), st.floats(0.01, 0.8), st.floats(50, 260))
def test_the_filter_stops_aliases_passes_the_band_and_keeps_noise_white(Q, fill, attenuation):
    gain = np.abs(np.fft.fft(antialias_filter(fill / Q, Q, attenuation), 1024 * Q))
    f = np.abs(np.fft.fftfreq(1024 * Q)) * Q
    assert gain[f >= 1 - fill / 2].max() <= 10 ** (-attenuation / 20)
    np.testing.assert_allclose(gain[f <= fill / 2], 1, atol=0.01)
    np.testing.assert_allclose((gain**2).reshape(Q, -1).sum(axis=0), 1, atol=0.03)


def test_windowed_sinc_agrees_with_scipy():
    from scipy.signal import firwin

    expected = firwin(16, 0.03, window="boxcar", fs=1)
    np.testing.assert_allclose(windowed_sinc(0.03, np.ones(16)), expected)


def test_baseband_is_shift_then_filter_then_decimate():
    rng = np.random.default_rng(0)
    y, taps = white_noise(rng, 101), rng.standard_normal(7)
    shifted = y * np.exp(-2j * np.pi * 0.13 * np.arange(101))
    expected = np.convolve(shifted, taps[::-1], "valid")[::3]
    np.testing.assert_allclose(baseband(y, 0.13, taps, 3), expected)


@settings(max_examples=25)
@given(st.floats(-0.45, 0.45), st.floats(-0.002, 0.01), st.floats(-3, 3), st.integers(1, 8))
def test_a_lone_mode_is_exact_with_either_filter(frequency, alpha, phase, Q):
    z, b = poles_at([frequency], alpha), [2 * np.exp(1j * phase)]
    y, band = exponential_sum(z, b, 500), (frequency - 0.01, frequency + 0.03)
    assert_modes(zoom_band(y, *band), z, b)
    assert_modes(zoom_band(y, *band, 1, Q, windowed_sinc(0.02, np.ones(16))), z, b)


@settings(max_examples=25)
@given(st.floats(0.125, 1.09), st.sampled_from([None, 1]), st.sampled_from([0, 0.002]))
def test_a_strong_line_anywhere_outside_leaves_no_trace(frequency, M, alpha):
    z, b = poles_at([0.11, frequency], [0.001, alpha]), [1j, 1e3]
    assert_modes(zoom_band(exponential_sum(z, b, 2000), 0.1, 0.12, M), z[:1], b[:1], 1e-8)


def test_each_band_has_its_own_decimation():
    z, b = poles_at([-0.3, 0.1, 0.102, 0.4], 0.002), np.array([1, 2j, -1, 0.1])
    bands = [Band(0.39, 0.41, 1, Q=7), Band(-0.35, -0.25), Band(0.09, 0.11, 2, Q=3)]
    assert_modes(shift_and_zoom(exponential_sum(z, b, 800), bands), z, b)


@pytest.mark.parametrize(
    ("band", "inside"),
    [
        ((0, 0.02), [0, 1]),
        ((0.005, 0.02), [1]),
        ((0.19, 0.21), [2]),
        ((0.1, 0.4), [2]),
        ((0.48, 0.5), [3, 4]),
        ((0, 0.5), [0, 1, 2, 3, 4]),
        ((0.3, 0.31), []),
    ],
)
@pytest.mark.parametrize("order_known", [False, True])
def test_a_real_record_gives_each_mode_once(band, inside, order_known):
    z = np.r_[0.999, poles_at([0.01, 0.2, 0.49], 0.001), -0.998]
    b = np.array([-2, 1j, 1 + 1j, 0.5 - 1j, 3])
    y = exponential_sum(z, b * [1, 2, 2, 2, 1], 1500).real
    found = zoom_band(y, *band, len(inside) if order_known else None)
    assert_modes(found, z[inside], b[inside])
    assert list(found.poles.imag == 0) == list(z[inside].imag == 0)


@pytest.mark.parametrize("scale", [1e-20, 1, 1e12])
def test_the_order_comes_from_the_data_at_any_scale(scale):
    z = poles_at([0.105, 0.11, 0.13, 0.3])
    y = exponential_sum(z, [1, 1, 1e3, 1e6], 3000) + white_noise(np.random.default_rng(1), 3000)
    found = zoom_band(scale * y, 0.1, 0.12)
    np.testing.assert_allclose(found.poles, z[:2], atol=2e-4)
    assert found.sigma == pytest.approx(scale, rel=0.2, abs=0)


def test_noise_and_silence_hold_no_modes():
    noises = white_noise(np.random.default_rng(2), (60, 1000), real=True)
    assert sum(len(zoom_band(w, 0.1, 0.13).poles) > 0 for w in noises) <= 3
    assert len(zoom_band(np.zeros(100), 0.1, 0.2).poles) == 0


def test_a_given_order_keeps_the_strongest_modes():
    z, b = poles_at([0.1, 0.11, 0.12]), np.array([1, 0.1, 2])
    assert_modes(zoom_band(exponential_sum(z, b, 600), 0.09, 0.13, 2), z[::2], b[::2])


def test_a_long_record():
    n = np.arange(200_000)
    y = 0.1 * np.cos(0.2 * np.pi * n + 1) + 1e4 * np.cos(0.203 * np.pi * n)
    found = zoom_band(y + white_noise(np.random.default_rng(3), len(n), real=True), 0.099, 0.101)
    assert len(found.poles) == 1
    assert abs(np.angle(found.poles[0]) - 0.2 * np.pi) < 4 * np.sqrt(found.variances.theta[0])
    assert abs(found.amplitudes[0] - 0.05 * np.exp(1j)) < 0.015


@pytest.mark.parametrize(
    ("real", "frequency", "band", "options"),
    [
        (False, 0.11, (0.1, 0.12), {}),
        (True, 0.11, (0.1, 0.12), {}),
        (True, 0.004, (0, 0.01), {}),
        (True, 0.5, (0.49, 0.5), {}),
        (False, 0.11, (0.1, 0.12), {"Q": 2, "taps": np.ones(40)}),
    ],
)
def test_variances_against_monte_carlo(real, frequency, band, options):
    z, b = poles_at([frequency], 0.004), np.array([2 if frequency == 0.5 else 2j])
    x, sigma = exponential_sum(z, b, 600), 0.05
    noises = white_noise(np.random.default_rng(4), (200, 600), sigma, real)
    fits = [zoom_band((x.real if real else x) + w, *band, 1, **options) for w in noises]
    log_z = np.log([fit.poles[0] / z[0] for fit in fits])
    amplitudes = np.array([fit.amplitudes[0] for fit in fits])
    true = b[0] / 2 if real and frequency < 0.5 else b[0]
    errors = np.array([abs(amplitudes) - abs(true), np.angle(amplitudes / true)])
    errors = np.vstack([errors, log_z.real, log_z.imag])
    bars = sigma * np.sqrt([fit.variances for fit in fits])[..., 0].T
    free = [0, 2] if frequency == 0.5 else [0, 1, 2, 3]
    assert not np.delete(bars, free, axis=0).any()
    # 200 trials give an RMS within 5%; this allows four times that.
    np.testing.assert_allclose(
        np.mean((errors[free] / bars[free]) ** 2, axis=1) ** 0.5, 1, atol=0.2
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0.2, 0.1), "run upwards"),
        ((-0.1, 0.1), "within 0 to 0.5"),
        ((0.1, np.nan), "run upwards"),
        ((0.2, 0.3, 1, 11), "would alias"),
        ((0.0, 0.1, 1, 6), "mirror image"),
        ((0.2, 0.201, 1, 40), "too few samples"),
        ((0.2, 0.3, 60), "too few samples"),
        ((0.2, 0.3, 1.5), "whole number"),
        ((0.2, 0.3, 1, 0), "whole number"),
        ((0.2, 0.3, None, 2, [1, 1]), "own taps"),
        ((0.2, 0.3, 1, 2, [0, 0]), "not all zero"),
        ((0.2, 0.201, 5), "of the 5 modes"),
    ],
)
def test_impossible_requests_are_explained(arguments, message):
    with pytest.raises(ValueError, match=message):
        zoom_band(white_noise(np.random.default_rng(5), 100, real=True), *arguments)


def test_gaps_and_overlapping_bands_are_refused():
    with pytest.raises(ValueError, match="gaps"):
        zoom_band([1, np.nan] * 20, 0.1, 0.2)
    with pytest.raises(ValueError, match="overlap"):
        shift_and_zoom(np.ones(100), [Band(0.1, 0.2), Band(0.15, 0.3)])
