"""The models that have a name."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Callable
from functools import partial
from typing import Any

import xarray as xr

from spiketime._base.checks import choice
from spiketime._base.files import PathLike
from spiketime._base.settings import Settings, author_of, field_names, nested, rebuilt
from spiketime.errors import InputError
from spiketime.models.binaural import Binaural, is_binaural_model
from spiketime.models.listener import Listener, ModelListener
from spiketime.models.low_pitch.sacf import Sacf
from spiketime.models.low_pitch.sieve import Sieve
from spiketime.models.low_pitch.spiking import Spiking
from spiketime.models.low_pitch.spinet import Spinet
from spiketime.models.partial.paper import Paper
from spiketime.models.population.model import Population
from spiketime.models.spiking_network.model import Network, is_whole_model
from spiketime.models.template.periodicity import Periodicity
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import load_circuit
from spiketime.readout.model import PitchModel

# Each takes its model's parameters as keywords.
MODELS: dict[str, Callable[..., PitchModel]] = {
    "cancellation": partial(Spiking, circuit="cancellation"),
    "coincidence": partial(Spiking, circuit="coincidence"),
    "sacf": Sacf,
    "spinet": Spinet,
    "template": Periodicity,
    "sieve": Sieve,
    "population": Population,
    "network": Network,
    "binaural": Binaural,
}


PAPER = Paper.NAME  # is handed the period, so it judges a partial and gives no pitch of its own


def is_circuit_file(model: object) -> bool:
    """Return whether a model is given as the path of a circuit."""
    return isinstance(model, str | os.PathLike) and os.fspath(model).lower().endswith(".toml")


def is_paper(model: object) -> bool:
    """Return whether a model is named as the paper's, and refuse a name that is no model's."""
    is_named = isinstance(model, str) and not is_circuit_file(model)
    return is_named and choice("model", model, [PAPER, *MODELS]) == PAPER


def model_of(model: PathLike | PitchModel | Circuit, **settings: Any) -> PitchModel:
    """Return the model that a name or a circuit stands for, with any other settings."""
    if isinstance(model, PitchModel):
        return dataclasses.replace(model, **settings) if settings else model  # type: ignore[type-var]
    if is_circuit_file(model):
        model = load_circuit(model)
    if isinstance(model, Circuit) and is_binaural_model(model):
        return Binaural(model, **settings)
    if isinstance(model, Circuit):
        return (Network if is_whole_model(model) else Spiking)(model, **settings)
    if isinstance(model, type):
        raise InputError(f"{model.__name__} is a class. Give an instance: {model.__name__}().")
    return MODELS[choice("model", model, MODELS)](**settings)


def model_in(settings: Settings) -> PitchModel:
    """Return the model that a result's settings describe."""
    classes = {type(model).__name__: type(model) for model in map(model_of, MODELS)}
    return rebuilt(classes[choice("model", settings.get("model_class"), classes)], settings)


def own_listener(model: PitchModel) -> ModelListener | None:
    """Return what answers for a model in the tasks on a partial, if it can hear one out."""
    author = author_of(model, "hear_partial")
    if author is PitchModel:
        return None
    # A parent's listener must not go round the `hear_partial` that a subclass has written.
    listener: ModelListener = vars(author).get("as_listener", ModelListener)(model)
    return listener


def pitch_settings(model: PitchModel) -> list[str]:
    """Return those of a model's settings that bear on the low pitch."""
    listener = own_listener(model)
    return [x for x in field_names(model) if not (listener and x in listener.partial_only)]


def hearing_listener(model: str | PitchModel, **settings: Any) -> ModelListener:
    """Return the listener of a model that hears sounds, or refuse one that cannot hear out."""
    built = model_of(model, **settings)
    if listener := own_listener(built):
        return listener
    able = [name for name in MODELS if own_listener(model_of(name))]
    raise InputError(
        f"{built.name} gives one pitch for a whole sound, and hears out no partial. Give "
        f"{' or '.join(able)}, or a model that has a hear_partial."
    )


def listener_of(model: str | PitchModel | Listener, **settings: Any) -> Listener:
    """Return the paper's model, or the listener of any other. `settings` are the model's own."""
    if isinstance(model, Listener):
        return model
    if is_paper(model):
        return Paper.of(**settings)
    return hearing_listener(model, **settings)


def listener_in(curve: xr.Dataset) -> Listener:
    """Return the listener that a result of `mistuned` came from."""
    if "model_class" in curve.attrs:
        return hearing_listener(model_in(nested(curve.attrs)))
    return Paper.saved_in(curve)


def name_in(curve: xr.Dataset) -> str:
    """Return the name of a shift curve's model. A released file has at most its class."""
    return str(curve.attrs.get("model") or curve.attrs.get("model_class", PAPER).lower())
