"""Units, names and numbers, as tables and figures write them."""

import numpy as np

from samplib._record import SECONDS, Record

_HERTZ = {1.0: "Hz", 1e-3: "kHz", 1e-6: "MHz", 1e-9: "GHz", 1e-12: "THz", 1e-15: "PHz"}


def units(record: Record, stored: bool = False) -> dict[str, str]:
    """The unit of time and of each quantity. The `stored` ones never change, as files hold them."""
    time = "sample" if record.dt is None else record.time_unit or "unit time"
    hertz = _HERTZ.get(SECONDS.get(time, 0)) if time == "s" or not stored else None
    return {
        "time": "samples" if record.dt is None else record.time_unit or "units of dt",
        "frequency": hertz or f"cycles per {time}",
        "decay": f"1/{time}" if hertz else f"per {time}",
        "amplitude": record.unit,
        "phase": "rad",
    }


def channel_names(record: Record) -> tuple[str, ...]:
    """A name of its own for each column of the record, if it has columns."""
    if record.y.ndim == 1:
        return ()
    names = record.channels or ("",) * record.y.shape[1]
    names = tuple(
        f"channel {name or c}" if not name or name.isdigit() else name
        for c, name in enumerate(names)
    )
    return tuple(name if names.count(name) == 1 else f"{name} @{c}" for c, name in enumerate(names))


def channel_units(record: Record) -> tuple[str, ...]:
    return record.units or (record.unit,) * record.y.shape[1]


def labelled(name: str, unit: str) -> str:
    """A heading such as "frequency (Hz)"."""
    return f"{name} ({unit})" if unit else name


def with_error(value: float, std: float) -> str:
    """The value and its error, both rounded at the error's second digit."""
    if np.iscomplexobj(value):
        return f"({with_error(value.real, std)}) + ({with_error(value.imag, std)})j"
    if std == 0:
        return "π" if abs(value) == np.pi else f"{value + 0:.8g}"
    if std > 10 * abs(value) > 0 and std > 100:  # Rounding there would leave nothing of it.
        return f"{value:.3g} ± {std:.2g}"
    if not (np.isfinite(std) and std > 1e-9 * abs(value)):
        return f"{value:.8g} ± {std:.2g}"
    places = 1 - int(np.floor(np.log10(std)))
    if -4 <= places <= 9:
        return " ± ".join(f"{round(x, places) + 0:.{max(places, 0)}f}" for x in (value, std))
    digits = max(int(np.floor(np.log10(max(abs(value), std)))) + places, 1)
    return f"{value:.{digits}e} ± {std:.1e}"
