"""Giving an engine's output its dimensions, and a network's cells their columns."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import xarray as xr

from spiketime._base.aliases import Ints
from spiketime.engines.interface import Activity, Output
from spiketime.engines.plan import Grid, Plan
from spiketime.engines.result import Result
from spiketime.engines.wiring.layout import Layout, is_simulated, layout_of
from spiketime.engines.wiring.plan import NetworkPlan
from spiketime.errors import InputError
from spiketime.network.circuit import NERVE, OUT
from spiketime.network.conditions import CHANNEL
from spiketime.spikes.copies import altered, in_trials, noted
from spiketime.spikes.spikes import Spikes

TRIAL = "trial"


def result_of(plan: Plan, spikes: Spikes, engine: str, output: Output) -> Result:
    """Label the output of a circuit that is no network."""
    counts = _by_input_channel(plan, spikes, output.counts, {})
    if is_simulated(spikes) and not _by_channel(plan):
        layout = layout_of(spikes, plan.circuit)
        is_whole = layout.n_trials * layout.n_channels == spikes.n_channels
        if is_whole and layout.of_channel is not None and not _clashes(plan, layout):
            ordered = output.counts[layout.of_channel.argsort()]
            shape = layout.n_trials, layout.n_channels, *ordered.shape[1:]
            counts = _by_trial(plan, layout, ordered.reshape(shape), {})
    passed = {NERVE: spikes, **output.passed} if output.passed else {}
    return _result(plan, spikes, engine, counts=counts, _recorded=passed)


def network_result(plan: NetworkPlan, engine: str, activity: Activity) -> Result:
    """Label a network's activity."""
    layout, out = plan.layout, plan.groups[OUT]
    if clashes := _clashes(plan, layout):
        raise InputError(f"{min(clashes)} names both a column and part of the circuit. Rename one.")
    counts = by_trial_and_channel(plan, activity.counts)
    has_channels = counts.shape[1] == layout.n_channels
    if has_channels and layout.of_channel is not None and (not layout.labels or _by_channel(plan)):
        flat = counts.reshape(-1, *counts.shape[2:])[layout.of_channel]
        labelled = _by_input_channel(plan, plan.spikes, flat, dict(out.axes))
    else:
        labelled = _by_trial(plan, layout, counts, dict(out.axes))
    passed = {name: _cells(plan, name, *fired) for name, fired in activity.spikes.items()}
    return _result(
        plan,
        plan.spikes,
        engine,
        counts=labelled,
        _recorded={NERVE: plan.spikes, **passed} if passed else {},
        _traces=activity.traces,
        _is_network=True,
    )


def by_trial_and_channel(plan: NetworkPlan, counts: np.ndarray) -> np.ndarray:
    """Give a network's counts the shape (trials, channels, *sweeps, *axes, bins)."""
    _, *sweeps = plan.conditions.shape
    _, *places = plan.out_places[1]
    return np.moveaxis(
        counts.reshape(plan.layout.n_trials, *sweeps, *places, -1), 1 + len(sweeps), 1
    )


def _result(plan: Grid, spikes: Spikes, engine: str, **found: Any) -> Result:
    return Result(
        circuit=plan.circuit,
        spikes=altered(spikes),
        engine=engine,
        dt_s=plan.dt_s,
        bin_s=plan.bin_steps * plan.dt_s if plan.binned else None,
        seed=plan.seed,
        _realised_s=plan.realised_s,
        **found,
    )


def _by_channel(plan: Grid) -> dict[str, np.ndarray]:
    """Return the parameters that give each channel its own value."""
    return {name: x.ravel() for name, x in plan.conditions.values.items() if len(x) > 1}


def _clashes(plan: Grid, layout: Layout) -> set[str]:
    return {TRIAL, *layout.labels} & {*plan.conditions.values, *plan.circuit.axes}


def _by_input_channel(plan: Grid, spikes: Spikes, counts: np.ndarray, axes: dict) -> xr.DataArray:
    """Label counts of shape (channels, *sweeps, *axes, bins)."""
    own = ({} if spikes.cf_hz is None else {"cf_hz": spikes.cf_hz}) | _by_channel(plan)
    return _labelled(plan, counts, {CHANNEL: np.arange(len(counts))}, {CHANNEL: own}, axes)


def _by_trial(plan: Grid, layout: Layout, counts: np.ndarray, axes: dict) -> xr.DataArray:
    """Label counts of shape (trials, channels, *sweeps, *axes, bins).

    Ears, conditions and trials each get a dimension, if all their combinations are there.
    """
    leading = {name: np.unique(values) for name, values in layout.labels.items()}
    beside: dict[str, dict[str, np.ndarray]] = {}
    combinations = list(zip(*layout.labels.values(), strict=True))
    if combinations and math.prod(map(len, leading.values())) == len(set(combinations)) == len(
        counts
    ):
        counts = counts[np.lexsort(list(layout.labels.values())[::-1])]
    else:
        leading = {TRIAL: np.arange(len(counts))}
        beside[TRIAL] = {
            "trial_label" if x == TRIAL else x: own for x, own in layout.labels.items()
        }
    counts = counts.reshape(*map(len, leading.values()), *counts.shape[1:])
    leading[CHANNEL] = np.arange(counts.shape[len(leading)])
    if layout.cf_hz is not None and len(layout.cf_hz) == len(leading[CHANNEL]):
        beside[CHANNEL] = {"cf_hz": layout.cf_hz}
    return _labelled(plan, counts, leading, beside, axes)


def _labelled(
    plan: Grid,
    counts: np.ndarray,
    leading: dict[str, np.ndarray],
    beside: dict[str, dict[str, np.ndarray]],
    axes: dict[str, np.ndarray],
) -> xr.DataArray:
    """Label counts. A leading dimension of one place is dropped, and what is `beside` it stays."""
    conditions = plan.conditions
    coords: dict[str, Any] = {}
    for name, values in conditions.values.items():
        if name in conditions.swept:
            coords[name] = values.ravel()
        elif values.size == 1:
            coords[name] = values.item()
    coords |= axes
    dims = [name for name, values in leading.items() if len(values) > 1]
    for dim, values in leading.items():
        if dim in dims:
            coords |= {dim: values} | {x: (dim, own) for x, own in beside.get(dim, {}).items()}
        else:
            coords |= {name: own.item() for name, own in beside.get(dim, {}).items()}
    shape = [*(len(leading[dim]) for dim in dims), *counts.shape[len(leading) : -1]]
    dims += [*conditions.swept, *axes]
    if plan.binned:
        coords["time_s"] = (plan.bin_edges[:-1] + plan.bin_edges[1:]) / 2 * plan.dt_s
        dims, shape = [*dims, "time_s"], [*shape, plan.n_bins]
    return xr.DataArray(counts.reshape(shape), coords=coords, dims=dims, name="counts")


def _cells(plan: NetworkPlan, name: str, steps: Ints, cells: Ints) -> Spikes:
    """Return a gate's spikes, with a channel for each trial and CF if those are of one size."""
    layout, group = plan.layout, plan.groups[name]
    labels = {TRIAL: np.arange(layout.n_trials)} | layout.labels
    columns = {x: values.repeat(group.size) for x, values in labels.items()}
    own = {x: values for x, values in group.positions.items() if x not in ("cell", CHANNEL)}
    columns |= {x: np.tile(values, layout.n_trials) for x, values in own.items()}

    n_channels, cf_hz = 1, None
    if group.channels is not None:
        sizes = np.unique(group.channels, return_counts=True)[1]
        if not np.ptp(sizes):
            n_channels = layout.n_trials * len(sizes)
            if "cf_hz" in columns and (columns["cf_hz"] > 0).all():
                cf_hz = columns["cf_hz"].reshape(n_channels, -1)[:, 0]
    order = np.lexsort((steps, cells))
    spikes = Spikes(
        steps[order] * plan.dt_s,
        cells[order],
        plan.n_cells(name),
        plan.duration_s,
        n_channels=n_channels,
        cf_hz=cf_hz,
        columns=columns,
    )
    spikes = noted(spikes, roles=dict.fromkeys(group.axes, "fact"))
    return in_trials(spikes, np.arange(n_channels) * layout.n_trials // n_channels)
