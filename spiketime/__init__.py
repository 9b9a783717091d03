"""Simulate how the timing of nerve spikes becomes pitch.

The names in `__all__`, here and in `spiketime.plot`, are the public interface. Each is imported
when it is first used, so that the command line starts at once.
"""

import importlib
from pathlib import Path
from typing import Any

__version__ = "0.1.0"

# In a checkout, `circuits` and `experiments` stand beside this folder; installed, inside it.
_CHECKOUT = Path(__file__).parent.parent
if (_CHECKOUT / "pyproject.toml").is_file() and (_CHECKOUT / "circuits").is_dir():
    __path__.append(str(_CHECKOUT))

_PUBLIC = {
    "errors": "CircuitError InputError MissingExtraError SpiketimeError SpiketimeWarning",
    "sound.classics": "am_tone chord clicks glide plomp_complex qfm_tone shepard_tone voice",
    "sound.editing": "join mix silence",
    "sound.noise": "am_noise comb_noise noise rippled_noise",
    "sound.files": "AudioFile read_sound write_sound",
    "sound.sound": "Sound",
    "sound.tones": "harmonic_complex partials tone",
    "spikes.spikes": "Spikes stack",
    "spikes.neo": "from_neo to_neo",
    "spikes.statistics": "intervals_s psth vector_strength",
    "ear.cochlea": "Cochlea",
    "ear.erb": "erb_hz erb_space",
    "ear.fibres": "fire",
    "ear.haircell": "HairCell",
    "ear.zilany": "fire_zilany",
    "network.brian.exchange": "from_brian2 to_brian2",
    "network.circuit": "Circuit",
    "network.circuit_file": "list_circuits load_circuit parse_circuit",
    "network.result": "Result",
    "network.run": "build_network run",
    "models.artstream.model": "Artstream",
    "models.artstream.streams": "streams",
    "models.hearing_out": "hear_out",
    "models.mistuned": "mistuned",
    "models.partial": "MistunedPartial",
    "models.pitch": "Pitch pitch",
    "models.sacf": "Sacf",
    "models.sieve": "Sieve",
    "models.spiking": "Spiking",
    "models.template.early": "EarlyStage",
    "models.template.learning": "Template learn_template",
    "models.template.matrix": "coincidence_matrix spiking_matrix",
    "models.template.periodicity": "Periodicity",
    "models.template.residue": "residue",
    "models.template.sieve": "separate",
    "models.track": "pitch_track",
    "models.spinet": "Spinet",
    "lab.explore": "explore",
    "lab.points": "fit_k read_points",
    "lab.results": "load save",
    "lab.spike_files": "read_spikes write_spikes",
    "lab.sweep.running": "sweep",
    "lab.topologies": "topologies",
    "experiments.catalogue": "list_experiments reproduce",
    "experiments.listeners.board": "listeners",
    "experiments.rerun": "rerun",
}
_HOMES = {name: module for module, names in _PUBLIC.items() for name in names.split()}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "plot":
        return importlib.import_module("spiketime.plot")
    if name not in _HOMES:
        raise AttributeError(f"module 'spiketime' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"spiketime.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "plot"]
