"""De Cheveigné's (1999) model: one channel, an array of one circuit, and the period handed in."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from spiketime._base.aliases import Floats, Progress
from spiketime._base.checks import number, settle
from spiketime._base.constants import fitted
from spiketime._base.settings import Settings, flattened, nested
from spiketime.engines.run import check_engine, run
from spiketime.errors import InputError
from spiketime.models.listener import Block, Listener, Look
from spiketime.models.partial.doubts import (
    warn_if_unheard,
    warn_of_poor_readings,
    warn_of_working_range,
)
from spiketime.models.partial.low_pitch import low_pitches_hz
from spiketime.models.partial.procedure import PROCEDURE_FIELDS, Procedure, procedure_in
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import load_circuit, parse_circuit
from spiketime.network.conditions import CHANNEL, Parameters
from spiketime.sound.mistuned import MistunedComplex

_LOW_PITCH_TRIALS = 4  # give a standard error of about 0.02 %


@dataclass(frozen=True, kw_only=True)
class Paper(Listener):
    """A circuit, how it is run, and the settings of the `Procedure` that feeds and reads it."""

    NAME: ClassVar[str] = "paper"
    usual_stimulus: ClassVar[Mapping[str, Any]] = {}

    circuit: Circuit
    parameters: Parameters = field(default_factory=dict)
    engine: str = "brian2"
    target: str = "numpy"
    k: float = fitted(8.0, "The shift's divisor", to="listeners' partial 5, by de Cheveigné's eye")
    estimate_t0: bool = False
    settings: Settings

    def __post_init__(self) -> None:
        engine = self.circuit.quickest_engine if self.engine is None else self.engine
        settle(self, engine=engine, k=number("k", self.k, above=0))
        check_engine(self.engine, self.target)
        if self.estimate_t0 and (not self.circuit.uses("T0") or "T0" in self.parameters):
            raise InputError(
                f"{self.circuit.name} has no T0 left to estimate. Drop one of the two options."
            )

    @classmethod
    def of(cls, circuit: Any = "three-pathway", **keywords: Any) -> Paper:
        """Make it from its own keywords and the procedure's, all together."""
        settings = {name: keywords.pop(name) for name in PROCEDURE_FIELDS if name in keywords}
        return cls(circuit=load_circuit(circuit), settings=settings, **keywords)

    @classmethod
    def saved_in(cls, curve: xr.Dataset) -> Paper:
        """Return the model that a result of `mistuned` came from."""
        saved = nested(curve.attrs)
        circuit = parse_circuit(saved["circuit_toml"], name=saved["circuit"])
        own = {name: saved[name] for name in _HOW_IT_RUNS if name in saved}
        return cls(circuit=circuit, settings=procedure_in(curve).settings, **own)

    @property
    def name(self) -> str:
        """What tables and figures call the model."""
        return self.NAME

    @property
    def keywords(self) -> dict[str, Any]:
        """Its own, and the procedure's."""
        own = {name: getattr(self, name) for name in ("circuit", *_HOW_IT_RUNS)}
        return own | {name: getattr(Procedure, name) for name in PROCEDURE_FIELDS} | self.settings

    @property
    def is_random(self) -> bool:
        """The expected engine has no noise."""
        return self.engine != "expected"

    def stimulus(self, **fields: Any) -> MistunedComplex:
        """Return a complex, unless the procedure's settings do not suit it."""
        return Procedure(super().stimulus(**fields), **self.settings).tones

    def shifts(self, block: Block, compare: bool, progress: Progress | None) -> xr.Dataset:
        """Run all mistunings and trials in one network."""
        procedure = Procedure(block.stimulus, **self.settings)
        mistunings = np.array(block.mistunings_pct)
        values = procedure.values(self.circuit, mistunings, self.parameters)
        spikes = procedure.spikes(mistunings, trials=block.trials, seed=block.seed)
        wants_low_pitch = compare or self.estimate_t0

        # The low pitch is compiled code, which runs on another core while Brian2 holds this one.
        with ThreadPoolExecutor(1) as beside:
            if wants_low_pitch:
                low_hz = beside.submit(self._low_pitches_hz, procedure, block)
            if self.estimate_t0:
                values["T0"] = _periods_s(low_hz.result())
            values |= {"engine": self.engine, "target": self.target, "progress": progress}
            result = run(self.circuit, spikes, dt_s=procedure.step_s, seed=block.seed, **values)

        counts = result.counts.values.reshape(len(mistunings), block.trials, -1)
        shifts_pct, at_edge = procedure.read(counts, values["tau"], mistunings, self.circuit.read)
        if warn_if_unheard(procedure, spikes, mistunings):
            shifts_pct[:] = np.nan
            at_edge[:] = False
        else:
            warn_of_poor_readings(shifts_pct, at_edge, self.circuit)
            passing = counts.sum(axis=(0, 1)) / len(spikes)
            warn_of_working_range(self.circuit, passing, procedure.fibres)

        by_trial = ("mistuning_pct", "trial")
        variables = {
            "trial_shift_pct": (by_trial, shifts_pct),
            "at_edge": (by_trial, at_edge),
            "counts": ((*by_trial, "tau"), counts),
        }
        data = xr.Dataset(variables, coords={"tau": values["tau"]}).merge(result.grid)
        if wants_low_pitch:
            data["low_pitch_hz"] = ("mistuning_pct", "low_pitch_trial"), low_hz.result()
        data.attrs = {
            **flattened(procedure.settings),
            **{
                f"circuit.{name}": float(x)
                for name, x in result.counts.coords.items()
                if not x.ndim
            },
            "circuit": self.circuit.name,
            "circuit_toml": self.circuit.text,
            "step_s": procedure.step_s,
            **flattened({name: getattr(self, name) for name in _HOW_IT_RUNS}),
            "estimate_t0": self.estimate_t0,
        }
        return data

    def check_look(self) -> None:
        """Refuse an engine that has no spikes."""
        if not self.is_random:
            raise InputError("The expected engine has no spikes to show. Use event or brian2.")

    def look(self, curve: xr.Dataset, mistuning_pct: float) -> Look:
        """Run the circuit at the delay that was read, or at the true period if none was."""
        procedure = procedure_in(curve)
        seed = int(curve.attrs["seed"])
        first = curve.sel(mistuning_pct=mistuning_pct, trial=0)
        true_hz = float(procedure.tones.frequency_hz(mistuning_pct))
        heard_hz = true_hz + first["trial_shift_pct"].item() / 100 * procedure.tones.nominal_hz
        true_s = procedure.valley / true_hz
        read_s = procedure.valley / heard_hz

        values = procedure.values(self.circuit, [mistuning_pct], self.parameters)
        values["tau"] = true_s if np.isnan(read_s) else read_s
        if self.estimate_t0:
            values["T0"] = 1 / first["low_pitch_hz"].values[0]
        spikes = procedure.spikes([mistuning_pct], trials=1, seed=seed)
        values |= {"engine": self.circuit.quickest_engine, "record": True}
        gate = run(self.circuit, spikes, dt_s=procedure.step_s, seed=seed, **values)
        taus_s, output = procedure.smoothed(first["counts"].values, curve["tau"].values)
        return Look(taus_s, output, true_s, read_s, gate, start_s=procedure.discard_s)

    def _low_pitches_hz(self, procedure: Procedure, block: Block) -> Floats:
        """It takes the whole nerve, so a mere comparison gets few trials; a slow nerve's, none."""
        trials = block.trials
        if not self.estimate_t0:
            trials = min(trials, _LOW_PITCH_TRIALS) if procedure.ear.is_fast else 0
        mistunings = np.array(block.mistunings_pct)
        return low_pitches_hz(procedure, mistunings, trials, block.seed, not self.is_random)


_HOW_IT_RUNS = ("parameters", "engine", "target", "k", "estimate_t0")


def _periods_s(low_pitches_hz: Floats) -> xr.DataArray:
    if np.isnan(low_pitches_hz).any():
        raise InputError(
            "Some trials have no low pitch to give T0. Lengthen the sound, or raise its level."
        )
    return xr.DataArray(1 / low_pitches_hz.ravel(), dims=CHANNEL)
