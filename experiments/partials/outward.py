"""Measuring, judging and drawing outward shifts in the three models."""

import itertools
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import COLOURS, GREY, MARKERS, Claim, Control, Outcome, judge, listed

PAPER, SPINET = "Paper's / 8", "SPINET"
STIMULUS: dict[str, Any] = {"n_partials": 12, "level_db": 50, "duration_s": 0.4, "ramp_s": 0.02}
NO_T0 = st.Population(parameters={"window0": 0})
VETO_OFF = "The T0 veto off"
FITTED_EAR = "an ear that was fitted to nerve recordings"
CHOSEN = "a model that was chosen for this"
LEAST_PCT = 0.3  # a smaller shift counts as none

Criterion = Callable[[xr.Dataset], Outcome]


class Subject(NamedTuple):
    """The model that a study's claims judge."""

    name: str
    model: st.PitchModel
    no_t0: st.PitchModel  # the same, with its veto at T0 off
    within: float  # a partial is found if it is named this near its frequency

    def named_hz(self, sound: st.Sound, seed: int) -> float:
        """Return the partial that stands out in one trial, or NaN."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", st.SpiketimeWarning)
            heard = st.hear_out(sound, self.model, trials=1, seed=seed)
        return float(heard.get("locked_hz", heard["partial_hz"]))


POPULATION = Subject("Population", st.Population(), NO_T0, within=0.03)


def outward(
    seed: int,
    model: st.PitchModel | None = None,
    size_pct: float = 4,
    trials: int = 4,
    subject: Subject = POPULATION,
    **stimulus: Any,
) -> xr.Dataset:
    """Return `outward_pct` and `sem_pct` in the subject and two others, or in one `model`."""
    run = {"mistuning_pct": [-size_pct, size_pct], "seed": seed, **STIMULUS, **stimulus}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", st.SpiketimeWarning)  # a lost partial shows as NaN
        ours = st.mistuned(
            model=model or subject.model, trials=trials, compare=model is None, **run
        )
        if model:
            return _half_difference(ours["shift_pct"], ours["sem_pct"])
        papers = st.mistuned(engine="event", trials=2 * trials, compare=False, **run)
    spinet_pct = ours["spinet_shift_pct"]
    each = [
        _half_difference(papers["shift_over_k_pct"], papers["sem_over_k_pct"]),
        _half_difference(ours["shift_pct"], ours["sem_pct"]),
        _half_difference(spinet_pct, 0 * spinet_pct),
    ]
    return xr.concat(each, "model").assign_coords(model=[PAPER, subject.name, SPINET])


def over(
    seed: int, measure: Callable[..., xr.Dataset], axes: Mapping[str, Sequence[Any]]
) -> xr.Dataset:
    """Call `measure(seed, **point)` at each point of a grid, with a seed of its own."""
    points = [dict(zip(axes, each, strict=True)) for each in itertools.product(*axes.values())]
    seeds = np.random.default_rng(seed).integers(2**31, size=len(points)).tolist()
    each = xr.concat([measure(n, **at) for n, at in zip(seeds, points, strict=True)], "point")
    coords = {name: ("point", [at[name] for at in points]) for name in axes}
    if len(axes) == 1:
        return each.assign_coords(coords).swap_dims(point=next(iter(axes)))
    return (
        each.assign_coords(coords)
        .set_index(point=list(axes))
        .unstack()
        .sel({name: list(values) for name, values in axes.items()})
    )


def is_outward(data: xr.Dataset) -> Outcome:
    """Hold if every shift is outward, by three standard errors and by more than a little."""
    shift_pct = data["outward_pct"]
    clear = (shift_pct > 3 * data["sem_pct"]) & (shift_pct > LEAST_PCT)
    return Outcome(listed(shift_pct, 2, "%"), clear, clear.mean() > 0.5)


def exceeds(more: xr.Dataset, less: xr.Dataset) -> Outcome:
    """Hold if each of the first shifts exceeds the second, by three standard errors and 0.1 %."""
    margin_pct = np.maximum(3 * np.hypot(more["sem_pct"], less["sem_pct"]), 0.1)
    value = f"{listed(more['outward_pct'], 2)} against {listed(less['outward_pct'], 2, '%')}"
    return Outcome(value, more["outward_pct"] - less["outward_pct"] > margin_pct)


def judge_all(
    claim: str,
    study: str,
    criterion: Criterion,
    data: xr.Dataset,
    control: Control[xr.Dataset] | None = None,
    departure: str = FITTED_EAR,
    why: str = "",
) -> Claim:
    """Judge the subject, and add what the same criterion finds in the other two models."""
    ours = judge(claim, study, criterion, of_subject(data), control, departure=departure, why=why)
    values = [ours.value]
    for model in (PAPER, SPINET):
        theirs = criterion(data.sel(model=model))
        holds = np.all(theirs.holds)
        values.append(f"{model}: {theirs.value} ({'holds' if holds else 'fails'})")
    return replace(ours, value=". ".join(values))


def of_subject(data: xr.Dataset) -> xr.Dataset:
    """Return the subject's part of a result."""
    return data.isel(model=1, drop=True)


def curves(ax: Axes, data: xr.Dataset, x: str, by: str | None = None) -> None:
    """Draw the outward shift against one axis, with a curve for each value of another."""
    ax.axhline(0, color=GREY, linewidth=0.4, zorder=0)
    values = data[by].values if by else [None]
    for index, value in enumerate(values):
        one = data.sel({by: value}) if by else data
        lap, turn = divmod(index, len(COLOURS))
        ax.errorbar(
            one[x],
            one["outward_pct"],
            one["sem_pct"].fillna(0),
            color=COLOURS[turn],
            marker=MARKERS[turn],
            linestyle="--" if lap else "-",
            elinewidth=0.7,
            label=None if value is None else str(value),
        )
    if data.sizes[x] <= 8:
        ax.set_xticks(data[x].values)


def side_by_side(
    axes: Sequence[Axes], data: xr.Dataset, x: str, label: str, by: str | None = None
) -> None:
    """Draw a panel for each model."""
    for ax, model in zip(axes, data["model"].values, strict=True):
        curves(ax, data.sel(model=model), x, by)
        ax.set(title=model, xlabel=label)
    axes[0].set_ylabel("Outward shift (%)")


def one_row(data: xr.Dataset, x: str, label: str, by: str, title: str = "") -> Figure:
    """Return a figure of the three models, with a legend beside it."""
    figure = plot.new_figure(2.5)
    axes = figure.subplots(1, 3, sharey=True)
    side_by_side(axes, data, x, label, by)
    figure.legend(*axes[0].get_legend_handles_labels(), title=title, loc="outside right upper")
    plot.letter(axes)
    return figure


def _half_difference(shift_pct: xr.DataArray, sem_pct: xr.DataArray) -> xr.Dataset:
    below, above = shift_pct.values
    return xr.Dataset(
        {"outward_pct": (above - below) / 2, "sem_pct": np.hypot(*sem_pct.values) / 2}
    )
