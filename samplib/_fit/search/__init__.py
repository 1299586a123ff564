"""The default method of `fit`: a search for the modes that are worth their price. Chapter 12.

starts, peaks  where to look: ESPRIT's poles, and the peaks of the residual's spectrum
noise, prices  what a mode gains, and what it must gain
weights        noise that changes along the record
offsets        modes that do not turn
judge          which modes and dampings are worth that
loop           the search itself; `fixed_order` is its twin for a given order
zooming        the same search in a narrow band, at the band's own rate
splits         the last look at lines that are no perfect exponentials
channels       the same search on several channels; `mixing` makes their noises independent
"""

from samplib._fit.search.band import Band, in_band
from samplib._fit.search.channels import jointly
from samplib._fit.search.default import FEW_POLES, default_fit
from samplib._fit.search.estimate import Estimate, line_left
from samplib._fit.search.loop import most_at_uneven_times
from samplib._fit.search.noise import FEWEST_BINS, as_given, noise_spectrum, piece_cost
from samplib._fit.search.peaks import lorentzian_overlap
from samplib._fit.search.prices import Prices
from samplib._fit.search.splits import likeness
from samplib._fit.search.starts import MOST_POLES, exponents_of, interpolated, most_vectors
from samplib._fit.search.weights import description_length, look_like_counts, prediction

__all__ = [
    "FEWEST_BINS",
    "FEW_POLES",
    "MOST_POLES",
    "Band",
    "Estimate",
    "Prices",
    "as_given",
    "default_fit",
    "description_length",
    "exponents_of",
    "in_band",
    "interpolated",
    "jointly",
    "likeness",
    "line_left",
    "look_like_counts",
    "lorentzian_overlap",
    "most_at_uneven_times",
    "most_vectors",
    "noise_spectrum",
    "piece_cost",
    "prediction",
]
