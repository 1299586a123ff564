"""Each channel as a case of its own, for the warnings about its samples."""

import numpy as np

from samplib._fit.diagnosis.case import Case, Fault, Inquiry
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
    each = []
    for c, seen in enumerate(ratios > _VISIBLE):
        full = model.channel(c)
        noise = noise_spectrum(full)
        own = found._replace(
            model=Model(full.data, full.s[seen], full.damped[seen], full.b[seen], full.residual),
            levels=found.levels[c, seen],
            white=noise.white and not full.data.correlated,
            line_left=line_left(full, noise.white_level, asked.band) if found.complete else None,
        )
        each.append(Case(asked.channel(c), own, onsets[c], alike[seen][:, seen]))
    # Mixtures may have left a channel out, and with it a line that only it has.
    lines = (x.line_left for x in (found, *(case.found for case in each)))
    left = next((theta for theta in lines if theta is not None), None)
    return Case(asked, found._replace(line_left=left), None, alike), each
