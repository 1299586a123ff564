"""Recover damped exponentials from noisy samples. Start with `samplib.fit`."""

from samplib import datasets
from samplib._fitting.doubts import FitWarning
from samplib._fitting.pipeline import fit
from samplib._fitting.record import Record
from samplib._fitting.result import Fit
from samplib.reading import read

__all__ = ["Fit", "FitWarning", "Record", "datasets", "fit", "read"]
