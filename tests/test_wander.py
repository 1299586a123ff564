"""Modes that are only red noise are doubted, and true slow modes are not."""

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.stats import multivariate_normal

from benchmarks.faults import slow_modes, wandering
from samplib._fit.diagnosis.wander import _as_noise, _cosines
from samplib._fit.least_squares import Samples
from samplib._fit.search import piece_cost
from samplib.book.calibration import quiet_fit

N = 64
n = np.arange(N)


def wander(y, **options):
    return [str(doubt) for doubt in quiet_fit(y, **options).doubts if doubt.kind == "wander"]


def as_gaps(rng, y):
    return np.where(rng.random(N) < 0.15, np.nan, y), {}


def in_channels(rng, y):
    return np.outer(y, [1, -300, 0.02]) + rng.normal(size=(N, 3)) * [0.3, 90, 0.006], {}


FORMS = {
    "plain": lambda rng, y: (y, {}),
    "tiny": lambda rng, y: (1e-120 * y, {"fs": 1e6}),
    "on a baseline": lambda rng, y: (y + 1000 + n, {"baseline": "linear"}),
    "beside a tone": lambda rng, y: (y + 5 * np.cos(2.5 * n), {}),
    "in a band": lambda rng, y: (y, {"band": (0, 0.2)}),
    "with gaps": as_gaps,
    "at uneven times": lambda rng, y: (y, {"t": n + rng.uniform(-0.01, 0.01, N)}),
    "in channels": in_channels,
}


@pytest.mark.parametrize("form", FORMS)
def test_red_noise_is_doubted_and_true_modes_are_not(form):
    rng = np.random.default_rng(0)

    def doubted(make):
        records = (FORMS[form](rng, make()) for _ in range(12))
        return sum(bool(wander(y, **options)) for y, options in records)

    # A third of the red records have no mode, or another doubt that comes alone.
    assert doubted(lambda: wandering(rng, N, 0.8)) >= 4
    assert doubted(lambda: slow_modes(rng, N, 30) * 0.9 + 0.5 * rng.normal(size=N)) == 0


def test_complex_noise():
    rng = np.random.default_rng(0)
    assert sum(bool(wander(wandering(rng, N, 0.8, real=False))) for _ in range(12)) >= 6
    assert not any(wander(slow_modes(rng, N, 25, real=False)) for _ in range(12))


def test_modes_that_only_many_channels_show_are_not_doubted():
    rng = np.random.default_rng(0)
    x = np.array([np.exp(-n / 25), np.exp(-n / 40) * np.cos(0.4 * n)]).T
    for _ in range(5):
        result = quiet_fit(0.5 * x @ rng.normal(size=(2, 32)) + rng.normal(size=(N, 32)))
        assert result.order and not result.doubts


def test_no_doubt_about_modes_outside_the_band():
    rng = np.random.default_rng(0)
    records = [wandering(rng, N, 0.8) + 5 * np.cos(2.5 * n) for _ in range(8)]
    assert any(map(wander, records))
    assert not any(wander(y, band=(0.3, 0.5)) for y in records)


def test_the_rival_gains_what_the_exact_likelihood_of_red_noise_does():
    rng, length = np.random.default_rng(0), 128
    for memory in 0.8, 0.95:
        y = wandering(rng, length, memory)

        def likelihood(memory, y=y):
            shape = toeplitz(memory ** np.arange(length))
            size = y @ np.linalg.solve(shape, y) / length
            return multivariate_normal(cov=size * shape).logpdf(y)

        exact = max(map(likelihood, np.linspace(0.5, 0.99, 30))) - likelihood(0)
        white, red = _as_noise(_cosines(y, Samples(y))[0], Samples(y))
        assert white - red + piece_cost(1) == pytest.approx(exact, rel=0.05)
