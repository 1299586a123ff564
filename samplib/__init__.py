"""Recover damped exponentials from noisy samples. Start with `samplib.fit`."""

from samplib import datasets
from samplib._fit.diagnosis import FitWarning
from samplib._fit.interface.pipeline import fit
from samplib._fit.interface.result import Fit
from samplib._record import Record
from samplib.reading import read

__all__ = ["Fit", "FitWarning", "Record", "datasets", "fit", "read"]
