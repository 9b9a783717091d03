"""A circuit as a Brian2 script to take away."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from spiketime._base.files import PathLike, buffered, write_text
from spiketime.engines.plan import DT_S
from spiketime.engines.run import heard_by
from spiketime.engines.wiring.plan import NetworkPlan
from spiketime.errors import InputError
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import RESERVED, load_circuit
from spiketime.network.conditions import conditions_of
from spiketime.spikes.spikes import Spikes


def export_brian2(
    circuit: Circuit | PathLike,
    spikes: Spikes,
    folder: PathLike,
    /,
    *,
    dt_s: float = DT_S,
    seed: int = 0,
    **parameters: Any,
) -> Path:
    """Write a circuit as a script that needs only Brian2 and NumPy, and return its path.

    The folder gets `run.py`, and `network.npz` with the input spikes and the wiring. The script
    draws a raster, and last prints how many spikes left the gate "out": as many as `run` counts
    on Brian2 with the same arguments.

    Parameters
    ----------
    circuit : Circuit, str or path
    spikes : Spikes
    folder : str or path
    dt_s, seed, **parameters
        As in `run`.

    Examples
    --------
    >>> import tempfile
    >>> spikes = Spikes([0.001, 0.003], [0, 1], n_cells=2, duration_s=0.01)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     export_brian2("cancellation", spikes, folder, tau="2 ms").name
    'run.py'
    """
    if taken := parameters.keys() & set(RESERVED):
        raise InputError(f"{min(taken)} has no part in a script. Drop it.")
    circuit = load_circuit(circuit)
    spikes = heard_by(circuit, spikes)
    conditions = conditions_of(circuit, parameters, spikes.n_channels)
    plan = NetworkPlan(circuit, conditions, spikes, False, dt_s=dt_s, seed=seed)
    from spiketime.engines.brian.script.whole import DATA_FILE, script_of, stand_alone
    from spiketime.engines.brian.settings import alone

    with alone(circuit, "numpy"):
        script = script_of(plan, to_draw=True)
    with buffered(Path(folder, DATA_FILE)) as file:
        np.savez_compressed(file, **script.data)  # type: ignore[arg-type]
    return write_text(Path(folder, "run.py"), stand_alone(plan, script))
