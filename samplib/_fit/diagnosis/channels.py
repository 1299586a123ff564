"""Each channel as a case of its own, for the warnings about its samples."""

import numpy as np

from samplib._fit.diagnosis.case import LEAST_RATIO, Case, Fault, Inquiry
from samplib._fit.least_squares import Model
from samplib._fit.search.estimate import Estimate, line_left
from samplib._fit.search.merging import likeness
from samplib._fit.search.spectrum import noise_spectrum

_VISIBLE = 8  # a log-likelihood ratio: about what a channel needs to find a mode by itself


def cases(asked: Inquiry, found: Estimate, onsets: list[Fault | None]) -> tuple[Case, list[Case]]:
    """The record as a whole, and each of its channels with the modes that show in it."""
    model = found.model
    if model.b.ndim == 1:
        return (whole := Case(asked, found, onsets[0])), [whole]
    ratios = model.channel_energies / model.pole_counts / found.levels
    alike = np.asarray(likeness(np.sqrt(ratios) * np.exp(1j * np.angle(model.b))))
    each, calm = [], [not fault for fault in onsets]
    for c, seen in enumerate(ratios > _VISIBLE):
        full = model.channel(c)
        noise = noise_spectrum(full)
        own = found._replace(
            model=Model(full.data, full.s[seen], full.damped[seen], full.b[seen], full.residual),
            levels=found.levels[c, seen],
            white=noise.white and not full.data.correlated,
            line_left=line_left(full, noise.white_level, asked.band) if found.complete else None,
        )
        late = None if (fault := onsets[c]) and _explained(found, full, fault, calm) else fault
        each.append(Case(asked.channel(c), own, late, alike[seen][:, seen]))
    # Mixtures may have left a channel out, and with it a line that only it has.
    lines = (x.line_left for x in (found, *(case.found for case in each)))
    left = next((theta for theta in lines if theta is not None), None)
    return Case(asked, found._replace(line_left=left), None, alike), each


def _explained(found: Estimate, own: Model, onset: Fault, calm: list[bool]) -> bool:
    """Whether a channel's flat head is only modes that cancel, which the `calm` channels show."""
    noise = noise_spectrum(own)
    if not noise.white or own.data.noise_model not in ("white", "given", "counts"):
        return False
    shown = np.abs(found.model.b) ** 2 > 2 * _VISIBLE * found.find_errors().amplitude
    excess = np.sum(np.abs(own.residual[: onset.start]) ** 2 / noise.mean() - 1) / own.data.sides
    return shown[calm].any(axis=0).all() and excess < LEAST_RATIO
