"""Checks on a circuit that go beyond reading its file."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from spiketime._base.checks import suggestion
from spiketime.engines.run import run
from spiketime.errors import CircuitError
from spiketime.network.circuit import (
    NERVE,
    OUT,
    STANDARD_PARAMETERS,
    Circuit,
    crosses_channels,
    uses_of,
)
from spiketime.network.gate_file import FIBRE_TYPES
from spiketime.spikes.spikes import Spikes

_TYPICAL_S = {"tau": 1e-3, "T0": 5e-3}
_CHANNELS = 8


def remarks_on(circuit: Circuit) -> list[str]:
    """Try a circuit at typical delays, raising its faults; return what merely looks unintended."""
    known = [*STANDARD_PARAMETERS, *circuit.defaults]
    for place, name in uses_of(circuit):
        if name not in known:
            raise CircuitError(
                f"{circuit.name}: {place}: {name!r} has no default under [parameters]. "
                f"{suggestion(name, known)}"
            )
    typical: dict[str, Any] = {
        x: s for x, s in _TYPICAL_S.items() if circuit.uses(x) and x not in circuit.defaults
    }
    run(circuit, _silent_fibres(circuit), engine=circuit.quickest_engine, **typical)

    heard = {OUT, *(name for name, gate in circuit.gates.items() if gate.axes)}  # arrays are read
    for _ in circuit.gates:
        for gate in [circuit.gates[name] for name in heard - {NERVE}]:
            heard |= {pathway.source for pathway in gate.afferents}
    remarks = [f"gates.{x} never reaches {OUT!r}." for x in circuit.gates if x not in heard]
    in_neurons = {
        x for gate in circuit.gates.values() if gate.neuron for x in gate.neuron.parameters
    }
    unused = [x for x in circuit.parameters if not circuit.uses(x) and x not in in_neurons]
    remarks += [f"parameters.{name} is not used." for name in unused]
    if not (circuit.uses("tau") or crosses_channels(circuit) or circuit.is_network):
        remarks.append("No delay depends on tau, so it cannot find a pitch.")
    return remarks


def _silent_fibres(circuit: Circuit) -> Spikes:
    """Return a short silence, from enough fibres of every ear and type for any pathway's count."""
    if not circuit.is_network:
        return Spikes([], [], 1, 1e-2)
    counts = [
        x.count for gate in circuit.gates.values() for x in gate.afferents if x.source == NERVE
    ]
    most = max([1, *(int(count(circuit.defaults)) for count in counts)])
    kinds = list(itertools.product(("left", "right"), FIBRE_TYPES)) * most
    cf_hz = np.geomspace(500, 2000, _CHANNELS)
    ears, types = np.array(kinds * _CHANNELS).T
    return Spikes([], [], len(ears), 1e-2, cf_hz=cf_hz, columns={"ear": ears, "fibre_type": types})
