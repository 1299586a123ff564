"""What rounded times allow: their last digit, the steps that explain them, and the round ones."""

from collections.abc import Iterator

import numpy as np

from samplib._record import resolution

# Instruments divide a crystal's rate by two again and again: 5120, 96000, 360 and 44100 Hz are
# round to them. Each family has its first member and its size, and stands for any power of ten.
_FAMILIES = {0.25: 19, 0.75: 10, 9: 5, 11025: 5}
_RATES = [first * 2**k for first, size in _FAMILIES.items() for k in range(size)]
CRYSTAL = 1e-4  # An ordinary clock is no truer than this, so a step that is as sure is settled.
_BLOCK, _DOUBLE_DIGITS = 2**10, 17


def noise(t: np.ndarray) -> float:
    """The error that arithmetic may have left in these rising times."""
    return 4 * float(np.spacing(max(abs(t[0]), abs(t[-1]))))


def last_digits(t: np.ndarray) -> np.ndarray:
    """Each time's last digit, for fixed decimals, 3 to 9 significant digits, or floating point."""
    sizes = 10.0 ** (np.ceil(np.log10(t[-1] - t[0])) - np.arange(_DOUBLE_DIGITS))
    fixed = next((size for size in sizes if _are_multiples(t, size)), 0.0)
    decade = 10.0 ** np.floor(np.log10(np.maximum(np.abs(t), 1e-290)))
    floating = next((decade / 10**k for k in range(2, 9) if _are_multiples(t, decade, 10**k)), 0.0)
    return np.maximum(np.maximum(fixed, floating), resolution(t))


def _are_multiples(t: np.ndarray, size: np.ndarray | float, parts: int = 1) -> bool:
    """Whether the times are multiples of size / parts. The first few mostly tell."""
    sizes = np.broadcast_to(size, t.shape)
    blocks = ((np.abs(t[:stop]), sizes[:stop] / parts) for stop in (_BLOCK, None))
    return all(np.all(np.abs(x - d * np.rint(x / d)) <= 4 * np.spacing(x)) for x, d in blocks)


def starts(t: np.ndarray, n: np.ndarray, half: np.ndarray, step: float) -> tuple[float, float]:
    """The earliest and the latest t0 for which each t0 + n·step is within `half` of its time."""
    offsets = t - step * n
    return float(np.max(offsets - half)) - noise(t), float(np.min(offsets + half)) + noise(t)


def step_range(t: np.ndarray, n: np.ndarray, half: np.ndarray) -> tuple[float, float] | None:
    """The least and the greatest step that has such a t0, if any has."""
    low, high = (sign * _least_step(sign * (t - t[0]), n, half + noise(t)) for sign in (1, -1))
    is_possible = 0 < low <= high and np.less_equal(*starts(t, n, half, (low + high) / 2))
    return (low, high) if is_possible else None


def _least_step(t: np.ndarray, n: np.ndarray, half: np.ndarray) -> float:
    """Each pair of times sets a limit. Go on to the pair that the last limit suits least."""
    early, late, step, i, j = t - half, t + half, -np.inf, len(t) - 1, 0
    while n[i] > n[j] and (limit := (early[i] - late[j]) / (n[i] - n[j])) > step:
        step = float(limit)
        i, j = int(np.argmax(early - step * n)), int(np.argmin(late - step * n))
    return step


def _decimal_steps(step: float, digits: int) -> list[float]:
    """The nearest step with so many digits, and the step of the nearest such rate."""
    return [float(f"{step:.{digits - 1}e}"), 1 / float(f"{1 / step:.{digits - 1}e}")]


def round_steps(low: float, high: float) -> list[float]:
    """The steps in this range that have two digits, or whose rate has or is of a family."""
    near = [(low + high) / 2, *np.geomspace(low, high, 100).tolist()]
    steps = [step for digits in (1, 2) for x in near for step in _decimal_steps(x, digits)]
    steps += [1 / float(f"{rate}e{-np.log10(low * rate) // 1:.0f}") for rate in _RATES]
    # A step and the step of its rate may differ in the last bit. The first of them is kept.
    inside = {step: f"{step:.9g}" for step in steps if low <= step <= high}
    return [next(s for s in inside if inside[s] == key) for key in dict.fromkeys(inside.values())]


def simplest_step(low: float, high: float) -> float:
    """A round step, or else the step or rate with the fewest digits: 1/1234, not 0.000810373."""
    middle = (low + high) / 2
    steps = (s for digits in range(1, _DOUBLE_DIGITS) for s in _decimal_steps(middle, digits))
    return next((s for s in (*round_steps(low, high), *steps) if low <= s <= high), middle)


def round_grids(t: np.ndarray, half: np.ndarray, low: float, high: float) -> Iterator[tuple]:
    """The round steps in this range whose grids hold the first times, with the rows' places."""
    head = t[:_BLOCK] - t[0]
    for step in sorted(round_steps(low, high), reverse=True):
        # One sample's times end, and the next one's begin, in the widest stretch of a cycle that
        # holds no time. Two rows that are less than a step apart rule out a stretch as well.
        ruled_out = np.minimum(head[:-1], (head[:-1] + head[1:] - step) / 2)
        phases = np.sort(np.r_[head, ruled_out] / step % 1)
        widths = np.diff(phases, append=1)
        edge = (phases + widths / 2)[widths.argmax()]
        n = np.ceil(head / step - edge)
        if np.all(np.diff(n)) and np.less_equal(*starts(t[:_BLOCK], n, half[:_BLOCK], step)):
            yield step, np.ceil((t - t[0]) / step - edge).astype(np.int32)


def unsettled(source: str, step: float, low: float, high: float) -> str:
    """A warning, unless the range is narrow, or the step is the only round one in it."""
    rates = ", ".join(f"{1 / other:.6g}" for other in round_steps(low, high)[:5]) or "none"
    if high - low < CRYSTAL * step or rates == f"{1 / step:.6g}":
        return ""
    return (
        f"{source} leave the step uncertain by {(high - low) / (high + low):.3%}, and every "
        f"frequency with it. It was taken as {step:.6g}. Round rates that fit: {rates}. If you "
        "know the rate, set it with dataclasses.replace(record, dt=1 / rate)."
    )
