"""The pitch shift of a mistuned partial, in a spiking circuit and in SPINET."""

from __future__ import annotations

import dataclasses
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Unpack

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats, Progress
from spiketime._base.checks import number, whole
from spiketime._base.files import PathLike
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import RERUNNABLE, flattened, nested, rebuilt
from spiketime.ear.active.nerve import ActiveNerve
from spiketime.ear.poisson import PoissonNerve
from spiketime.engines.run import check_engine, run
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.models.partial.comparisons import (
    low_pitch_shifts_pct,
    low_pitches_hz,
    spinet_shifts_pct,
)
from spiketime.models.partial.doubts import warn_if_unheard, warn_of_lead, warn_of_working_range
from spiketime.models.partial.points import fit_k, points_in
from spiketime.models.partial.procedure import (
    MistunedPartial,
    PartialSettings,
    channel_of,
)
from spiketime.models.partial.stimulus import (
    MISTUNINGS_PCT,
    check_names,
    checked_mistunings,
)
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import load_circuit, parse_circuit
from spiketime.network.conditions import CHANNEL, Parameters, with_sweep

PAPER_K = 8.0  # fitted by eye to listeners' shifts for partial 5 (de Cheveigné 1999)
_LOW_PITCH_TRIALS = 4  # give a standard error of about 0.02 %


def mistuned(
    circuit: Circuit | PathLike = "three-pathway",
    *,
    mistuning_pct: ArrayLike = MISTUNINGS_PCT,
    trials: int = 10,
    seed: int = 1,
    engine: str = "brian2",
    target: str = "numpy",
    parameters: Parameters | None = None,
    k: float = PAPER_K,
    estimate_t0: bool = False,
    compare: bool = True,
    progress: Progress | None = None,
    **settings: Unpack[PartialSettings],
) -> xr.Dataset:
    """Measure how far a circuit misjudges the frequency of a mistuned partial.

    One channel's pooled spikes feed an array of the circuit, with T0 at the complex's period. The
    delay tau of least (or most) output is the partial's period (de Cheveigné 1999).

    Parameters
    ----------
    circuit : Circuit, str or path
    mistuning_pct : array_like
        In per cent of the partial's frequency, between -50 and 50.
    trials : int
        For each mistuning. The expected engine has no noise, and runs one.
    seed : int
    engine, target, progress
        As in `run`. All mistunings and trials share one network.
    parameters : dict, optional
        Values for the circuit's parameters, such as ``{"window0": "110 us"}``.
    k : float
        The paper's fitted divisor, which brings the shifts to the size of listeners'.
    estimate_t0 : bool
        Take each trial's T0 from the low pitch that the whole spiking nerve hears in it.
    compare : bool
        Whether to run SPINET too, and (with our nerves) to measure the low pitch in four trials.
    **settings
        Any field of `MistunedPartial`, such as `partial`, `f0_hz` or `fibres`.

    Returns
    -------
    Dataset
        `shift_pct` and its standard error `sem_pct`, in per cent of the in-tune frequency; both
        over k; `spinet_shift_pct`; `low_pitch_shift_pct` and `low_pitch_sem_pct`, in per cent of
        the fundamental; each trial's shift and `counts`; and the grid's real delays and
        windows. Every setting is an attribute. If the partial is inaudible, or the fibres do not
        lock to it, the shifts are NaN and a warning says why.

    Examples
    --------
    >>> data = mistuned(mistuning_pct=[-4, 4], engine="expected")
    >>> data.shift_pct.values.round()
    array([-8., 10.])
    """
    circuit = load_circuit(circuit)
    model = model_of(settings)
    mistunings = checked_mistunings(mistuning_pct)
    trials = whole("trials", trials)
    seed = whole("seed", seed, at_least=0)
    k = number("k", k, above=0)
    check_engine(engine, target)
    noiseless = engine == "expected"
    trials = 1 if noiseless else trials
    values = circuit_values(circuit, model, mistunings, parameters)

    if estimate_t0 and (not circuit.uses("T0") or "T0" in (parameters or {})):
        raise InputError(f"{circuit.name} has no T0 left to estimate. Drop one of the two options.")

    spikes = model.spikes(mistunings, trials=trials, seed=seed)
    low_trials = trials if estimate_t0 else _comparison_trials(model, trials)
    # The comparisons are compiled code, which runs on another core while Brian2 holds this one.
    with ThreadPoolExecutor(1) as beside:
        if compare or estimate_t0:
            low_hz = beside.submit(low_pitches_hz, model, mistunings, low_trials, seed, noiseless)
        if compare:
            spinet_pct = beside.submit(spinet_shifts_pct, model, mistunings, trials, seed)
        if estimate_t0:
            if np.isnan(low_hz.result()).any():
                raise InputError(
                    "Some trials have no low pitch to give T0. Lengthen the sound, or raise its "
                    "level."
                )
            values["T0"] = xr.DataArray(1 / low_hz.result().ravel(), dims=CHANNEL)
        result = run(
            circuit,
            spikes,
            dt_s=model.step_s,
            seed=seed,
            engine=engine,
            target=target,
            progress=progress,
            **values,
        )
    counts = result.counts.values.reshape(len(mistunings), trials, -1)
    shifts, at_edge = model.read(counts, values["tau"], mistunings, circuit.read)
    if warn_if_unheard(model, spikes, mistunings):
        shifts[:] = np.nan
        at_edge[:] = False
    else:
        _warn_of_poor_readings(shifts, at_edge, circuit)
        passing = counts.sum(axis=(0, 1)) / len(spikes.times_s)
        warn_of_working_range(circuit, passing, model.fibres)

    def summary(by_trial_pct: Floats) -> tuple[Floats, Floats]:
        mean, sem = mean_and_sem(by_trial_pct)
        if noiseless:
            sem = np.where(np.isnan(mean), np.nan, 0)
        return mean, sem

    mean, sem = summary(shifts)
    by_trial = ("mistuning_pct", "trial")
    data = xr.Dataset(
        {
            "shift_pct": ("mistuning_pct", mean),
            "sem_pct": ("mistuning_pct", sem),
            "shift_over_k_pct": ("mistuning_pct", mean / k),
            "sem_over_k_pct": ("mistuning_pct", sem / k),
            "trial_shift_pct": (by_trial, shifts),
            "at_edge": (by_trial, at_edge),
            "counts": ((*by_trial, "tau"), counts),
        },
        coords={"mistuning_pct": mistunings, "trial": np.arange(trials), "tau": values["tau"]},
    ).merge(result.grid)
    if compare or estimate_t0:
        warn_of_lead(model.lead_s)
        low_mean, low_sem = summary(low_pitch_shifts_pct(low_hz.result(), model.f0_hz))
        data["low_pitch_hz"] = ("mistuning_pct", "low_pitch_trial"), low_hz.result()
        data["low_pitch_shift_pct"] = "mistuning_pct", low_mean
        data["low_pitch_sem_pct"] = "mistuning_pct", low_sem
    if compare:
        data["spinet_shift_pct"] = "mistuning_pct", spinet_pct.result()
    data.attrs = {
        **flattened(model),
        **{f"circuit.{name}": float(x) for name, x in result.counts.coords.items() if not x.ndim},
        "circuit": circuit.name,
        "circuit_toml": circuit.text,
        "step_s": model.step_s,
        "trials": trials,
        "seed": seed,
        "engine": engine,
        "target": target,
        "k": k,
        "estimate_t0": estimate_t0,
        "compare": compare,
        "made_by": "mistuned",
        **flattened({"parameters": parameters or {}}),
    }
    return data


@repeats(mistuned)
def _mistuned_again(saved: Saved) -> xr.Dataset:
    data = saved.result
    again = mistuned(
        parse_circuit(saved.settings["circuit_toml"], name=saved.settings["circuit"]),
        mistuning_pct=data["mistuning_pct"].values,
        progress=saved.progress,
        **saved.picked("trials", "seed", "engine", "target", "parameters", "k"),
        **saved.picked("estimate_t0", "compare"),
        **vars(model_in(data)),
    )
    return fit_k(again, points) if (points := points_in(data)) else again


def _comparison_trials(model: MistunedPartial, trials: int) -> int:
    """The low pitch needs the whole nerve, which may take any nerve but ours minutes a trial."""
    is_quick = isinstance(channel_of(model).nerve, PoissonNerve | ActiveNerve)
    return min(trials, _LOW_PITCH_TRIALS) if is_quick else 0


def model_of(settings: PartialSettings) -> MistunedPartial:
    """Make the model, with a suggestion for any misspelt setting."""
    check_names(MistunedPartial, settings, "A circuit's own parameters go in parameters={...}.")
    return MistunedPartial(**settings)


def model_in(data: xr.Dataset) -> MistunedPartial:
    """Return the model that a result of `mistuned` came from, but for a user's own nerve."""
    names = [field.name for field in dataclasses.fields(MistunedPartial)]
    if not data.attrs.get(RERUNNABLE, True):
        names.remove("nerve")
    own = {key: x for key, x in data.attrs.items() if key.partition(".")[0] in names}
    return rebuilt(MistunedPartial, nested(own))


def circuit_values(
    circuit: Circuit,
    model: MistunedPartial,
    mistunings_pct: Floats,
    parameters: Parameters | None = None,
) -> dict[str, Any]:
    """Return checked values for the circuit: the sweep of tau, T0 if it has one, and the user's."""
    period = {"T0": 1 / model.f0_hz} if circuit.uses("T0") else {}
    return with_sweep(circuit, {**period, **(parameters or {})}, model.taus_s(mistunings_pct))


def mean_and_sem(shifts: Floats) -> tuple[Floats, Floats]:
    """Return the mean over the last axis and its standard error, leaving out NaN."""
    found = np.isfinite(shifts).sum(axis=-1)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.nansum(shifts, axis=-1) / found
        squares = np.nansum((shifts - mean[..., None]) ** 2, axis=-1)
        return mean, np.sqrt(squares / (found * (found - 1)))


def _warn_of_poor_readings(shifts: Floats, at_edge: np.ndarray, circuit: Circuit) -> None:
    for poor, share, what in (
        (np.isnan(shifts), 0, "the output does not vary with tau; they have no shift"),
        (at_edge, 0.1, f"the {circuit.read} lies at an end of the sweep; their shifts are bounds"),
    ):
        if poor.mean() > share:
            message = f"In {poor.sum()} of {poor.size} trials {what}."
            warnings.warn(message, SpiketimeWarning, stacklevel=3)
