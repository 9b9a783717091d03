"""Fitting a circuit's parameters to listeners' points."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.special import stdtrit

from spiketime._base.aliases import Floats, Progress
from spiketime._base.checks import number, suggestion, whole
from spiketime._base.files import PathLike
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import flattened
from spiketime._compute.means import mean_and_sem
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.models.listener import Block
from spiketime.models.named import is_paper, model_of
from spiketime.models.spiking_network.model import is_whole_model
from spiketime.network.circuit import STANDARD_PARAMETERS, Circuit
from spiketime.network.circuit_file import load_circuit, parse_circuit
from spiketime.network.conditions import Parameters, si_value
from spiketime.readout.model import PitchModel
from spiketime.search.bench import Entry, entry_of
from spiketime.search.lab import Lab, Staff, lab_of
from spiketime.search.setting import Setting, options_in, setting_of
from spiketime.search.target import Target, partials_for, target_of
from spiketime.sound.mistuned import MISTUNINGS_PCT
from spiketime.tasks.points import points_in

DIVISOR = "divisor k"  # no parameter can have this name
_GENERATIONS = 10
_A_PARAMETER = 8  # members of a generation
_AROUND = 32  # further values a parameter, tried around the good ones to find their edge
_CONFIDENCE = 0.95
_NO_PITCH = 1e30  # the optimiser needs a finite misfit


class _Estimate(NamedTuple):
    value: float
    low: float  # the interval
    high: float
    least: float  # the range that was searched
    most: float
    unit: str


@dataclass
class _Tried:
    """Every set of values that has been run, all on the same spikes, and its shifts."""

    setting: Setting
    lab: Lab
    entry: Entry
    names: Sequence[str]
    blocks: Sequence[Block]
    target: Target
    values: list[Floats] = field(default_factory=list)
    shifts_pct: list[Floats] = field(default_factory=list)

    def entry_at(self, values: Floats) -> Entry:
        own = dict(zip(self.names, values.tolist(), strict=True))
        return replace(self.entry, parameters={**self.entry.parameters, **own})

    def misfits(self, by_parameter: Floats) -> Floats:
        """Run some sets of values, shape (parameters, sets)."""
        sets = list(by_parameter.T.copy())
        share = 1 / (_GENERATIONS + 3)
        entries = [self.entry_at(each) for each in sets]
        found = self.setting.measure(self.lab, self.blocks, entries, share)
        shifts_pct = [self.target.predicted_pct(self.blocks, each) for each in found]
        self.values += sets
        self.shifts_pct += shifts_pct
        return np.minimum(self.target.misfit(np.array(shifts_pct)), _NO_PITCH)


def fit_circuit(
    circuit: Circuit | PathLike,
    points: xr.Dataset,
    ranges: Mapping[str, Sequence[Any]],
    *,
    k: float | None = None,
    parameters: Parameters | None = None,
    partial: int | Sequence[int] | None = None,
    model: str | PitchModel = "paper",
    trials: int | None = None,
    seed: int = 1,
    journal: PathLike | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: Progress | None = None,
    **settings: Any,
) -> xr.Dataset:
    """Find the values of a circuit's parameters that best fit listeners' shifts.

    SciPy's differential evolution lessens the squared error, weighted by `sem_pct` if the points
    have it. A parameter's interval spans the values tried whose fit is not significantly worse,
    whatever the others are. The best values are then run on fresh spikes.

    Parameters
    ----------
    circuit : Circuit, str or path
    points : Dataset
        From `read_points`.
    ranges : dict
        The lowest and highest value of each parameter to fit: ``{"window0": ("20 us", "200 us")}``.
    k : float, optional
        The divisor of the shifts. By default it is fitted too, from 1 up; the population has none.
    parameters : dict, optional
        Values for the circuit's other parameters.
    trials : int, optional
        For each point: by default 40, or 4 in the population.
    partial, model, seed, journal, jobs, scheduler, progress, **settings
        As in `explore`.

    Returns
    -------
    Dataset
        Over `parameter`, in SI `unit`s: the best `value`, and its 95 % interval from `low` to
        `high`. Over `partial` and `mistuning_pct`: the fitted `shift_pct` and its `sem_pct`. The
        attributes have `listener_rms_pct` on fresh spikes; `left_out_rms_pct`, for which each point
        is predicted by the values tried that fit the others best; and `baseline_rms_pct`, for no
        shift at all.
    """
    circuit = load_circuit(circuit)
    if is_whole_model(circuit) and is_paper(model):  # it has no place in the paper's procedure
        model = model_of(circuit)
    setting = setting_of(model, settings)
    partials = partials_for(partial, points)
    given_k = None if k is None else number("k", k, above=0)
    target = target_of(points, partials, given_k or setting.k)
    bounds = _bounds(circuit, ranges, parameters or {})
    spare = len(target.heard_pct) - len(bounds) - (target.k is None)
    if spare < 1:
        raise InputError(
            f"{len(target.heard_pct)} points cannot fit so many values and show their error. Add "
            f"{1 - spare} or more, or vary fewer parameters."
        )
    trials = setting.checked_trials(trials)
    seed = whole("seed", seed, at_least=0)
    stimuli = {n: setting.stimulus(partial=n) for n in partials if target.mistunings_pct(n)}
    blocks = [
        Block(x, tuple(target.mistunings_pct(n)), trials, 2 * seed) for n, x in stimuli.items()
    ]
    entry = replace(entry_of(circuit), parameters=parameters or {})
    ends = [dict(zip(ranges, end.tolist(), strict=True)) for end in bounds.T]
    setting.check([replace(entry, parameters={**entry.parameters, **x}) for x in ends], blocks)
    curve_pct = tuple(np.union1d(MISTUNINGS_PCT, target.points["mistuning_pct"]).tolist())
    fresh_blocks = [Block(x, curve_pct, trials, 2 * seed + 1) for x in stimuli.values()]

    staff = Staff(journal, jobs, scheduler, progress)
    with lab_of(setting, staff, [entry], partials[0]) as lab:
        tried = _Tried(setting, lab, entry, list(ranges), blocks, target)
        _search(tried, bounds, spare, seed)
        misfits = target.misfit(np.array(tried.shifts_pct))
        best = misfits.argmin()
        best_entry = tried.entry_at(tried.values[best])
        (fresh,) = setting.measure(lab, fresh_blocks, [best_entry], 1 - lab.done)

    scale = target.scale(tried.shifts_pct[best])
    mean, sem = mean_and_sem(scale * np.array([each.shifts_pct for each in fresh.by_block]))
    curves = ("partial", "mistuning_pct")
    data = _estimates(tried, bounds, spare).assign(shift_pct=(curves, mean), sem_pct=(curves, sem))
    data = data.assign_coords(partial=list(stimuli), mistuning_pct=list(curve_pct))
    run = {
        "made_by": "fit_circuit",
        "circuit": circuit,
        "parameters": parameters or {},
        "given_k": given_k,
        "trials": trials,
        "seed": seed,
        "listener_rms_pct": target.rms_pct(target.predicted_pct(fresh_blocks, fresh), scale),
        "left_out_rms_pct": _left_out_rms_pct(target, np.array(tried.shifts_pct)),
    }
    data = data.merge(target.recorded(), combine_attrs="no_conflicts")
    return data.assign_attrs(setting.recorded(partial=partials[0]) | flattened(run))


@repeats(fit_circuit)
def _fit_again(saved: Saved) -> xr.Dataset:
    data = saved.result
    circuit = parse_circuit(
        saved.settings["circuit"]["toml"], name=saved.settings["circuit"]["name"]
    )
    varied = data[["least", "most"]].to_dataframe().drop(DIVISOR, errors="ignore")
    ranges = dict(zip(varied.index, varied.values.tolist(), strict=True))
    options = options_in(saved) | saved.picked("parameters")
    options |= {"partial": data["partial"].values.tolist(), "k": saved.settings.get("given_k")}
    return fit_circuit(circuit, points_in(data), ranges, **options)


def _bounds(circuit: Circuit, ranges: Mapping[str, Sequence[Any]], fixed: Parameters) -> Floats:
    """Return each parameter's lowest and highest value, in SI units."""
    free = [x for x in circuit.parameters if circuit.uses(x) and x not in STANDARD_PARAMETERS]
    if not isinstance(ranges, Mapping) or not ranges:
        raise InputError(f"No parameter has a range to be fitted in. Give one to any of {free}.")
    bounds = []
    for name, ends in ranges.items():
        if name not in free:
            raise InputError(f"{circuit.name} has no {name!r} to fit. {suggestion(name, free)}")
        if name in fixed:
            raise InputError(f"{name} is both set and fitted. Drop one of the two.")
        values = si_value(name, ends, circuit.parameters[name])
        if values.shape != (2,) or not values[0] < values[1]:
            raise InputError(f"{name}: {ends} is no range. Give its lowest and highest value.")
        bounds.append(values)
    return np.array(bounds)


def _search(tried: _Tried, bounds: Floats, spare: int, seed: int) -> None:
    """Look for the best values, and then around all that are nearly as good."""
    from scipy.optimize import differential_evolution  # slow to import
    from scipy.stats import qmc

    rng = np.random.default_rng(seed)
    differential_evolution(
        tried.misfits,
        bounds,
        strategy="rand1bin",  # which explores widely: the counts change in steps
        maxiter=_GENERATIONS,
        popsize=_A_PARAMETER,
        init="sobol",
        polish=False,
        updating="deferred",
        vectorized=True,
        seed=rng,
    )
    if np.isnan(tried.shifts_pct).any(axis=1).all():
        raise InputError("No values gave a pitch at all the points. Try other ranges.")
    good = np.array(tried.values)[_leeway(tried, spare) >= 0]
    margin = np.maximum(np.ptp(good, axis=0) / 2, np.ptp(bounds, axis=1) / 10)
    lows = np.maximum(good.min(axis=0) - margin, bounds[:, 0])
    highs = np.minimum(good.max(axis=0) + margin, bounds[:, 1])
    sample = qmc.Halton(len(bounds), seed=rng).random(_AROUND * len(bounds))
    corners = [lows, highs]
    tried.misfits(np.vstack([qmc.scale(sample, lows, highs), *corners]).T)


def _leeway(tried: _Tried, spare: int) -> Floats:
    """Return by how much each set's misfit could grow and still be not significantly worse.

    The points' scatter is taken from the best fit, but as no less than their own `sem_pct` says.
    """
    misfits = tried.target.misfit(np.array(tried.shifts_pct))
    variance = max(misfits.min() / spare, "sem_pct" in tried.target.points)
    return np.asarray(
        misfits.min() + stdtrit(spare, (1 + _CONFIDENCE) / 2) ** 2 * variance - misfits
    )


def _estimates(tried: _Tried, bounds: Floats, spare: int) -> xr.Dataset:
    """Return each parameter's best value and interval, with the divisor's if it was fitted."""
    leeway = _leeway(tried, spare)
    is_good = leeway >= 0
    rows = {}
    for name, values, (least, most) in zip(
        tried.names, np.transpose(tried.values), bounds, strict=True
    ):
        good = values[is_good]
        unit = tried.entry.circuit.parameters[name]
        rows[name] = _Estimate(values[leeway.argmax()], good.min(), good.max(), least, most, unit)
        if min(good.min() - least, most - good.max()) < (most - least) / 50:
            message = f"The interval of {name} reaches an end of its range, and may go on beyond."
            warnings.warn(message, SpiketimeWarning, stacklevel=3)
    if tried.target.k is None:
        rows[DIVISOR] = _divisor(tried.target, np.array(tried.shifts_pct)[is_good], leeway[is_good])
    columns = {
        x: ("parameter", [getattr(row, x) for row in rows.values()]) for x in _Estimate._fields
    }
    return xr.Dataset(columns, {"parameter": list(rows)})


def _divisor(target: Target, shifts_pct: Floats, leeway: Floats) -> _Estimate:
    """Estimate k from the good sets of values. The misfit is a parabola in the scale, 1 / k."""
    scales = target.scale(shifts_pct)
    with np.errstate(divide="ignore"):
        reach = np.sqrt(leeway / (shifts_pct**2 @ target.weights))
        extremes = [scales[leeway.argmax()], max(scales + reach), min(scales - reach)]
        best, low, high = 1 / np.clip(extremes, 0, 1)
    return _Estimate(best, low, high, least=1, most=np.inf, unit="")


def _left_out_rms_pct(target: Target, shifts_pct: Floats) -> float:
    """Predict each point by the values, and the divisor, that fit the other points best."""
    shifts_pct = shifts_pct[np.isfinite(shifts_pct).all(axis=1)]
    predicted_pct = np.empty_like(target.heard_pct)
    for point in range(len(predicted_pct)):
        others = replace(target, points=target.points.drop_isel(point=point))
        at_others = np.delete(shifts_pct, point, axis=1)
        best = others.misfit(at_others).argmin()
        predicted_pct[point] = others.scale(at_others[best]) * shifts_pct[best, point]
    return target.rms_pct(predicted_pct, np.ones(()))
