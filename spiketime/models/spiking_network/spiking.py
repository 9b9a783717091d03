"""The spiking part: a sound, through the nerve and the network, to the counts of some gates."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import whole
from spiketime.ear.erb import erb_space
from spiketime.ear.nerve import Draw, Nerve
from spiketime.ear.presets import nerve_named
from spiketime.engines.streaming import streamed
from spiketime.errors import CircuitError
from spiketime.models.channels import fired_ahead
from spiketime.network.circuit_file import load_circuit
from spiketime.network.conditions import Conditions, conditions_of
from spiketime.readout.evidence import BIN_S, Evidence
from spiketime.sound.sound import Sound

if TYPE_CHECKING:
    from spiketime.models.spiking_network.model import Network

DT_S = 4e-5  # the step between the file's lags
PERIODS = "periods"
ESCAPE = "escape"
CUE = "cue"


def cfs_of(model: Network) -> Floats:
    """Return a model's CFs."""
    own = model.constants
    return np.array(model.cf_hz or erb_space(*own.span_hz, own.channels))


def conditions_for(model: Network, cue_hz: float | None = None) -> Conditions:
    """Return the values of all the circuit's parameters."""
    circuit = load_circuit(model.circuit)
    cue = {CUE: cue_hz} if cue_hz and CUE in circuit.parameters else {}
    return conditions_of(circuit, {**model.parameters, **cue}, len(cfs_of(model)), warn=False)


def value_of(model: Network, parameter: str) -> float:
    """Return one of the parameters that the ear or a read-out needs too."""
    return float(np.ravel(conditions_for(model).values.get(parameter, _shipped(parameter)))[0])


@cache
def _shipped(parameter: str) -> float:
    """Return the shipped file's value, for an edited copy that has dropped it."""
    return load_circuit("network").defaults[parameter]


def ear_of(model: Network, seed: int) -> tuple[Nerve, Draw]:
    """Return a model's nerve, and what it asks of that."""
    cf_hz = cfs_of(model)
    fibres = whole("fibres", value_of(model, "fibres")) * whole(
        "hair_cells", value_of(model, "hair_cells")
    )
    return nerve_named(model.nerve).at(cf_hz, model.constants.most_q10), Draw(cf_hz, fibres, seed)


def counts_of(
    model: Network,
    pieces: Iterable[Sound],
    gates: Sequence[str],
    seed: int,
    cue_hz: float | None = None,
) -> Iterator[dict[str, Ints]]:
    """Yield some gates' counts for each piece of a sound: shape (cells, bins)."""
    circuit = load_circuit(model.circuit)
    nerve, draw = ear_of(model, seed)
    return streamed(
        circuit,
        conditions_for(model, cue_hz),
        fired_ahead(nerve, nerve.stream_trials(pieces, draw)),
        gates,
        engine=model.engine or circuit.quickest_engine,
        dt_s=DT_S,
        bin_steps=round(BIN_S / DT_S),
        seed=seed,
    )


def escaping(model: Network, pieces: Iterable[Sound], seed: int, cf_hz: Floats | None) -> Floats:
    """Return how many spikes escape the period's veto in each channel, or in those near `cf_hz`."""
    circuit = load_circuit(model.circuit)
    if ESCAPE not in circuit.gates or not circuit.gates[ESCAPE].per_channel:
        raise CircuitError(
            f"{circuit.name} has no gate `{ESCAPE}` in each channel. Give that name to the gate "
            "whose spikes are to be counted."
        )
    own_hz = cfs_of(model)
    counts = np.zeros(len(own_hz))
    for piece in counts_of(model, pieces, [ESCAPE], seed):
        counts += piece[ESCAPE].reshape(len(own_hz), -1).sum(axis=1)
    if cf_hz is None:
        return counts
    return counts[np.unique(abs(np.log(cf_hz[:, None] / own_hz)).argmin(axis=1))]


def evidence_in(model: Network, counts: Ints) -> Evidence:
    """Return the period cells' counts, beside as many as would keep a line always open."""
    pitches_hz = model.pitches_hz(0, 0)
    by_pitch = counts.reshape(-1, len(pitches_hz), counts.shape[1]).sum(axis=0).T.astype(float)
    held_s = value_of(model, "held") or _shipped("held")
    return Evidence(pitches_hz, by_pitch, np.full(len(by_pitch), BIN_S / held_s))
