"""The mode shapes of a fit to several channels."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from samplib._fit.interface.estimates import Estimates
from samplib._fit.interface.summary import baseline_in_words, left_out, written
from samplib._fit.interface.table import Table, strongest
from samplib._fit.interface.words import channel_names, channel_units, labelled, units, with_error

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CELLS, _MOST_DRAWN = 96, 6  # of modes times channels in the table; of modes in the figure


@dataclass(frozen=True, repr=False)
class Shapes:
    """Each mode's amplitude and phase in each channel. It shows as a table."""

    _fit: Estimates

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """Draw the shapes of the six strongest modes, in a new figure or into this one."""
        from samplib._fit.interface.figure import draw_shapes  # matplotlib is slow to import

        return draw_shapes(self._fit, strongest(self._fit._strengths.sum(1), _MOST_DRAWN), figure)

    def _table(self) -> Table:
        fit, record = self._fit, self._fit._record
        own = channel_units(record)
        names = [*map(labelled, channel_names(record), own)]
        most = max(_MOST_CELLS // len(names), 1)
        shown = strongest(fit._strengths.sum(axis=1), most)
        m, c = np.repeat(shown, len(names)), np.tile(np.arange(len(names)), len(shown))
        modes = [with_error(fit.frequency[i], fit.frequency_std[i]) for i in m]
        columns = {
            labelled("frequency", units(record)["frequency"]): np.where(c, "", modes).tolist(),
            "channel": [names[k] for k in c],
            "amplitude": written(fit, "amplitude", (m, c)),
            "phase (rad)": written(fit, "phase", (m, c)),
        }
        noises = [f"{name}: noise σ = {size:.3g}" for name, size in zip(names, fit.noise_std)]
        notes = [
            "; ".join([x, *baseline_in_words(fit, "", (..., k))]) for k, x in enumerate(noises)
        ]
        caption = "Mode shapes at the first sample; ± is one standard error"
        return Table(caption, columns, left_out(len(fit.frequency), most) + notes)

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()
