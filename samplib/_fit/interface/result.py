"""The result of `fit`."""

from __future__ import annotations

import os
from inspect import Signature
from typing import TYPE_CHECKING, TextIO

from samplib._fit.interface.estimates import Estimates
from samplib._fit.interface.shapes import Shapes
from samplib._fit.interface.summary import DERIVED, columns_of, table_of, write_csv

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Fit(Estimates):
    """The modes that `fit` found, sorted by frequency.

    With τ = t − t0, the model is any baseline plus::

        complex y:  Σ amplitude · exp(−decay·τ) · exp(j(2π·frequency·τ + phase))
        real y:     Σ amplitude · exp(−decay·τ) · cos(2π·frequency·τ + phase)

    Attributes
    ----------
    frequency, decay : ndarray of shape (modes,)
        In cycles, and in e-folds, per unit of time. A negative decay is growth.
    amplitude, phase : ndarray of shape (modes,) or (modes, C)
        At the first sample, in the unit of y and in radians.
    frequency_std, decay_std, amplitude_std, phase_std, baseline_std : ndarray
        Their standard errors: 0 for what was not fitted, and NaN where too few samples are left.
    poles : ndarray of shape (order,)
        Per sample, or per mean step, with their conjugates.
    baseline : ndarray of shape (terms,) or (terms, C)
        The constant and the slope in τ, as far as they were asked for.
    noise_model : str
        "white", "relative", "counts", "varying", "red", "coloured" or "given".
    noise_std : float, or ndarray of shape (C,)
        The noise's RMS value, within any band. For complex y it covers both parts.
    dof : int
        The residual's degrees of freedom, for confidence intervals by Student's t.
    doubts : tuple of FitWarning
        The warnings that were raised.

    Examples
    --------
    >>> from samplib import fit
    >>> result = fit([8.0, 4.0, 2.0, 1.0, 0.5], dt=2.0)
    >>> result.lifetime.round(3), result.predict([10]).round(3)
    (array([2.885]), array([0.25]))
    """

    __signature__ = Signature()  # Only `fit` makes one, so help() need not list the fields.

    @property
    def shapes(self) -> Shapes:
        """A table of each mode's amplitude and phase in each channel, with its own `plot()`."""
        if self._record.y.ndim == 1:
            raise AttributeError("Mode shapes need channels, and this fit has one column of y.")
        return Shapes(self)

    def compare_orders(self) -> DataFrame:
        """Fit the orders within two poles of this one, and tabulate them.

        Returns
        -------
        DataFrame
            A row for each `order`: `rss`, the unweighted residual sum of squares; `score`, the
            penalised negative log-likelihood up to a constant, of which the lowest is best;
            the `noise_model` under which it was fitted; and whether it is the one `chosen`.
        """
        import pandas as pd  # slow to import

        rows = self._compare()
        return pd.DataFrame(rows, index=[row["order"] for row in rows])

    def plot(self, figure: Figure | None = None, channel: str | int | None = None) -> Figure:
        """Draw the data and the model, their spectra, the residual and the poles.

        They go into a new figure, or into this `figure` or subfigure. Of several channels it
        shows one, by default that in which the modes are clearest.
        """
        from samplib._fit.interface.figure import draw_fit  # matplotlib is slow to import

        return draw_fit(self, figure, channel)

    def to_frame(self) -> DataFrame:
        """A row for each mode: its columns in the CSV, and then lifetime, damping ratio and Q."""
        import pandas as pd  # slow to import

        columns = {name: values for name, _, values in columns_of(self)}
        derived = {q + end: getattr(self, q + end) for q in DERIVED for end in ("", "_std")}
        return pd.DataFrame(columns | derived).rename_axis("mode")

    def to_csv(self, path: str | os.PathLike | TextIO, overwrite: bool = False) -> None:
        """Write the table to a path or an open file. An existing file needs `overwrite=True`."""
        if not isinstance(path, str | os.PathLike):
            return write_csv(self, path)
        try:
            with open(path, "w" if overwrite else "x", encoding="utf-8", newline="") as file:
                write_csv(self, file)
        except FileExistsError:
            raise FileExistsError(
                f"{path} exists already. Choose another name, or pass overwrite=True."
            ) from None

    def __repr__(self) -> str:
        return table_of(self).text()

    def _repr_html_(self) -> str:
        return table_of(self).html()
