"""What the controls ask for: one shift curve, its name, and the command that repeats it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import xarray as xr

import spiketime as st
from spiketime.app.controls import MISTUNINGS_PCT, Parameters, Stimulus
from spiketime.app.exports import command
from spiketime.app.folder import Folder
from spiketime.app.work import Progress


class Offer(NamedTuple):
    """A model on the page."""

    label: str
    trials: int
    is_slow: bool  # so that one trial is shown before the curve


MODELS = {
    "paper": Offer("Paper's model", trials=10, is_slow=False),
    "population": Offer("Population", trials=4, is_slow=True),
}


@dataclass(frozen=True, kw_only=True)
class Question:
    """Questions are equal if they have the same curve."""

    model: str
    source: str  # an edited circuit's file is named after its text
    parameters: tuple[tuple[str, str], ...]
    stimulus: tuple[tuple[str, Any], ...]
    circuit: st.Circuit = field(compare=False)
    mistuning_pct: float = field(compare=False)  # of the trial that is shown
    name: str = field(compare=False)
    command: str = field(compare=False)
    positions: dict[str, Any] = field(compare=False)  # of the controls, fit for JSON

    @classmethod
    def of(
        cls, model: str, source: str, circuit: st.Circuit, stimulus: Stimulus, sliders: Parameters
    ) -> Question:
        """Read the controls."""
        settings = [f"{name}={value}" for name, value in sliders.changed().items()]
        changes = [f"{name}={value}" for name, value in stimulus.options().items()]
        return cls(
            model=model,
            source=source,
            parameters=tuple(sliders.changed().items()),
            stimulus=tuple(stimulus.fields().items()),
            circuit=circuit,
            mistuning_pct=stimulus.mistuning.value,
            name=", ".join([model, circuit.name, *settings, *changes]),
            command=command(
                "mistuned",
                model=model,
                circuit=source,
                engine=circuit.quickest_engine,
                set=settings,
                **stimulus.options(),
                trials=MODELS[model].trials,
                close_up=stimulus.mistuning.value,
            ),
            positions={
                "model": model,
                "circuit": circuit.name,
                "stimulus": stimulus.positions(),
                "parameters": sliders.positions(),
            },
        )

    @classmethod
    def recalled(cls, positions: dict[str, Any], folder: Folder) -> Question | None:
        """Ask again what the browser kept. It goes through the controls, so any values are safe."""
        source = folder.source_of(positions["circuit"])
        if source is None or positions["model"] not in MODELS:
            return None
        circuit = st.load_circuit(source)
        stimulus, sliders = Stimulus(lambda _: None), Parameters(lambda _: None)
        stimulus.restore(positions["stimulus"])
        sliders.follow(circuit, afresh=True)
        sliders.restore(positions["parameters"])
        return cls.of(positions["model"], source, circuit, stimulus, sliders)

    def curve(self, progress: Progress, **less: Any) -> xr.Dataset:
        """Run the model; with other trials or mistunings, if any are given."""
        run = {"mistuning_pct": MISTUNINGS_PCT, "trials": MODELS[self.model].trials, **less}
        run |= {"compare": False, "progress": progress, **dict(self.stimulus)}
        run |= {"engine": self.circuit.quickest_engine, "parameters": dict(self.parameters)}
        return st.mistuned(self.circuit, model=self.model, **run)
