"""Several channels with shared poles: against the truth, the joint bound, and one channel."""

import csv
import dataclasses
import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from benchmarks import channels as six
from samplib import FitWarning, Record, fit
from samplib.algebra import hankel, hankel_svd, white_noise
from samplib.book.calibration import quiet_fit
from samplib.book.montecarlo import match_poles
from samplib.methods.esprit import esprit

N, DT = 600, 0.001
t = DT * np.arange(N)
FREQUENCY, DECAY = np.array([40, 95]), np.array([3, 5])
SHAPES = np.array([[1, 0.6j, -0.8], [0.5 * np.exp(1j), -0.7, 0.4 - 0.3j]])
MODES = np.exp(np.outer(t, 2j * np.pi * FREQUENCY - DECAY))
X = (MODES @ SHAPES).real


def noisy(seed=0, sigma=0.02):
    return X + np.random.default_rng(seed).normal(0, sigma, X.shape)


def assert_right(result, columns=slice(None), scales=1):
    """The two modes, and their shapes in these columns, within 4.5 error bars."""
    assert result.order == 4
    assert (np.abs(result.frequency - FREQUENCY) < 4.5 * result.frequency_std).all()
    assert (np.abs(result.decay - DECAY) < 4.5 * result.decay_std).all()
    errors = result.amplitude[:, columns] - np.abs(SHAPES) * scales
    assert (np.abs(errors) < 4.5 * result.amplitude_std[:, columns]).all()
    turns = np.angle(np.exp(1j * result.phase[:, columns]) / SHAPES)
    assert (np.abs(turns) < 4.5 * result.phase_std[:, columns]).all()
    assert (result.frequency_std < 0.02).all()


@pytest.mark.parametrize("method", ["auto", "esprit"])
def test_the_shapes_of_the_result(method):
    y = noisy()
    result = fit(y, DT, method=method)
    assert_right(result)
    assert result.amplitude.shape == result.phase_std.shape == (2, 3)
    assert_allclose(result.noise_std, [0.02] * 3, rtol=0.12)
    assert_allclose(result.predict(), X, atol=0.02)
    assert_allclose(result.predict(t[5]), result.predict()[5])
    assert_allclose(result.residual, y - result.predict())


@given(st.integers(0, 2**32 - 1), st.integers(1, 6), st.booleans(), st.sampled_from([0, 1e-5]))
def test_any_clean_sum_at_any_scales(seed, C, real, sigma):
    rng = np.random.default_rng(seed)
    M, length = rng.integers(1, 5), rng.choice([40, 100, 300])
    s = 1j * (np.arange(M) + rng.uniform(0.3, 0.7, M)) * np.pi / M - rng.uniform(0, 3, M) / length
    shapes, scales = white_noise(rng, (M, C)), 10.0 ** rng.uniform(-100, 100, C)
    x = np.exp(np.outer(range(length), s)) @ shapes
    y = (x.real if real else x) + white_noise(rng, x.shape, sigma, real)
    for method in "auto", "esprit":
        result = quiet_fit(y * scales, method=method)
        clear = (result.amplitude / scales).max(axis=1) > 1e-3
        assert_allclose(2j * np.pi * result.frequency[clear] - result.decay[clear], s, atol=1e-4)
        found = result.amplitude * np.exp(1j * result.phase) / scales
        assert_allclose(found[clear], shapes, atol=1e-3)


@pytest.mark.parametrize("method", ["auto", "esprit"])
def test_one_column_is_one_channel(method):
    y = noisy()[:, 0]
    one, column = fit(y, method=method), fit(y[:, None], method=method)
    for name in "frequency", "decay", "amplitude", "frequency_std", "phase_std", "Q_std":
        assert_allclose(getattr(column, name).ravel(), getattr(one, name), rtol=2e-3)


@pytest.mark.parametrize("common", [0, 0.95])
def test_the_bars_are_the_joint_bound(common):
    y, shapes = six.record(np.random.default_rng(1), 0.1, common=common)
    result = fit(y)
    ours = (2 * np.pi * result.frequency_std) ** 2 + result.decay_std**2
    assert_allclose(ours, six.joint_bound(shapes, 0.1, common), rtol=0.2)


@pytest.mark.parametrize("real", [False, True])
def test_esprits_bars_are_its_response_to_each_sample(real):
    x = (MODES @ SHAPES)[:200:4]
    y = (x.real if real else x) + white_noise(np.random.default_rng(2), x.shape, 1e-6, real)
    result = fit(y, method="esprit", order=2 + 2 * real)
    z = result.poles[result.poles.imag > 0]
    scaled, squares = y / result.noise_std, 0
    for place in np.ndindex(y.shape):
        for kick in [1] if real else np.array([1, 1j]) / np.sqrt(2):
            moved = scaled.copy()
            moved[place] += 30 * kick
            poles = [match_poles(esprit(v, result.order, len(y) // 3), z) for v in (moved, scaled)]
            squares += (np.angle(poles[0] / poles[1]) / 30) ** 2
    assert_allclose(2 * np.pi * result.frequency_std, np.sqrt(squares), rtol=0.1)


@pytest.mark.parametrize("real", [False, True])
def test_the_stacked_matrix_and_its_fast_svd(real):
    y = white_noise(np.random.default_rng(0), (200, 3), real=real)
    Y = hankel(y, 80)
    assert_allclose(Y, np.vstack([hankel(column, 80) for column in y.T]))
    U, s, Vh = hankel_svd(y, 80, 3)
    assert_allclose(s, np.linalg.svd(Y, compute_uv=False)[:3])
    assert_allclose(Y @ Vh.conj().T, U * s, atol=1e-6)


@pytest.mark.parametrize("method", ["auto", "esprit"])
@pytest.mark.parametrize(
    "extra",
    [
        lambda y: 0 * y[:, 0],
        lambda y: 0 * y[:, 0] + 5,
        lambda y: y[:, 0] * np.nan,
        lambda y: y[:, 1],
        lambda y: -1e3 * y[:, 1],
        lambda y: y[:, 0] - y[:, 2],
        lambda y: np.random.default_rng(9).normal(0, 50, N),
    ],
    ids=["zero", "stuck", "empty", "copy", "multiple", "difference", "only noise"],
)
def test_a_dead_or_duplicated_channel_does_no_harm(extra, method):
    y = noisy()
    without = fit(y, DT, method=method)
    result = fit(np.column_stack([extra(y), y]), DT, method=method)
    assert_right(result, slice(1, None))
    assert_allclose(result.frequency_std, without.frequency_std, rtol=0.1)


def test_a_dead_channel_is_named_and_keeps_its_level():
    result = fit(pd.DataFrame({"a": noisy()[:, 0], "stuck": 5.0}), DT, baseline="constant")
    assert "Left out, as constant or empty: stuck." in repr(result)
    assert not result.amplitude[:, 1].any() and not result.residual[:, 1].any()
    assert fit(np.zeros((20, 3))).amplitude.shape == (0, 3)


@pytest.mark.parametrize("common", [0, 0.1])
@pytest.mark.parametrize(
    "gaps",
    [
        np.random.default_rng(3).random(X.shape) < 0.15,
        np.arange(N)[:, None] // 200 == np.arange(3),
        np.arange(N)[:, None] > [N, 100, N],
    ],
    ids=["scattered", "no whole row", "one ends early"],
)
def test_each_channel_has_its_own_gaps(gaps, common):
    y = np.where(gaps, np.nan, noisy() + np.random.default_rng(4).normal(0, common, (N, 1)))
    result = fit(y, DT)
    assert np.array_equal(np.isnan(result.residual), gaps)
    assert result.order == 4
    assert (np.abs(result.frequency - FREQUENCY) < 4.5 * result.frequency_std).all()
    assert (np.abs(result.amplitude - np.abs(SHAPES)) < 4.5 * result.amplitude_std).all()


def test_bands_baselines_orders_and_uneven_times():
    y, lines = noisy(), np.array([[2, -300, 0], [0.5, 0, -4]])
    assert_allclose(fit(y, DT, band=(80, 120)).amplitude, np.abs(SHAPES[1:]), atol=0.01)
    assert_right(fit(y, DT, order=4, damping="decaying"))
    result = fit(y + lines[0] + t[:, None] * lines[1], DT, baseline="linear")
    assert_right(result)
    assert (np.abs(result.baseline - lines) < 4.5 * result.baseline_std).all()
    assert_allclose(result.baseline_std[0], 2 * 0.02 / np.sqrt(N), rtol=0.15)
    kept = np.union1d(0, np.random.default_rng(5).permutation(N)[:400])
    assert_right(fit(Record(y[kept], times=t[kept])))


def test_a_narrow_band_of_a_crowded_record():
    rng, n = np.random.default_rng(6), np.arange(20_000)
    s = 2j * np.pi * np.append(0.1, np.linspace(0.15, 0.45, 40)) - 1e-4
    shapes = np.exp(6j * rng.random((41, 2))) * [1, 100]
    y = (np.exp(np.outer(n, s)) @ shapes).real + rng.normal(0, [0.05, 1], (len(n), 2))
    result = fit(y, band=(0.095, 0.105))
    assert abs(result.frequency[0] - 0.1) < 4.5 * result.frequency_std[0] < 1e-6
    errors = result.amplitude * np.exp(1j * result.phase) - shapes[:1]
    assert (np.abs(errors) < 5 * result.amplitude_std).all()
    assert_allclose(result.noise_std, [0.05, 1], rtol=0.2)


@pytest.mark.parametrize("noise", ["counts", None])
def test_counts_with_shared_lifetimes(noise):
    times, sizes = 0.05 * np.arange(500), np.array([[3000, 200, 40], [1000, 900, 0]])
    y = np.random.default_rng(7).poisson(np.exp(-times[:, None] / [4, 1]) @ sizes + [5, 1, 0.2])
    result = fit(y, 0.05, noise=noise, baseline="constant", band=(0, 0))
    assert (np.abs(result.lifetime - [4, 1]) < 4.5 * result.lifetime_std).all()
    assert (np.abs(result.amplitude - sizes) < 4.5 * result.amplitude_std).all()


@pytest.mark.parametrize("shape", [(), (3,), (N,), (N, 3)])
def test_given_noise_in_any_shape(shape):
    rng = np.random.default_rng(8)
    sigma = rng.uniform(0.01, 0.04, shape)
    sizes = sigma[:, None] if shape == (N,) else sigma
    assert_right(fit(X + sizes * rng.standard_normal(X.shape), DT, noise=sigma))


def test_given_noise_that_is_correlated_yields_no_false_mode():
    rng = np.random.default_rng(8)
    sigma = rng.uniform(0.05, 0.1, X.shape)
    result = fit(X + sigma * rng.standard_normal((N, 1)), DT, noise=sigma)
    assert_allclose(result.frequency, FREQUENCY, atol=0.1)


def test_common_noise_that_arrives_with_delays_yields_no_modes():
    rng, shapes = np.random.default_rng(0), np.tile(SHAPES, 2)
    orders = []
    for _ in range(10):
        source = rng.normal(0, 0.05, N + 18)
        delayed = np.transpose([source[3 * c : 3 * c + N] for c in range(6)])
        orders.append(
            quiet_fit((MODES @ shapes).real + delayed + rng.normal(0, 0.02, (N, 6))).order
        )
    assert orders.count(4) >= 9


@pytest.mark.parametrize("rows, C, common", [(16, 8, 0), (16, 12, 0), (32, 32, 0), (64, 32, 0.9)])
def test_few_rows_for_each_channel(rows, C, common):
    rng, tones = np.random.default_rng(0), np.exp(2j * np.pi * np.outer(range(rows), [0.1, 0.3]))
    records = (
        tones @ white_noise(rng, (2, C)) + 0.1 * six.noise(rng, rows, C, common) for _ in range(10)
    )
    assert [quiet_fit(y.real).order for y in records].count(4) >= 9


def test_channels_at_half_the_rate_bring_no_aliases_into_the_mixtures():
    y = np.column_stack([noisy(), np.cos(2 * np.pi * 400 * t) + noisy(1)[:, 0]])
    y += np.random.default_rng(2).normal(0, 0.03, (N, 1))
    y[1::2, :3] = np.nan
    assert_allclose(fit(y, DT).frequency, [40, 95, 400], atol=0.1)


def test_a_copy_with_gaps_counts_once_and_an_offset_makes_no_copy():
    y = noisy()
    copy = np.where(np.random.default_rng(1).random(N) < 0.1, np.nan, y[:, 0])
    result = fit(np.column_stack([copy, y]), DT)
    assert_allclose(result.frequency_std, fit(y, DT).frequency_std, rtol=0.02)
    apart = MODES.real + (y - X)[:, :2] + 1e7
    assert_allclose(fit(apart, DT, baseline="constant").frequency, FREQUENCY, atol=0.05)


def test_sparse_counts_in_many_channels_untold():
    means = 2 * np.exp(-0.02 * np.arange(400))[:, None] * np.ones(12)
    result = fit(np.random.default_rng(0).poisson(means))
    assert abs(result.decay - 0.02) < 4.5 * result.decay_std


def spoiled(kind):
    y = noisy()
    if kind == "outliers":
        y[[100, 431], 0], y[77, 2] = 5, -6
    elif kind == "clipping":
        y[:, 0], y[:, 2] = np.clip(y[:, 0], -0.8, 0.8), np.clip(y[:, 2], -0.7, 0.7)
    elif kind == "onset":
        y = np.vstack([noisy(1)[:150] - X[:150], y])
    else:
        y = np.vstack([y, 0.7 * noisy(1)])
    return y


@pytest.mark.parametrize(
    "kind, wrap",
    [
        ("outliers", np.array),
        ("outliers", Record),
        ("clipping", pd.DataFrame),
        ("onset", pd.DataFrame),
        ("restart", Record),
    ],
)
def test_a_fault_names_its_channels_and_one_remedy_mends_all(kind, wrap):
    y = wrap(np.column_stack([np.zeros(len(spoiled(kind))), spoiled(kind)]))
    with pytest.warns(FitWarning, match="In channel [123]"):
        (doubt,) = fit(y, DT).doubts
    assert doubt.kind == kind and f"`{doubt.remedy}`" in str(doubt)
    mended = eval(doubt.remedy, {"y": y, "record": y, "np": np, "dataclasses": dataclasses})
    assert_allclose(fit(mended, DT).decay, DECAY, rtol=0.05)


def test_unlike_shapes_resolve_a_pair_that_like_shapes_do_not():
    modes = np.exp(np.outer(t, 2j * np.pi * np.array([40, 41]) - [3, 4]))
    noise = noisy(sigma=0.2) - X
    assert fit((modes @ [[1, 1, 0], [1, -1, 1]]).real + noise, DT).order == 4
    with pytest.warns(FitWarning, match="not resolved"):
        fit((modes @ [[1, 1, 1], [1, 1, 1]]).real + noise, DT)


@pytest.mark.parametrize(
    "y, options, error, words",
    [
        (X.T, {}, ValueError, "looks transposed"),
        (X[:, :1].T, {}, ValueError, "looks transposed"),
        (np.ones((300, 257)), {}, ValueError, "limit is 256"),
        (np.zeros((10**6, 3)), {}, ValueError, "3,000,000 samples in all"),
        (np.zeros((9, 0)), {}, ValueError, "empty"),
        (pd.DataFrame(), {}, ValueError, "empty"),
        (pd.DataFrame({"a": t, "b": "text"}), {}, TypeError, "must hold numbers"),
        (np.where(X[7, 2] == X, np.inf, X), {}, ValueError, r"y\[7, 2\] is infinite"),
        (X, {"noise": np.ones(5)}, ValueError, "each of 3 channels"),
        (X, {"noise": [1, -1, 1]}, ValueError, r"noise\[0, 1\] is -1"),
        (X, {"noise": "counts"}, ValueError, r"y\[0, 0\]"),
        *[(X, {"method": m}, ValueError, "takes one channel") for m in ("pencil", "samp", "zoom")],
    ],
)
def test_bad_input_is_named(y, options, error, words):
    with pytest.raises(error, match=words):
        fit(y, **options)


def test_tables_files_and_figures():
    names, units = ("=a;", "<b>$", "<b>$"), ("V", "m/s²", "$")
    result = fit(Record(noisy(), DT, time_unit="s", channels=names, units=units))
    assert len(repr(result).splitlines()) == 2 + 2
    assert len(repr(result.shapes).splitlines()) == 2 + 2 * 3 + 3
    assert "<b>" not in result._repr_html_() + result.shapes._repr_html_()

    result.to_csv(file := io.StringIO())
    headings, *rows = csv.reader(io.StringIO(file.getvalue()))
    assert all(heading[0].isalpha() and ";" not in heading for heading in headings)
    column = headings.index("amplitude_std <b>$ @1 (m/s²)")
    assert [float(row[column]) for row in rows] == result.amplitude_std[:, 1].tolist()
    frame = result.to_frame()
    assert_allclose(frame["phase =a;"], result.phase[:, 0])
    assert_allclose(frame["Q"], np.pi * FREQUENCY / DECAY, rtol=0.02)

    figure, shapes = result.plot(channel=2), result.shapes.plot()
    assert_allclose(figure.axes[0].lines[1].get_ydata(), result.predict()[:, 2])
    assert_allclose(shapes.axes[0].containers[1][0].get_ydata().tolist(), result.amplitude[1])
    for each in figure, shapes:
        each.canvas.draw()
        plt.close(each)


def test_a_frame_of_mixed_types():
    y = noisy()
    frame = pd.DataFrame({"a": y[:, 0].astype("float32"), "b": pd.array(y[:, 1]), "c": y[:, 2]})
    frame.loc[5, "b"] = pd.NA
    assert_right(fit(frame, DT))


def test_a_record_gives_one_of_its_channels():
    record = Record(X, DT, 2, "beam", channels=("a", "b", "c"), units=("V", "N", "m"))
    one = record[10:].channel("b")
    assert (one.name, one.unit, one.t0) == ("beam b", "N", 2.01)
    assert np.array_equal(one.y, record.channel(-2).y[10:])
    with pytest.raises(ValueError, match="the channels a, b, c"):
        record.channel("d")
    with pytest.raises(ValueError, match="one for each column"):
        Record(X, channels=("a", "b"))


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("C, modes", [(8, 0), (8, 2), (24, 0)])
def test_noise_that_fades_is_not_taken_for_damped_modes(C, modes, real):
    rng = np.random.default_rng(C + modes)
    exponents = (2j * np.pi * FREQUENCY - DECAY)[:modes]
    x = np.exp(np.outer(t[:256], exponents)) @ white_noise(rng, (modes, C))
    fading = white_noise(rng, x.shape, real=real) * np.logspace(0, -1, 256)[:, None]
    result = quiet_fit((x.real if real else x) + fading, dt=DT)
    assert_allclose(result.frequency, FREQUENCY[:modes], atol=0.5)


@pytest.mark.parametrize("seed", range(3))
def test_decays_that_cancel_at_first_are_no_late_start(seed):
    """A spectrum at log-spaced delays. Alone, some of its channels would look flat at first."""
    rng, t = np.random.default_rng(seed), np.geomspace(0.1, 1000, 80)
    shapes = rng.normal(size=(3, 30))
    y = np.exp(-np.outer(t, [1, 0.05, 0.003])) @ shapes + rng.normal(0, 0.02, (80, 30))
    assert_allclose(fit(y, t=t).decay, [0.003, 0.05, 1], rtol=0.03)
