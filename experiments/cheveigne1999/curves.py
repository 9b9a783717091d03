"""Shift curves, and the measures of them that the paper's claims need."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

import spiketime as st
from spiketime import plot

from ..kit import BLACK, COLOURS, MARKERS, Outcome, listed, mean_and_sem

MISTUNINGS_PCT = (-8, -4, -2, -1, -0.5, 0, 0.5, 1, 2, 4, 8)
TRIALS = 100
SURE = 3  # standard errors
FRESH = 1000  # added to a seed, to draw other spikes for a control
NO_T0 = "Without the T0 branch"
ONE_STEP_PCT = 1.0  # the paper's 10 us steps, as a shift at 1 kHz


@lru_cache(maxsize=2)
def _spikes(
    model: st.MistunedPartial, mistunings: tuple[float, ...], trials: int, seed: int
) -> st.Spikes:
    return model.spikes(mistunings, trials=trials, seed=seed)


def curve(
    seed: int,
    circuit: str | st.Circuit = "three-pathway",
    parameters: Mapping[str, Any] | None = None,
    *,
    mistunings: tuple[float, ...] = MISTUNINGS_PCT,
    trials: int = TRIALS,
    **settings: Any,
) -> xr.Dataset:
    """Return shifts as `mistuned` does, but draw spikes only once for several circuits."""
    model = st.MistunedPartial(**settings)
    loaded = st.load_circuit(circuit)
    pct = np.array(mistunings)
    values: dict[str, Any] = {"T0": 1 / model.f0_hz} if loaded.uses("T0") else {}
    values |= {**(parameters or {}), "tau": model.taus_s(pct)}
    spikes = _spikes(model, mistunings, trials, seed)
    counts = st.run(loaded, spikes, engine="event", dt_s=model.step_s, seed=seed, **values).counts
    shifts, _ = model.read(
        counts.values.reshape(len(pct), trials, -1), values["tau"], pct, loaded.read
    )
    mean, sem = mean_and_sem(shifts)
    return xr.Dataset(
        {"shift_pct": ("mistuning_pct", mean), "sem_pct": ("mistuning_pct", sem)},
        coords={"mistuning_pct": pct.astype(float)},
    )


def family(dim: str, members: Mapping[Any, xr.Dataset]) -> xr.Dataset:
    """Put curves side by side along a new dimension."""
    return xr.concat(list(members.values()), xr.DataArray(list(members), dims=dim, name=dim))


def outward(data: xr.Dataset) -> xr.DataArray:
    """Return half the difference between the shifts at +m and -m, over the positive m."""
    shifts = data["shift_pct"]
    sizes = shifts["mistuning_pct"].values[shifts["mistuning_pct"].values > 0]
    mirrored = shifts.sel(mistuning_pct=-sizes).assign_coords(mistuning_pct=sizes)
    return (shifts.sel(mistuning_pct=sizes) - mirrored) / 2


def peak(data: xr.Dataset) -> xr.DataArray:
    return outward(data).max("mistuning_pct")


def at(data: xr.Dataset, *mistunings: float) -> xr.Dataset:
    return data.sel(mistuning_pct=list(mistunings))


def follows_mistuning(data: xr.Dataset) -> xr.DataArray:
    """Return whether each shift surely has the sign of its mistuning."""
    mistuned = data.drop_sel(mistuning_pct=0, errors="ignore")
    signed = mistuned["shift_pct"] * np.sign(mistuned["mistuning_pct"])
    return signed > SURE * mistuned["sem_pct"]


def shifts_outward(data: xr.Dataset) -> Outcome:
    """Test that the shifts at 2 and 4 % either way surely have the sign of the mistuning."""
    return Outcome(shifts_at(data, -4, 4), follows_mistuning(at(data, -4, -2, 2, 4)))


def differs_surely(pair: tuple[xr.Dataset, xr.Dataset]) -> Outcome:
    """Test that two curves are apart by more than chance at some point."""
    one, other = pair
    difference = abs(one["shift_pct"] - other["shift_pct"])
    error = np.hypot(one["sem_pct"], other["sem_pct"])
    sure = (difference > (SURE + 1) * error).any()  # one more, as there are many points
    return Outcome(f"apart by up to {float(difference.max()):.2f} %", sure)


def same_pattern(pair: tuple[xr.Dataset, xr.Dataset]) -> Outcome:
    """Test that curves correlate above 0.95."""
    r = xr.corr(pair[0]["shift_pct"], pair[1]["shift_pct"], "mistuning_pct")
    return Outcome(f"the least r is {float(r.min()):.3f}", r > 0.95, partly=r > 0.8)


def grows_in_size_alone(family: xr.Dataset) -> Outcome:
    """Test that each curve peaks a fifth higher than the one before, with the last one's shape."""
    shifts = family["shift_pct"]
    peaks = peak(family).values
    r = xr.corr(shifts, shifts[-1], "mistuning_pct")
    grows = peaks[1:] > 1.2 * peaks[:-1]
    value = f"peaks of {peaks_text(family)}; r = {listed(r, 2)}"
    return Outcome(value, [grows, r > 0.9], partly=grows, cases=grows)


def shifts_at(data: xr.Dataset, *mistunings: float) -> str:
    """Return shifts with their standard errors as text."""
    chosen = at(data, *mistunings)
    pairs = zip(chosen["shift_pct"].values, chosen["sem_pct"].values, strict=True)
    values = ", ".join(f"{shift:+z.2f} ± {sem:.2f}" for shift, sem in pairs)
    return f"{values} % at {', '.join(f'{pct:g}' for pct in mistunings)} %"


def peaks_text(data: xr.Dataset) -> str:
    return listed(peak(data), 1, "%")


def draw_family(
    data: xr.Dataset, dim: str, ax: Axes, legend: str = "", k: float = 1, **place: Any
) -> None:
    """Draw a curve for each value along `dim`."""
    for index, value in enumerate(data[dim].values):
        label = value if isinstance(value, str) else f"{value:g}"
        line = {"color": COLOURS[index], "marker": MARKERS[index], "label": label}
        plot.shift_curve(data.sel({dim: value}), ax, k=k, **line)
    ax.legend(title=legend or None, **{"loc": "upper left", "labelspacing": 0.2, **place})


def with_k(data: xr.Dataset, ks: Mapping[int, float]) -> xr.Dataset:
    """Add the paper's k for each partial."""
    return data.assign(k=("partial", [float(ks[n]) for n in data["partial"].values]))


def overlay(data: xr.Dataset, points: xr.Dataset) -> xr.Dataset:
    """Refit k for each partial that has points; points with no `partial` are of the fifth."""
    if "partial" not in points:
        points = points.assign(partial=xr.full_like(points["shift_pct"], 5))
    data = data.assign({"k": data["k"].copy()} | {f"listener_{x}": points[x] for x in points})
    for partial in set(data["partial"].values) & set(points["partial"].values):
        own = data[["shift_pct", "sem_pct"]].sel(partial=partial)
        data["k"].loc[partial] = st.fit_k(own, points, partial=int(partial)).attrs["k"]
    return data


def draw_partial(data: xr.Dataset, partial: int, ax: Axes) -> None:
    """Draw one partial's curve over its k, with any listeners' points."""
    one = data.sel(partial=partial)
    fitter = "the paper's fit"
    plot.shift_curve(one[["shift_pct", "sem_pct"]], ax, k=one["k"].item(), label="model")
    if "point" in one.dims and (own := (one["listener_partial"] == partial).values).any():
        theirs = {str(name): x.values[own] for name, x in one.items() if "point" in x.dims}
        points = xr.Dataset({k.removeprefix("listener_"): ("point", x) for k, x in theirs.items()})
        plot.shift_curve(points, ax, color=BLACK, ls="none", marker="D", label="your listeners")
        ax.legend(loc="lower right")
        fitter = "fitted to your listeners"
    ax.set(title=f"Partial {partial}; k = {one['k'].item():.3g}, {fitter}", ylabel="Shift / k (%)")
