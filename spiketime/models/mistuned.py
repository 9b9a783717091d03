"""The pitch shift of a mistuned partial, in a spiking circuit and in SPINET."""

import dataclasses
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spiketime._checks import Floats, number, row, suggestion, whole
from spiketime._files import PathLike
from spiketime.errors import CircuitError, InputError, SpiketimeWarning
from spiketime.models import spinet
from spiketime.models.partial import MISTUNINGS_PCT, MistunedPartial
from spiketime.network.circuit import STANDARD_PARAMETERS, Circuit
from spiketime.network.circuit_file import load_circuit
from spiketime.network.conditions import conditions_of
from spiketime.network.run import Progress, check_engine, run

PAPER_K = 8.0  # fitted by eye to listeners' shifts for partial 5 (de Cheveigné 1999)


def mistuned(
    circuit: Circuit | PathLike = "three-pathway",
    *,
    mistuning_pct: ArrayLike = MISTUNINGS_PCT,
    trials: int = 10,
    seed: int = 1,
    engine: str = "brian2",
    target: str = "numpy",
    parameters: Mapping[str, Any] | None = None,
    k: float = PAPER_K,
    compare: bool = True,
    progress: Progress | None = None,
    **settings: Any,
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
    compare : bool
        Whether to run SPINET too.
    **settings
        Any field of `MistunedPartial`, such as `partial`, `f0_hz` or `fibres`.

    Returns
    -------
    Dataset
        `shift_pct` and its standard error `sem_pct`, in per cent of the in-tune frequency; both
        over k; `spinet_shift_pct`; each trial's shift and `counts`; and the grid's real delays and
        windows. Every setting is an attribute.

    Examples
    --------
    >>> data = mistuned(mistuning_pct=[-4, 4], engine="expected")
    >>> data.shift_pct.values.round()
    array([-8., 10.])
    """
    circuit = load_circuit(circuit)
    model = model_of(settings)
    mistunings = row("mistuning_pct", mistuning_pct, at_least=-50, at_most=50)
    if len(set(mistunings)) < len(mistunings):
        raise InputError(f"mistuning_pct={mistunings.tolist()} repeats a value. List each once.")
    trials, seed = whole("trials", trials), whole("seed", seed, at_least=0)
    k = number("k", k, above=0)
    check_engine(engine, target)
    noiseless = engine == "expected"
    trials = 1 if noiseless else trials
    values = circuit_values(circuit, model, mistunings, parameters)

    spikes = model.spikes(mistunings, trials=trials, seed=seed)
    options = {"engine": engine, "target": target, "seed": seed, "progress": progress}
    result = run(circuit, spikes, dt_s=model.step_s, **options, **values)  # type: ignore[arg-type]
    counts = result.counts.values.reshape(len(mistunings), trials, -1)
    shifts, at_edge = model.read(counts, values["tau"], mistunings, circuit.read)
    _warn_of_poor_readings(shifts, at_edge, circuit)
    mean, sem = mean_and_sem(shifts)
    sem = mean * 0 if noiseless else sem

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
    if compare:
        data["spinet_shift_pct"] = "mistuning_pct", [spinet_shift_pct(model, m) for m in mistunings]
    data.attrs = {
        **{name: value for name, value in dataclasses.asdict(model).items() if value is not None},
        **{f"circuit.{name}": float(x) for name, x in result.counts.coords.items() if not x.ndim},
        "circuit": circuit.name,
        "circuit_toml": circuit.text,
        "step_s": model.step_s,
        "trials": trials,
        "seed": seed,
        "engine": engine,
        "target": target,
        "k": k,
    }
    return data


def model_of(settings: Mapping[str, Any]) -> MistunedPartial:
    """Make the model, with a suggestion for any misspelt setting."""
    known = [field.name for field in dataclasses.fields(MistunedPartial)]
    for name in settings:
        if name not in known:
            raise InputError(
                f"Unknown setting {name!r}. {suggestion(name, known)} "
                "A circuit's own parameters go in parameters={...}."
            )
    return MistunedPartial(**settings)


def model_in(data: xr.Dataset) -> MistunedPartial:
    """Return the model that a result of `mistuned` came from."""
    names = (field.name for field in dataclasses.fields(MistunedPartial))
    return MistunedPartial(**{name: data.attrs[name] for name in names if name in data.attrs})


def circuit_values(
    circuit: Circuit,
    model: MistunedPartial,
    mistunings_pct: Floats,
    parameters: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Return checked values for the circuit: the sweep of tau, T0 if it has one, and the user's."""
    if not circuit.uses("tau"):
        raise CircuitError(f"{circuit.name} has no delay that depends on tau. Give a pathway one.")
    values = dict(parameters or {})
    for name, value in values.items():
        if name == STANDARD_PARAMETERS[0] or np.ndim(value):
            raise InputError(f"{name}={value} cannot be set: tau is swept, and nothing else is.")
    if circuit.uses("T0"):
        values.setdefault("T0", 1 / model.f0_hz)
    values["tau"] = model.taus_s(mistunings_pct)
    with warnings.catch_warnings(action="ignore", category=SpiketimeWarning):  # `run` will warn
        conditions_of(circuit, values, 1)
    return values


def mean_and_sem(shifts: Floats) -> tuple[Floats, Floats]:
    """Return the mean over the last axis and its standard error, leaving out NaN."""
    found = np.isfinite(shifts).sum(axis=-1)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = np.nansum(shifts, axis=-1) / found
        squares = np.nansum((shifts - mean[..., None]) ** 2, axis=-1)
        return mean, np.sqrt(squares / (found * (found - 1)))


def spinet_shift_pct(model: MistunedPartial, mistuning_pct: float) -> float:
    """Return SPINET's peak for the partial in the complex, less its peak for the partial alone.

    The sounds get SPINET's own rate and ramps. NaN means that the partial has no peak of its own.
    """
    true_hz = float(model.frequency_hz(mistuning_pct))
    if not spinet.LOW_HZ < true_hz < spinet.HIGH_HZ:
        return np.nan
    sounds = (model.sound(mistuning_pct, alone=x, rate_hz=spinet.RATE_HZ) for x in (False, True))
    in_complex_hz, alone_hz = (
        _SPINET.partial_hz(x.ramped(min(spinet.RAMP_S, x.duration_s / 2)), true_hz, model.f0_hz / 3)
        for x in sounds
    )
    return 100 * (in_complex_hz - alone_hz) / model.nominal_hz


_SPINET = spinet.Spinet()


def _warn_of_poor_readings(shifts: Floats, at_edge: np.ndarray, circuit: Circuit) -> None:
    for poor, share, what in (
        (np.isnan(shifts), 0, "the output does not vary with tau; they have no shift"),
        (at_edge, 0.1, f"the {circuit.read} lies at an end of the sweep; their shifts are bounds"),
    ):
        if poor.mean() > share:
            message = f"In {poor.sum()} of {poor.size} trials {what}."
            warnings.warn(message, SpiketimeWarning, stacklevel=3)
