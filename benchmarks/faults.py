"""Records as they are measured: each kind of fault in its ordinary variations, and sound ones.

Each maker takes a random generator. A fault's maker returns the samples, and the number of modes
that are left once the fault is cut out.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import signal

from samplib.algebra import white_noise


class Ringing:
    """Two damped modes, real or complex, of any length and scale, at times on an offset."""

    def __init__(self, rng, offsets=True):
        self.rng, self.real = rng, rng.random() < 0.6
        self.N, self.sigma = int(300 * 10 ** rng.random()), 10 ** rng.uniform(-3, -1.5)
        theta = rng.uniform(0.1, 1.2) * np.array([1, rng.uniform(1.5, 2.5)])
        self.s = 1j * theta - rng.uniform(2, 6, 2) / self.N
        self.b = np.array([1, 0.5]) * np.exp(2j * np.pi * rng.random(2))
        self.offset = rng.choice([0, 0, rng.uniform(0.5, 3)]) * offsets
        self.n, self.modes = np.arange(self.N), 2 + (self.offset != 0)

    def x(self, start=0):
        n = self.n - start
        return (np.exp(np.outer(np.maximum(n, 0), self.s)) @ self.b) * (n >= 0)

    def measured(self, x):
        noise = white_noise(self.rng, len(x), self.sigma, self.real)
        return (x.real if self.real else x) + self.offset + noise


def pre_trigger(rng):
    r = Ringing(rng)
    wait = int(6 * (r.N / 12) ** rng.random())
    y = r.measured(r.x(wait))
    y[: wait * rng.integers(2)] = r.offset
    return y, r.modes


def late_pulse(rng):
    N = int(500 * 8 ** rng.random())
    n = np.arange(N) - int(N * rng.uniform(0.05, 0.4))
    peak, background = 10 ** rng.uniform(2, 4), 10 ** rng.uniform(0, 1)
    return rng.poisson(
        background + peak * (n >= 0) * np.exp(-np.abs(n) / N / rng.uniform(0.02, 0.1))
    ), 2


def filter_delay(rng):
    r = Ringing(rng, offsets=False)
    r.s = r.s.real + 1j * r.s.imag * 0.25
    taps = signal.firwin(
        2 * rng.integers(8, 60) + 1, rng.uniform(0.4, 0.8), window=("kaiser", rng.uniform(3, 9))
    )
    return r.measured(signal.lfilter(taps, 1, r.x())), r.modes


def ring_down(rng):
    """Held steady and then let go, to creep back or to swing. The release has no jump."""
    N = int(300 * 10 ** rng.random())
    n = np.maximum(np.arange(N) - N * rng.uniform(0.05, 0.4), 0)
    s = -rng.uniform(6, 40) / N + 1j * rng.uniform(0.1, 1) * rng.integers(2)
    return np.exp(s * n).real + 10 ** rng.uniform(-3, -1.7) * rng.standard_normal(N), 1


def drive_off(rng):
    """An oscillation that is driven steadily, and then rings down."""
    r = Ringing(rng)
    free = np.maximum(r.n - r.N * rng.uniform(0.1, 0.4), 0)
    x = r.b[0] * np.exp(1j * r.s[0].imag * r.n - rng.uniform(6, 40) * free / r.N)
    return r.measured(x), r.modes - 1


def second_hit(rng):
    r = Ringing(rng)
    again = r.x(int(r.N * rng.uniform(0.15, 0.85))) * rng.uniform(0.2, 1.5)
    return r.measured(r.x() + again), r.modes


def spikes(rng):
    r = Ringing(rng)
    y, count = r.measured(r.x()), rng.integers(1, 6)
    places = (
        (r.N ** rng.random(count)).astype(int) - 1 if rng.random() < 0.3 else rng.choice(r.N, count)
    )
    y[places] += rng.choice([-1, 1], count) * 12 * r.sigma * 50 ** rng.random(count)
    return y, r.modes


def clipped(rng):
    r = Ringing(rng)
    y, limit = r.measured(r.x()), rng.uniform(0.5, 1.1)
    low = r.offset - limit if rng.random() < 0.7 else -np.inf
    real = np.clip(y.real, low, r.offset + limit)
    return real if r.real else real + 1j * np.clip(y.imag, -limit, limit), r.modes


def no_exponential(rng):
    r = Ringing(rng)
    u, size = r.n / r.N, rng.uniform(0.5, 1)
    shapes = (
        1 / (1 + 12 * size * u),
        np.exp(8j * size * u**2 - u),
        np.exp(-8 * size * u**2),
        1 - size * u,
    )
    return r.measured(r.b[0] * shapes[rng.integers(4)] * np.exp(1j * r.s[0].imag * r.n)), None


def driven(rng):
    r = Ringing(rng)
    pole = rng.uniform(0.95, 0.995) * np.exp(1j * r.s[0].imag)
    x = signal.lfilter([1], [1, -pole], white_noise(rng, 5 * r.N + 1000))[1000:]
    return r.measured(x / np.std(x)), None


def lone_pulse(rng):
    r = Ringing(rng)
    n = r.n - r.N * rng.uniform(0.2, 0.8)
    return r.measured(
        np.exp(-((n / rng.uniform(3, 15)) ** 2) + 1j * r.s[0].imag * n * rng.integers(2))
    ), None


FAULTS = {
    "a wait for the trigger": (pre_trigger, {"onset"}),
    "a late pulse of counts": (late_pulse, {"onset"}),
    "a filter's delay": (filter_delay, {"onset"}),
    "steady, then a ring-down": (ring_down, {"onset"}),
    "driven, then a ring-down": (drive_off, {"onset"}),
    "a second hit": (second_hit, {"restart"}),
    "spikes": (spikes, {"outliers"}),
    "clipping": (clipped, {"clipping"}),
    "a line that is no exponential": (no_exponential, {"unresolved"}),
    "a resonance driven by noise": (driven, {"misfit"}),
    "a lone pulse": (lone_pulse, {"misfit", "onset"}),
}


def plain(rng):
    r = Ringing(rng)
    r.sigma *= 10 ** rng.random()
    return r.measured(r.x()), r.modes


def beats(rng):
    r = Ringing(rng)
    r.s[1] = r.s[0] + 2j * np.pi * rng.uniform(3, 10) / r.N
    r.b[1] = r.b[0] * rng.choice([-1, 1, 0.7j])
    return r.measured(r.x()), r.modes


def slow_rise(rng):
    r = Ringing(rng)
    r.s[1], r.b[1] = r.s[0] + r.s[0].real * rng.uniform(3, 20), -r.b[0]
    return r.measured(r.x()), r.modes


def rounded(rng):
    r = Ringing(rng)
    step = r.sigma * rng.uniform(0.5, 3)
    return np.round(r.measured(r.x()) / step), r.modes


def in_red_noise(rng):
    r = Ringing(rng)
    return r.measured(r.x()) + signal.lfilter(
        [1], [1, -0.9], white_noise(rng, r.N, r.sigma, r.real)
    ), None


def fading_noise(rng):
    r = Ringing(rng)
    r.sigma = r.sigma * np.geomspace(1, 20, r.N)[:: rng.choice([-1, 1])] / 3
    return r.measured(r.x()), r.modes


def counts(rng):
    N, two = int(200 * 10 ** rng.random()), rng.integers(2)
    u, peak = np.arange(N) / N, 10 ** rng.uniform(2.5, 4)
    mean = peak * (np.exp(-rng.uniform(6, 10) * u) + two * (2 * np.exp(-40 * u) + 0.003))
    return rng.poisson(mean), 1 + 2 * two


def short(rng):
    r = Ringing(rng)
    r.n = r.n[: rng.integers(48, 150)]
    r.s = r.s.real * r.N / len(r.n) + 1j * (r.s.imag / 2 + [0.3, 1])
    return r.measured(r.x()), r.modes


def few_bins(rng):
    u = np.linspace(0, 1, rng.integers(64, 200))
    return rng.poisson(10 ** rng.uniform(1.3, 3) * np.exp(-rng.uniform(3, 9) * u)), 1


def two_decays(rng):
    u, rate = np.linspace(0, 1, int(64 * 15 ** rng.random())), rng.uniform(2, 6)
    x = np.exp(-rate * u) + rng.uniform(0.5, 3) * np.exp(-rate * rng.uniform(4, 10) * u)
    return 10 ** rng.uniform(1.5, 3) * (x + rng.uniform(0.1, 1)) + rng.normal(size=len(u)), 3


SOUND = {
    "two modes": plain,
    "beats": beats,
    "a slow rise": slow_rise,
    "rounded converter counts": rounded,
    "red noise": in_red_noise,
    "noise that fades or grows": fading_noise,
    "photon counts": counts,
    "two modes in 48 to 150 samples": short,
    "counts in 64 to 200 bins": few_bins,
    "two decays on an offset": two_decays,
}
NEW_DOUBTS = {"onset", "restart", "outliers", "clipping", "unresolved", "misfit", "wander"}


def wandering(rng, N, memory, real=True):
    """Red noise, which keeps the share `memory` of its last value. It starts N samples early."""
    return signal.lfilter([1], [1, -memory], white_noise(rng, 2 * N, 1, real))[N:]


def slow_modes(rng, N, snr_db, real=True):
    """One to three modes within 8 bins of zero, in white noise. Each has this energy over σ²."""
    count = rng.integers(1, 4)
    s = 2j * np.pi * rng.choice([0, 2.5, 5, 7.5], count, replace=False) - rng.uniform(0, 4, count)
    x = np.exp(np.outer(s / N, np.arange(N)) + 2j * np.pi * rng.random((count, 1)))
    x = x.real if real else x
    x = x / np.linalg.norm(x, axis=1, keepdims=True) * 10 ** (snr_db / 20)
    return x.sum(axis=0) + white_noise(rng, N, 1, real)


def remedied(y, doubt):
    """The samples that the first piece of code in a doubt's message leaves."""
    return eval(str(doubt).split("`")[1], {"np": np, "y": y})


class Case(NamedTuple):
    """A fixed signal whose noise is not plain, the options to fit it with, and its decays."""

    record: Callable
    options: dict
    decays: tuple


T, BINS, LOG_TIMES = np.arange(1000) / 1000, np.arange(500) * 0.05, np.geomspace(0.5, 300, 25)
X = (
    np.exp(-3 * T) * np.cos(2 * np.pi * 40 * T)
    + np.exp(-5 * T) * np.cos(2 * np.pi * 95 * T + 1) / 2
)


def noisy(x, sigma):
    return lambda rng: x + sigma * rng.standard_normal(len(x))


def counted(mean):
    return lambda rng: rng.poisson(mean)


ONE, FEW = counted(2000 * np.exp(-0.4 * BINS)), counted(5 * np.exp(-0.3 * BINS))
TWO = counted(5 + 2000 * np.exp(-0.4 * BINS) + 3000 * np.exp(-2 * BINS))
CASES = {
    "counts from 2000 down, untold": Case(ONE, {"dt": 0.05}, (0.4,)),
    "two lifetimes and a background, untold": Case(TWO, {"dt": 0.05}, (0, 0.4, 2)),
    'counts from 5 down, `noise="counts"`': Case(FEW, {"dt": 0.05, "noise": "counts"}, (0.3,)),
    "two modes, σ from 0.1 to 0.005": Case(
        noisy(X, np.geomspace(0.1, 0.005, 1000)), {"dt": 0.001}, (3, 5)
    ),
    "a decay on an offset, N = 40": Case(
        noisy(120 * np.exp(-np.arange(40) / 20) - 350, 3), {"dt": 3}, (0, 1 / 60)
    ),
    'two modes on a drift, `baseline="linear"`': Case(
        noisy(X + 2 + T / 2, 0.01), {"dt": 0.001, "baseline": "linear"}, (3, 5)
    ),
    "a decay on an offset, at 25 log-spaced times": Case(
        noisy(0.1 + np.exp(-LOG_TIMES / 40), 0.01), {"t": LOG_TIMES}, (0, 1 / 40)
    ),
}
