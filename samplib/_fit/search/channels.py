"""Several channels with shared exponents. Chapter 15.

The exponents are fitted to mixtures of the channels whose noises are independent and of one size.
A mixture of sums of modes has the same exponents. Each channel's own amplitudes then follow by
linear least squares. The noise is known only after a fit, so the two are found in turn.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import fft
from scipy.ndimage import maximum_filter1d, uniform_filter1d
from scipy.signal.windows import tukey

from samplib._fit.least_squares import (
    TINY,
    Model,
    Samples,
    exponent_errors,
    over_channels,
    variances,
)
from samplib._fit.search.band import Band
from samplib._fit.search.estimate import Estimate, mean_level
from samplib._fit.search.mixing import balanced, can_mix, coherence, correlated, decorrelated
from samplib._fit.search.noise_models import (
    look_like_counts,
    refitted,
    weighted_by_values,
)
from samplib._fit.search.spectrum import noise_spectrum
from samplib._fit.search.starts import interpolated

_MOST_ROUNDS = 3  # One is the rule in white noise.
_WEIGHINGS = 3  # With the exponents held, the weights settle at once.
_BALANCED = 2  # Weights that are wrong by up to this factor add at most 12% to a variance.
_SAME_COHERENCE = 1.25  # Its estimate scatters by about this factor.
_COPY = 1e-12  # the squared sine of the angle between a channel and a multiple of it
_STEP = 0.01  # e-folds over the record: a mode and a copy so close span its derivative
_MOST_USED = 0.5  # of the samples, by the modes and their derivatives: the rest shows the noise
_ENOUGH_SAMPLES = 32  # to measure a channel's noise, in a record where others have far more
# The first noise estimate tapers this share of the record. A line then leaks over so many bins.
_TAPERED, _LINE_BINS = 0.25, 5
_LINE_HEIGHT = 3  # standard deviations above the usual height, which noise seldom reaches
_ROOM_BETWEEN_LINES = 64  # samples; with fewer, that estimate holds the signal too


def jointly(data: Samples, solve: Callable[[Samples], Estimate], band: Band = None) -> Estimate:
    """The channels' modes, with the exponents that `solve` finds in their mixtures."""
    useful = useful_channels(data)
    chosen = data.channel(useful)
    # Ordinary least squares weighs nothing, so it can only allow for noise that the channels share.
    plain = data.assumed and data.noise_model == "white"
    like_counts = data.noise_model in ("counts", "relative") or look_like_counts(data)
    mixable = not (plain or like_counts) and can_mix(chosen)  # Mixed counts are no counts.
    noise, share = _rough_noise(data)
    trusted = data.present >= _ROOM_BETWEEN_LINES and not like_counts
    weighted = noise * trusted
    for rounds in range(1, _MOST_ROUNDS + 1):
        if mixable and correlated(weighted[useful], data, share):
            mixtures, left = decorrelated(chosen, noise[useful], share)
        else:
            mixtures, left = chosen if plain else balanced(chosen, noise[useful]), weighted[useful]
        mixtures.coherence = coherence(left)
        found = solve(mixtures.channel(0) if mixtures.C == 1 else mixtures)
        own = _own_amplitudes(data, found.model)
        if found.at_limit or _settled(found.model, mixable, plain, rounds > 1):
            break
        loose = _with_derivatives(own)
        noise, weighted, share = loose.errors, loose.residual, _unused_share(loose)
    return _in_channels(found, own, band)


def useful_channels(data: Samples) -> np.ndarray:
    """The channels that have enough samples, and are no copy of a fuller one."""
    present = np.count_nonzero(~np.isnan(data.values), axis=1)
    ranked = np.argsort(-present, kind="stable")
    ranked = ranked[present[ranked] >= min(_ENOUGH_SAMPLES, present.max() / 2)]
    # Large offsets make any channels look parallel, but not their steps.
    copies = _parallel(data.values[ranked]) & _parallel(np.diff(data.values[ranked]))
    return np.sort(ranked[~np.triu(copies, 1).any(axis=0)])


def _parallel(rows: np.ndarray) -> np.ndarray:
    """Which rows are multiples of each other, in the three or more samples that both have."""
    there, rows = 1.0 * ~np.isnan(rows), np.nan_to_num(rows)
    energies = np.abs(rows) ** 2 @ there.T
    products = np.abs(rows @ rows.conj().T) ** 2
    return (products > (1 - _COPY) * energies * energies.T) & (there @ there.T > 2)


def _rough_noise(data: Samples) -> tuple[np.ndarray, float]:
    """The channels with their lines filtered out, and the share of the noise that this keeps."""
    y, window = interpolated(data, data.n), tukey(data.N + 2, _TAPERED)[1:-1]
    spectra = fft.fft((y - y.mean(axis=1, keepdims=True)) * window)
    power = np.abs(spectra) ** 2 + TINY
    heights = np.mean(power / np.median(power, axis=1, keepdims=True), axis=0)
    heights = uniform_filter1d(heights, _LINE_BINS, mode="wrap")
    low, usual = np.quantile(heights, [0.16, 0.5])  # a standard deviation apart
    line = usual + _LINE_HEIGHT * (usual - low)
    quiet = maximum_filter1d(heights, _LINE_BINS, mode="wrap") <= line
    quiet |= not quiet.any()
    share = quiet.mean() * np.mean(window**2)
    rows = fft.ifft(spectra * quiet) / np.sqrt(share)
    return np.where(data.missing, 0, rows.real if data.real else rows), share


def _with_derivatives(model: Model) -> Model:
    """The model with each mode's derivative, so that errors of the exponents leave no residual.

    They would be the same in every channel, and pass for correlated noise.
    """
    data = model.data
    if not 0 < 2 * model.pole_counts.sum() < _MOST_USED * data.present:
        return model
    return Model(data, np.append(model.s, model.s - _STEP / data.span))


def _unused_share(model: Model) -> float:
    """Of a channel's degrees of freedom, the share that its amplitudes have left."""
    data = model.data
    return max(data.present - data.baseline - model.pole_counts.sum(), 1) / data.present


def _settled(model: Model, mixable: bool, plain: bool, lenient: bool) -> bool:
    """Whether the mixtures leave the noise that was expected of them.

    After a second round we are lenient: coloured noise is worth fewer samples, and a mixture may
    have no noise at all.
    """
    data = model.data
    if data.C == 1:
        return True
    noise = noise_spectrum(model)
    power, share = noise.each.mean(), _unused_share(model)
    if lenient:
        share *= noise.mean() ** 2 / np.average(noise.levels**2, 0, noise.bins)
    usual = np.median(power) if lenient else power.min()
    if data.sigma is None and not plain and power.max() > _BALANCED * usual:
        return False
    if abs(np.log(coherence(model.residual) / data.coherence)) > np.log(_SAME_COHERENCE):
        return False
    return not (mixable and correlated(model.residual, data, share))


def _own_amplitudes(data: Samples, joint: Model) -> Model:
    """Each channel's fit with the joint exponents, under the same kind of noise."""
    model = Model(weighted_by_values(data), joint.s, joint.damped)
    if joint.data.noise_model not in ("white", "given"):
        model = model.held_in(replace(model.data, noise_model=joint.data.noise_model))
        for _ in range(_WEIGHINGS):
            model = Model(refitted(model), joint.s, joint.damped)
    model.converged = joint.converged
    return model


def _in_channels(found: Estimate, own: Model, band: Band) -> Estimate:
    """The mixtures' estimate, with each channel's own amplitudes and noise."""
    joint, noise, error_rows = found.model, noise_spectrum(own).each, found.error_rows
    if error_rows is None and len(joint):
        error_rows = exponent_errors(joint) * np.sqrt(found.levels).repeat(2)
    if error_rows is not None:
        # Mixtures from an estimated covariance are not quite the best. And coherent noise may
        # come in a mode's own shape: we allow for halfway to that worst case.
        error_rows = error_rows * np.sqrt((1 + joint.data.coherence) / 2 / joint.data.unfitted)
    log_ratios = (
        joint.channel_energies / joint.pole_counts / noise_spectrum(joint).each.near(joint.s)
    )
    levels = noise.near(own.s)
    return found._replace(
        model=own,
        noise_level=mean_level(own, noise, band),
        levels=levels,
        find_errors=partial(variances, own, levels, error_rows),
        error_rows=error_rows,
        log_ratios=over_channels(log_ratios),
    )
