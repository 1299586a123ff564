"""What a doubt is, and what it has to go by."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from samplib._fit.least_squares import Model, Samples
from samplib._fit.search import (
    FEW_POLES,
    Band,
    Estimate,
    default_fit,
    in_band,
    interpolated,
    lorentzian_overlap,
)

SAME_LINE = 0.3  # the squared cosine above which two modes make one peak


class FitWarning(UserWarning):
    """A fit was made, but there is a reason to doubt it. `kind` names that reason in a word.

    Where other samples would mend it, `remedy` is the Python expression for them.
    """

    def __init__(self, *args: object, kind: str = "", remedy: str = "") -> None:
        super().__init__(*args)
        self.kind, self.remedy = kind, remedy


class Fault(NamedTuple):
    """Something wrong with the samples. In its `words`, {} stands for the remedy.

    That is the part from `start` to `stop`, or else the samples with `gaps`: a condition on the
    values {y} and on their numbers {n}.
    """

    words: str
    start: int = 0
    stop: int | None = None
    gaps: str = ""


@dataclass(frozen=True)
class Inquiry:
    """The samples, and what was asked of them."""

    data: Samples
    method: str
    order: int | None
    band: Band
    counts: bool
    dt: float  # the user's time for one unit of ours
    y: np.ndarray  # the samples in the user's unit
    name: str  # of the user's variable, in a remedy: "record" or "y"
    more_arrays: bool  # whether `t` or `noise` came as arrays of their own
    unit: str = ""  # of frequency, after a space, if it has a short name
    columns: tuple[int, ...] = ()  # where each channel stands in the user's array
    channels: tuple[str, ...] = ()  # the name of each column there

    @property
    def searched(self) -> bool:
        """Whether the default method chooses the order."""
        return self.method == "auto" and self.order is None

    @property
    def ranked(self) -> bool:
        """Whether the singular values choose the order."""
        return self.method not in ("auto", "samp") and self.order is None

    def frequency(self, theta: float) -> str:
        return f"frequency {np.angle(np.exp(1j * theta)) / (2 * np.pi * self.dt):.6g}{self.unit}"

    def channel(self, c: int) -> "Inquiry":
        return replace(self, data=self.data.channel(c), y=self.y[c])

    def probe(self, data: Samples, most: int = FEW_POLES, trend: bool = False) -> Estimate:
        """A quick default fit of some of the samples, to try an explanation on.

        Modes stand in for the baseline. They draw a slope badly, so `trend` keeps a linear one.
        """
        baseline = data.baseline if trend and data.baseline > 1 else 0
        return default_fit(replace(data, baseline=baseline), counts=self.counts, most=most)


@dataclass(frozen=True)
class Case:
    """An inquiry with what the method found."""

    asked: Inquiry
    found: Estimate
    onset: Fault | None  # It is looked for before a search for the order, which it cuts short.
    alike: np.ndarray | None = None  # between the modes' shapes, where other channels show them

    @property
    def model(self) -> Model:
        return self.found.model

    @cached_property
    def inside(self) -> np.ndarray:
        return in_band(self.model.s.imag, self.asked.band)

    @cached_property
    def overlaps(self) -> np.ndarray:
        """Between each mode and each later one."""
        s = self.model.s
        return np.triu(lorentzian_overlap(s[:, None], s, self.model.data.span), 1)

    @cached_property
    def one_line(self) -> np.ndarray:
        """Which of those pairs make one peak, and have no unlike shapes to tell them apart."""
        return self.overlaps * (1 if self.alike is None else self.alike) > SAME_LINE

    @cached_property
    def plain(self) -> bool:
        """Whether the modes are apart, and leave noise that is white and steady."""
        steady = self.model.data.sigma is None or self.model.data.absolute
        apart = not self.one_line.any()
        return self.found.white and self.found.line_left is None and steady and apart


def values_at(model: Model, n: np.ndarray) -> np.ndarray:
    """The model at other times. Where a mode would overflow, it is only huge."""
    x = np.zeros(len(n), complex)
    for s, b in zip(model.s, model.b):
        x += b * np.exp(np.minimum(s.real * n, 200) + 1j * s.imag * n)
    return x.real if model.data.real else x


def filled(data: Samples) -> np.ndarray:
    """The values, with straight lines across the gaps."""
    return interpolated(data, data.n) if len(data.gaps) else data.values
