"""Checks on a circuit that go beyond reading its file."""

from __future__ import annotations

from typing import Any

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
from spiketime.spikes.spikes import Spikes

_TYPICAL_S = {"tau": 1e-3, "T0": 5e-3}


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
    run(circuit, Spikes([], [], 1, 1e-2), engine=circuit.quickest_engine, **typical)

    heard = {OUT}
    for _ in circuit.gates:
        for gate in [circuit.gates[name] for name in heard - {NERVE}]:
            heard |= {gate.input, *(pathway.source for pathway in gate.pathways)}
    remarks = [f"gates.{x} never reaches {OUT!r}." for x in circuit.gates if x not in heard]
    remarks += [f"parameters.{x} is not used." for x in circuit.parameters if not circuit.uses(x)]
    if not (circuit.uses("tau") or crosses_channels(circuit)):
        remarks.append("No delay depends on tau, so it cannot find a pitch.")
    return remarks
