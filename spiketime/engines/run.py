"""Running a circuit on spikes, with any engine."""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from spiketime._base.checks import choice
from spiketime._base.files import PathLike
from spiketime.engines.plan import DT_S, Plan
from spiketime.engines.result import Result, result_of
from spiketime.errors import InputError
from spiketime.network.circuit import Circuit
from spiketime.network.circuit_file import load_circuit
from spiketime.network.conditions import conditions_of
from spiketime.spikes.spikes import Spikes

if TYPE_CHECKING:
    from spiketime.engines.brian.network import CircuitNetwork

ENGINES = ("brian2", "event", "expected")
TARGETS = ("numpy", "cython", "cpp_standalone")
Progress = Callable[[float], None]


def run(
    circuit: Circuit | PathLike,
    spikes: Spikes,
    /,
    *,
    engine: str = "brian2",
    dt_s: float = DT_S,
    bin_s: float | None = None,
    record: bool = False,
    seed: int = 0,
    target: str = "numpy",
    progress: Progress | None = None,
    **parameters: Any,
) -> Result:
    """Put spikes through a circuit, and count what leaves its gate "out".

    Parameters
    ----------
    circuit : Circuit, str or path
    spikes : Spikes
        Each channel feeds its own copy of the circuit.
    engine : {"brian2", "event", "expected"}
        A Brian2 network; compiled code that gives the same counts much sooner; or the mean count
        over all the spikes that `fire` could have drawn.
    dt_s : float
        The time step.
    bin_s : float, optional
        Count in bins of this length, a whole number of steps, and not only in all.
    record : bool
        Keep the spikes that each gate passed. Nothing may be swept.
    seed : int
        Fixes the jitter and failures of pathways, alike on every engine.
    target : {"numpy", "cython", "cpp_standalone"}
        Brian2's code generation. The last two need a C++ compiler.
    progress : callable, optional
        Called now and then with the fraction done.
    **parameters
        The circuit's parameters, as SI numbers, quantities or text such as "50 us".
        A sequence is swept, against every other sequence. A DataArray over `channel` gives each
        channel its own value.

    Examples
    --------
    >>> spikes = Spikes([0.001, 0.003], [0, 1], n_cells=2, duration_s=0.01)
    >>> run("cancellation", spikes, tau=[1e-3, 2e-3], engine="event").counts.values
    array([2, 1])
    """
    check_engine(engine, target)
    plan = _plan(circuit, spikes, parameters, record, dt_s=dt_s, bin_s=bin_s, seed=seed)
    progress = progress or (lambda fraction: None)
    counts: np.ndarray
    passed: Mapping[str, Spikes] = {}
    # Each engine is imported only when used: Brian2 alone takes over a second.
    if engine == "brian2":
        from spiketime.engines.brian import engine as brian

        return brian.run(plan, spikes, record, target, progress)
    if engine == "event":
        from spiketime.engines.event import engine as event

        counts, passed = event.run(plan, spikes, record)
    else:
        from spiketime.engines import expected

        if record:
            raise InputError("The expected engine has no spikes to record. Use the event engine.")
        counts = expected.run(plan, spikes, progress)
    progress(1.0)
    return result_of(plan, spikes, engine, counts, passed)


def summed_counts(
    circuit: Circuit | PathLike,
    spikes: Spikes,
    groups: int,
    parameters: Mapping[str, Any],
    engine: str,
    **grid: Any,
) -> np.ndarray:
    """Return binned counts, summed within equal `groups` of channels: (groups, sweep, bins)."""
    if engine == "event":  # it sums as it goes, and so never holds every channel's counts
        from spiketime.engines.event import engine as event

        plan = _plan(circuit, spikes, parameters, False, **grid)
        return event.count(plan, event.pack(spikes, plan.dt_s), groups)
    counts = run(circuit, spikes, engine=engine, **grid, **parameters).counts.values
    return np.asarray(counts.reshape(groups, -1, *counts.shape[-2:]).sum(axis=1))


def build_network(
    circuit: Circuit | PathLike,
    spikes: Spikes,
    /,
    *,
    dt_s: float = DT_S,
    bin_s: float | None = None,
    record: bool = False,
    seed: int = 0,
    target: str | None = "numpy",
    **parameters: Any,
) -> "CircuitNetwork":
    """Build the Brian2 network that `run` would, for you to extend and run.

    The arguments are those of `run`. `target` is "numpy", "cython", or None to build on the device
    and with the preferences that Brian2 has now.
    """
    if target is not None:
        choice("target", target, TARGETS[:2])
    plan = _plan(circuit, spikes, parameters, record, dt_s=dt_s, bin_s=bin_s, seed=seed)
    from spiketime.engines.brian import engine as brian

    return brian.build(plan, spikes, record, target)


def check_engine(engine: str, target: str = "numpy") -> None:
    """Refuse an unknown engine, or a target that it would ignore."""
    choice("engine", engine, ENGINES)
    if choice("target", target, TARGETS) != "numpy" and engine != "brian2":
        raise InputError(f"target={target!r} belongs to the brian2 engine. Drop it for {engine}.")


def _plan(
    circuit: Circuit | PathLike,
    spikes: Spikes,
    parameters: Mapping[str, Any],
    record: bool,
    **grid: Any,
) -> Plan:
    if not isinstance(spikes, Spikes):
        raise InputError(f"Got a {type(spikes).__name__} for spikes. Make them with fire(drive).")
    circuit = load_circuit(circuit)
    conditions = conditions_of(circuit, parameters, spikes.n_channels)
    if record and math.prod(conditions.shape[1:]) > 1:
        raise InputError(f"record=True keeps one condition. Give one {conditions.swept[0]}.")
    return Plan(circuit, conditions, spikes.duration_s, **grid)
