"""Recover damped exponentials from noisy samples. Start with `samplib.fit`."""

from samplib import datasets
from samplib.fitting.doubts import FitWarning
from samplib.fitting.pipeline import fit
from samplib.fitting.record import Record
from samplib.fitting.result import Fit
from samplib.reading import read

__all__ = ["Fit", "FitWarning", "Record", "datasets", "fit", "read"]
