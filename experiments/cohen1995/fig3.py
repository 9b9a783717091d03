"""Fig. 3: the low pitch with one mistuned harmonic.

The paper's figure shows listeners; this is the model on their stimulus. One of the first six of 12
harmonics is mistuned. The shift is half the difference between the two directions, averaged over
the six. We also tried sounds of 100 ms, and Eq. 4 without its root.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import MARKERS, Claim, Control, Outcome, judge, listed
from .functions import MODEL, best, function, sines

F0S_HZ = [100, 200, 400]
MISTUNINGS_PCT = [1, 2, 3, 4, 5, 6, 8]
VARIANTS = {
    "as published": (MODEL, 0.025),
    "100 ms": (MODEL, 0.1),
    "no root": (st.Spinet(root=False), 0.025),
}


def _shift_pct(
    f0_hz: float, pct: float, model: st.Spinet, duration_s: float, moved: range = range(1, 7)
) -> float:
    def pitch_hz(rank: int, sign: int) -> float:
        ranks = np.arange(1, 13)
        sound = sines(
            f0_hz * ranks * (1 + sign * pct / 100 * (ranks == rank)), duration_s=duration_s
        )
        return best(function(sound, 0.96 * f0_hz, 1.04 * f0_hz, model))

    return float(np.mean([pitch_hz(n, 1) - pitch_hz(n, -1) for n in moved])) * 50 / f0_hz


def measure(seed: int) -> xr.Dataset:
    shifts = [
        [[_shift_pct(hz, pct, *variant) for pct in MISTUNINGS_PCT] for hz in F0S_HZ]
        for variant in VARIANTS.values()
    ]
    coords = {"variant": list(VARIANTS), "f0_hz": F0S_HZ, "mistuning_pct": MISTUNINGS_PCT}
    high = [_shift_pct(hz, 3, *VARIANTS["as published"], range(7, 13)) for hz in F0S_HZ]
    return xr.Dataset(
        {"shift_pct": xr.DataArray(shifts, coords), "high_shift_pct": ("f0_hz", high)}
    )


def _pulled(shift_pct: xr.DataArray) -> Outcome:
    return Outcome(f"{listed(shift_pct, 2, '%')} for 100, 200, 400 Hz", shift_pct > 0.1)


def _lets_go(shifts: xr.DataArray) -> Outcome:
    peak_pct = shifts.idxmax("mistuning_pct")
    left = shifts.sel(mistuning_pct=8) / shifts.max("mistuning_pct")
    value = f"peaks at {listed(peak_pct, 0, '%')}, with {listed(left, 2)} left"
    return Outcome(value, [abs(peak_pct - 3) <= 1, left < 0.25], partly=(left < 0.5).any())


def claims(data: xr.Dataset) -> Iterator[Claim]:
    published, *others = data["shift_pct"]
    yield judge(
        "A mistuning of 3 % pulls the pitch by over 0.1 %",
        "The pitch first moves the same way as a low harmonic.",
        _pulled,
        published.sel(mistuning_pct=3),
        Control("Harmonics 7 to 12", data["high_shift_pct"]),
    )
    yield judge(
        "The shift peaks at 2-4 % and is under a quarter of that at 8 %",
        "A mistuned harmonic's pull on the pitch fades beyond 3 %, and is gone by 8 %.",
        _lets_go,
        published,
        variants={f"With {each['variant'].item()}": each for each in others},
        why="The model lets go late, and at 100 Hz not at all. Its spectral peaks are broad.",
        headline=True,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.4)
    axes = figure.subplots(1, len(VARIANTS), sharey=True)
    for ax, name in zip(axes, VARIANTS, strict=True):
        for hz, marker in zip(F0S_HZ, MARKERS, strict=False):
            curve = data["shift_pct"].sel(variant=name, f0_hz=hz)
            ax.plot(MISTUNINGS_PCT, curve, marker=marker, label=f"{hz} Hz")
        ax.set(title=name.capitalize(), xlabel="Mistuning (%)", ylabel="Shift of the low pitch (%)")
        ax.label_outer()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    plot.letter(axes)
    return figure
