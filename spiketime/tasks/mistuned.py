"""The shift curve: a mistuned partial's pitch against its mistuning, under any model."""

from __future__ import annotations

import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats, Progress
from spiketime._base.arguments import default, given
from spiketime._base.checks import check_names, whole
from spiketime._base.files import PathLike
from spiketime._base.repeating import Saved, repeats
from spiketime._base.settings import flattened
from spiketime._compute.means import mean_and_sem
from spiketime.errors import SpiketimeWarning
from spiketime.models.listener import Block, Listener
from spiketime.models.named import PAPER, listener_in, listener_of
from spiketime.models.partial.paper import Paper
from spiketime.network.circuit import Circuit
from spiketime.network.conditions import Parameters
from spiketime.readout.model import PitchModel
from spiketime.sound.mistuned import (
    MISTUNINGS_PCT,
    STIMULUS_FIELDS,
    checked_mistunings,
    parted,
    stimulus_in,
)
from spiketime.tasks.points import divided, points_in, with_points
from spiketime.tasks.spinet import spinet_shifts_pct

# A model keeps its own settings, unless the user gives others.
_CIRCUIT, _ENGINE, _TARGET = map(default, ["three-pathway", Paper.engine, Paper.target])
_K = default(Paper.k)


def mistuned(
    circuit: Circuit | PathLike = _CIRCUIT,
    *,
    model: str | PitchModel = PAPER,
    mistuning_pct: ArrayLike = MISTUNINGS_PCT,
    trials: int = 10,
    seed: int = 1,
    engine: str = _ENGINE,
    target: str = _TARGET,
    parameters: Parameters | None = None,
    k: float = _K,
    estimate_t0: bool = False,
    compare: bool = True,
    progress: Progress | None = None,
    **settings: Any,
) -> xr.Dataset:
    """Measure how far a model misjudges the frequency of a mistuned partial.

    In the paper's model, one channel's pooled spikes feed an array of the circuit, with T0 at the
    complex's period. The delay tau of least (or most) output is the partial's period (de Cheveigné
    1999). Any other model is given only the sound and a cue: the partial's frequency when in tune,
    or with `add_back` the mistuned one's. A trial in which it attends to a neighbour, or to
    nothing, has no shift.

    Parameters
    ----------
    circuit : Circuit, str or path
        What judges the partial.
    model : {"paper", "network", "population", "sieve"} or PitchModel
        The population's shifts have about the size of listeners'. A model of your own needs a
        `hear_partial`. A model keeps its own circuit, engine and settings unless you give others.
    mistuning_pct : array_like
        In per cent of the partial's frequency, between -50 and 50.
    trials : int
        For each mistuning. The expected engine has no noise, and runs one.
    seed : int
    engine, target, progress
        As in `run`. Only the paper's model has a `target`, and only it takes Brian2 by default.
    parameters : dict, optional
        Values for the circuit's parameters, such as ``{"window0": "110 us"}``.
    k : float
        The paper's fitted divisor, which brings its shifts to the size of listeners'.
    estimate_t0 : bool
        In the paper's model, take each trial's T0 from the low pitch of the whole spiking nerve.
    compare : bool
        Whether to run SPINET too; and in the paper's model, with our nerves, to measure the low
        pitch in four trials.
    **settings
        Any field of `MistunedComplex`, such as `partial` or `f0_hz`. For all models but the
        paper's, the sound lasts 0.4 s by default, with 20 ms ramps. Also any field of the model,
        such as `nerve` or `fibres`. The paper's are below.

    Other Parameters
    ----------------
    cf_hz : float, optional
        Of the one channel that is used. By default the partial's frequency when in tune.
    nerve : {"meddis", "active", "zilany"} or Nerve
        As in `nerve_spikes`.
    hair_cell : {"high", "medium"}
        Of the "meddis" nerve.
    power, mean_drive_hz : float
        A `PoissonNerve`'s drive is raised to a power, which sharpens it, and scaled to this mean.
    fibres, dead_time_s
        The pooled fibres.
    discard_s : float
        Spikes before this are dropped.
    dt_s : float
        The longest time step. It is shortened until T0 is a whole number of steps, since a
        rounded T0 acts like a mistuning.
    tau_stride : int
        tau advances by this many steps.
    smoothing_s : float
        The counts are averaged over this much of tau. We cap it at a third of the partial's
        period, which matters above 1.7 kHz.
    valley : int
        Read the pitch from the valley at this multiple of the period.

    Returns
    -------
    Dataset
        Over `mistuning_pct`: `shift_pct`, its standard error `sem_pct`, each `trial_shift_pct` and
        `spinet_shift_pct`, in per cent of the in-tune frequency; and `low_pitch_hz`, with
        `low_pitch_shift_pct` and `low_pitch_sem_pct` in per cent of the fundamental. Every setting
        is an attribute. If the partial is not heard, the shifts are NaN and a warning says why.

        The paper's model adds `shift_over_k_pct`, `sem_over_k_pct`, each trial's `counts`, and the
        grid's real delays and windows. The others add the `found_pct` of the trials. The population
        also has each channel's `escape`, and the `valley_shift_pct` before a tone is matched.

    Examples
    --------
    >>> mistuned(mistuning_pct=[-4, 4], engine="expected").shift_pct.values.round()
    array([-8., 10.])
    >>> data = mistuned(model="population", partial=4, mistuning_pct=[-4, 4], trials=2)
    >>> np.sign(data.shift_pct.values)
    array([-1.,  1.])
    """
    stimulus, own = parted(settings)
    own |= given(circuit=circuit, engine=engine, target=target, parameters=parameters, k=k)
    own |= given(estimate_t0=estimate_t0 or None)
    known = [*STIMULUS_FIELDS, *listener_of(model).keywords]
    check_names(own, known, "A circuit's own parameters go in parameters={...}.")
    listener = listener_of(model, **own)
    return shift_curve(listener, stimulus, mistuning_pct, trials, seed, compare, progress)


def shift_curve(
    listener: Listener,
    stimulus: dict[str, Any],
    mistuning_pct: ArrayLike = MISTUNINGS_PCT,
    trials: int = 10,
    seed: int = 1,
    compare: bool = True,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Do what `mistuned` does, for a listener that is ready."""
    tones = listener.stimulus(**stimulus)
    mistunings = checked_mistunings(mistuning_pct)
    trials = whole("trials", trials)
    trials = trials if listener.is_random else 1
    seed = whole("seed", seed, at_least=0)

    with ThreadPoolExecutor(1) as beside:
        if compare:
            spinet_pct = beside.submit(spinet_shifts_pct, tones, mistunings, trials, seed)
        data = listener.shifts(Block(tones, tuple(mistunings), trials, seed), compare, progress)

    def summed_up(mean: str, sem: str, by_trial_pct: Floats) -> dict[str, Any]:
        means, sems = mean_and_sem(by_trial_pct)
        sems = sems if listener.is_random else np.where(np.isnan(means), np.nan, 0)
        return {mean: ("mistuning_pct", means), sem: ("mistuning_pct", sems)}

    columns = summed_up("shift_pct", "sem_pct", data["trial_shift_pct"].values)
    if "low_pitch_hz" in data:
        _warn_of_lead(tones.lead_s)
        low_pct = _low_pitch_shifts_pct(data["low_pitch_hz"].values, tones.f0_hz)
        columns |= summed_up("low_pitch_shift_pct", "low_pitch_sem_pct", low_pct)
    if compare:
        columns["spinet_shift_pct"] = "mistuning_pct", spinet_pct.result()
    run = flattened({"model": listener.name, "trials": trials, "seed": seed, "compare": compare})
    curve = xr.Dataset(
        columns | dict(data.items()),
        coords={"mistuning_pct": mistunings, "trial": np.arange(trials), **data.coords},
        attrs=flattened(tones) | data.attrs | run | {"made_by": "mistuned"},
    )
    return divided(curve, curve.attrs["k"]) if "k" in curve.attrs else curve


@repeats(mistuned)
def curve_again(saved: Saved) -> xr.Dataset:
    """Repeat a shift curve, with any listeners' points that it has."""
    data = saved.result
    again = shift_curve(
        listener_in(data),
        vars(stimulus_in(data)),
        data["mistuning_pct"].values,
        progress=saved.progress,
        **saved.picked("trials", "seed", "compare"),
    )
    return with_points(again, points) if (points := points_in(data)) else again


def _low_pitch_shifts_pct(pitches_hz: Floats, f0_hz: float) -> Floats:
    """Return how far low pitches lie from F0. An octave error is no shift."""
    ratio = pitches_hz / f0_hz
    return np.asarray(100 * (ratio / 2 ** np.round(np.log2(ratio)) - 1))


def _warn_of_lead(lead_s: float) -> None:
    """Say that the low pitch does not let go of a partial that starts early."""
    if lead_s:
        warnings.warn(
            f"The partial leads by {1e3 * lead_s:g} ms. For listeners that takes it out of the low "
            "pitch (Darwin & Ciocca 1992), but this model does not group by onset, so its low "
            "pitch may shift too far.",
            SpiketimeWarning,
            stacklevel=4,
        )
