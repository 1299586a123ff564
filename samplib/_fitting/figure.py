"""The four panels of `Fit.plot`."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from samplib._fitting.record import Record
from samplib._fitting.table import labelled, units


def draw_fit(
    record: Record, model: np.ndarray, poles: np.ndarray, band: tuple[float, float] | None
) -> Figure:
    """Data and model, their spectra within the band, the residual, and the poles."""
    y, real = record.y, not np.iscomplexobj(record.y)
    unit = {name: text.replace("$", r"\$") for name, text in units(record).items()}
    figure, axes = plt.subplots(2, 2, figsize=(9, 5.8), layout="constrained")
    (signal, spectrum), (residual, plane) = axes

    signal.plot(record.t, y.real, color="0.6", linewidth=1.6, label="data")
    signal.plot(record.t, model.real, color="C0", linewidth=0.7, label="model")
    residual.plot(record.t, (y - model).real, color="C1", linewidth=0.7)
    for ax, name in ((signal, "y"), (residual, "residual")):
        label = labelled(name if real else f"Re {name}", unit["amplitude"])
        ax.set(xlabel=labelled("time", unit["time"]), ylabel=label)

    # Gaps are filled from the model, so that they leak nothing into the spectrum.
    filled = np.where(np.isnan(y), model, y)
    size = max(len(y), 2048)
    frequency = np.fft.fftshift(np.fft.fftfreq(size))
    low, high = band or (0 if real else -0.5, 0.5)
    shown = (frequency >= low) & (frequency <= high)
    curves = [
        np.abs(np.fft.fftshift(np.fft.fft(x, size)))[shown] / len(y)
        for x in (filled, model, filled - model)
    ]
    top = max(curves[0].max(initial=0), np.finfo(float).tiny * 1e17)
    for curve, colour, width in zip(curves, ("0.6", "C0", "C1"), (1.6, 0.7, 0.7)):
        decibels = 20 * np.log10(np.maximum(curve / top, 1e-16))
        spectrum.plot(frequency[shown] / (record.dt or 1), decibels, color=colour, linewidth=width)
    spectrum.lines[-1].set_label("residual")
    spectrum.set(xlabel=labelled("frequency", unit["frequency"]), ylabel="spectrum (dB below peak)")

    circle = np.exp(2j * np.pi * np.linspace(0, 1, 361))
    plane.plot(circle.real, circle.imag, color="0.7", linewidth=0.8)
    plane.plot(poles.real, poles.imag, "x", color="C0")
    plane.set(xlabel="Re z (pole per sample)", ylabel="Im z")
    plane.set_aspect("equal", adjustable="datalim")
    for ax in axes.flat:
        ax.locator_params(axis="x", nbins=6)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    if "inline" in plt.get_backend():
        plt.close(figure)  # A notebook shows the returned figure, and would show it twice.
    return figure
