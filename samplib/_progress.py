"""A progress bar for work that turns out to be long: a widget in Jupyter, and text elsewhere."""

import time
import warnings
from typing import Any


class Progress:
    """Counts steps, and shows a bar once `delay` seconds have passed.

    tqdm's own delay is no use here. It makes its widgets at once, and a loop of quick fits
    would flood Jupyter with them.
    """

    def __init__(self, what: str, total: int | None = None, delay: float = 3) -> None:
        self._what, self._total, self._due = what, total, time.monotonic() + delay
        self._steps = 0
        self._bar: Any = None

    def update(self) -> None:
        """Count one more step."""
        self._steps += 1
        if self._bar is not None:
            self._bar.update()
        elif time.monotonic() > self._due:
            with warnings.catch_warnings(action="ignore"):  # tqdm would ask for ipywidgets.
                from tqdm.auto import tqdm

            self._bar = tqdm(
                desc=self._what,
                total=self._total,
                initial=self._steps,
                leave=False,
                mininterval=0.5,
            )

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_error: object) -> None:
        if self._bar is not None:
            self._bar.close()
