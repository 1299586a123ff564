"""Recover damped exponentials, y(n) = Σ b_i z_i^n + w(n), from noisy samples.

To fit a record, start with `fit`. To run one paper's algorithm, call `matrix_pencil`, `esprit`,
`prony`, `samp` or `shift_and_zoom`, and compare its errors with `cramer_rao_bound`.

The book's mathematics is small: plain functions on arrays, in per-sample units, in the packages
`algebra`, `methods` and `theory`. Read it in this order:

1. `methods/pencil.py`: the matrix pencil, in one function.
2. `algebra/`: the model, the Hankel and Vandermonde matrices, and the SVD that it calls.
3. `methods/polynomial.py` and `methods/esprit.py`: two other roads to the same poles.
4. `theory/crb.py` and `theory/perturbation.py`: the least possible error, and the pencil's own.
5. `methods/modes.py` and `methods/samp.py`: SAMP, which also finds the number of poles.
6. `methods/filters.py` and `methods/zoom.py`: shift-and-zoom, for one band of a long record.

The rest is several times larger, and the mathematics needs none of it. `_fit` is the automatic
fitter behind `fit`. It adds the choice of model order and noise model, maximum-likelihood
refinement, units, gaps, uneven times, standard errors and warnings. `reading` is behind `read`,
and turns a file into a `Record` with its time axis. `datasets` holds measured records, and `book`
the chapters' checks, figures and widgets.
"""

from samplib import datasets
from samplib._fit.diagnosis import FitWarning
from samplib._fit.interface.pipeline import fit
from samplib._fit.interface.result import Fit
from samplib._record import Record
from samplib.methods.esprit import esprit
from samplib.methods.pencil import matrix_pencil
from samplib.methods.polynomial import prony
from samplib.methods.samp import samp
from samplib.methods.zoom import shift_and_zoom
from samplib.reading import read
from samplib.theory.crb import cramer_rao_bound

__all__ = [
    "Fit",
    "FitWarning",
    "Record",
    "cramer_rao_bound",
    "datasets",
    "esprit",
    "fit",
    "matrix_pencil",
    "prony",
    "read",
    "samp",
    "shift_and_zoom",
]
