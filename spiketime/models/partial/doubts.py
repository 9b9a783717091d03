"""When a valley says nothing of the partial's pitch, or may mislead."""

from __future__ import annotations

import warnings

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.errors import SpiketimeWarning
from spiketime.models.partial.procedure import Procedure
from spiketime.network.circuit import Circuit
from spiketime.sound.mistuned import partial_audibility
from spiketime.spikes.spikes import Spikes

_BY_CHANCE = 1e-3  # how seldom spikes that ignore the partial may seem to lock to it
# Shares of the spikes. With the shipped cell, the shift changes sign where about half pass.
_MOST_PASSING = 0.4
_LEAST_PASSING = 0.002


def warn_if_unheard(procedure: Procedure, spikes: Spikes, mistunings_pct: Floats) -> bool:
    """Return whether the spikes of these mistunings tell nothing of the partial, and say why."""
    level = partial_audibility(procedure.tones, procedure.ear.losses_db)
    if not level.is_inaudible and _locks(spikes, procedure.tones.frequency_hz(mistunings_pct)):
        return False
    why = (
        "the fibres lock to the partial no better than by chance. Choose a lower partial or a CF "
        "nearer to it, or use more fibres or trials."
    )
    if level.is_faint:
        why = level.explanation("the partial")
    warnings.warn(f"No shift: {why}", SpiketimeWarning, stacklevel=4)
    return True


def warn_of_poor_readings(shifts: Floats, at_edge: np.ndarray, circuit: Circuit) -> None:
    """Warn of trials whose output has no valley within the sweep."""
    for poor, share, what in (
        (np.isnan(shifts), 0, "the output does not vary with tau; they have no shift"),
        (at_edge, 0.1, f"the {circuit.read} lies at an end of the sweep; their shifts are bounds"),
    ):
        if poor.mean() > share:
            message = f"In {poor.sum()} of {poor.size} trials {what}."
            warnings.warn(message, SpiketimeWarning, stacklevel=4)


def warn_of_working_range(circuit: Circuit, passing: Floats, fibres: int) -> None:
    """Warn if the shares of spikes that pass, over the delays, show a circuit far out of its range.

    One spike of an ideal veto stops its input. A cell sums its inhibition, and where that is weak,
    it takes both delayed pathways at once to stop a spike, which turns the shift around.
    """
    cells = [gate for gate in circuit.gates.values() if gate.neuron]
    is_inhibited = any(pathway.role == "veto" for gate in cells for pathway in gate.pathways)
    if passing.max() < _LEAST_PASSING:
        fault = "passes next to no spikes, so its shift is noise"
    elif is_inhibited and passing.min() > _MOST_PASSING:
        fault = (
            f"passes {100 * passing.min():.0f} % of the spikes even in its valley. Inhibition so "
            "weak can give the shift the wrong sign"
        )
    else:
        return
    warnings.warn(
        f"With {fibres} fibres a gate, {circuit.name} is far from its working range: it {fault}. "
        "Change the fibres, or the circuit's weights, until about a quarter pass.",
        SpiketimeWarning,
        stacklevel=4,
    )


def _locks(spikes: Spikes, true_hz: Floats) -> bool:
    """Apply Rayleigh's test to a run of channels for each frequency, all at once."""
    from scipy.special import gammaincc

    run = spikes.cells // (spikes.n_cells // len(true_hz))
    taper = np.sin(np.pi * spikes.times_s / spikes.duration_s) ** 2  # keeps the mean rate out
    phases = 2 * np.pi * true_hz[run] * spikes.times_s
    cosines, sines = (np.bincount(run, taper * wave(phases)) for wave in (np.cos, np.sin))
    rayleighs = (cosines**2 + sines**2) / np.maximum(np.bincount(run, taper**2), 1e-12)
    return bool(gammaincc(len(true_hz), rayleighs.sum()) < _BY_CHANCE)
