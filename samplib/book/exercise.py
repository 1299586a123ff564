"""Self-checks for the keyboard exercises."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from samplib.book.montecarlo import match_poles


def expect(
    answer: Any, expected: ArrayLike, what: str, tol: float = 1e-6, any_order: bool = False
) -> None:
    """Raise, saying what is wrong, unless `answer` is `expected` within a relative `tol`."""
    if answer is None:
        raise AssertionError(f"{what}: got None; is a return statement missing?")
    got, wanted = np.asarray(answer), np.asarray(expected)
    if got.shape != wanted.shape:
        raise AssertionError(f"{what}: expected the shape {wanted.shape}, but got {got.shape}.")
    if not np.isfinite(got).all():
        raise AssertionError(f"{what}: a value is NaN or infinite.")
    if any_order:
        got = match_poles(got, wanted)
    error = np.abs(got * 1.0 - wanted).max() / (np.abs(wanted).max() or 1)
    if error > tol:
        raise AssertionError(f"{what}: the relative error is {error:.2g}, above {tol:g}.")


@dataclass(frozen=True)
class Exercise:
    """An exercise whose `judge` tries an answer, and raises if it is wrong (see `expect`)."""

    judge: Callable[[Any], object]

    def check(self, answer: Any) -> None:
        """Tell the reader how the answer fares. This never raises, so Run All goes on."""
        try:
            self.verify(answer)
        except NotImplementedError:
            print("Not attempted.")
        except AssertionError as error:
            print(f"Not right yet: {error}")
        except Exception as error:
            print(f"Not right yet: your code raised {type(error).__name__}: {error}")

    def verify(self, answer: Any) -> None:
        """Judge a solution in the same way, and raise if it is wrong."""
        if answer is None:
            raise NotImplementedError
        self.judge(answer)
        print("Right.")
