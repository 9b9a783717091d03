"""Running a circuit on spikes, with any engine."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from spiketime._base.aliases import Progress
from spiketime._base.checks import choice
from spiketime._base.files import PathLike
from spiketime._base.repeating import Saved, repeats
from spiketime.engines.interface import Engine
from spiketime.engines.labelling import by_trial_and_channel, network_result, result_of
from spiketime.engines.plan import DT_S, Plan
from spiketime.engines.result import Result
from spiketime.engines.wiring.layout import runs_as_network
from spiketime.engines.wiring.plan import NetworkPlan
from spiketime.errors import InputError
from spiketime.network.circuit import STANDARD_PARAMETERS, Circuit, crosses_channels
from spiketime.network.circuit_file import load_circuit
from spiketime.network.conditions import CHANNEL, Parameters, conditions_of
from spiketime.spikes.joining import separate_trials
from spiketime.spikes.provenance import table_of
from spiketime.spikes.spikes import Spikes, from_onset
from spiketime.spikes.structure import warn_of_pooling

if TYPE_CHECKING:
    from spiketime.engines.brian.simulation import CircuitNetwork

TARGETS = ("numpy", "cython", "cpp_standalone")
_last_plan: dict[object, NetworkPlan] = {}


# Each engine is imported only when used: Brian2 alone takes over a second.
def _brian2(target: str) -> Engine:
    from spiketime.engines.brian.engine import BrianEngine

    return BrianEngine(target)


def _event(target: str) -> Engine:
    from spiketime.engines.event.engine import EventEngine

    return EventEngine()


def _expected(target: str) -> Engine:
    from spiketime.engines.expected import ExpectedEngine

    return ExpectedEngine()


ENGINES = {"brian2": _brian2, "event": _event, "expected": _expected}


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
        Each channel feeds its own gates, from time 0, and no spike passes between trials. A
        circuit of format 2 takes a recording's trials and CFs apart; see also `Spikes.pools`.
    engine : {"brian2", "event", "expected"}
        A Brian2 network; compiled code that gives the same counts much sooner; or the mean count
        over all the spikes that `fire` could have drawn.
    dt_s : float
        The time step.
    bin_s : float, optional
        Count in bins of this length, a whole number of steps, and not only in all.
    record : bool
        Keep the spikes that each gate passed, and what it probes. Nothing may be swept.
    seed : int
        Fixes the wiring, jitter and failures, alike on every engine, and each engine's noise.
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
    circuit = load_circuit(circuit)
    spikes = heard_by(circuit, spikes)
    plan = plan_of(circuit, spikes, parameters, record=record, dt_s=dt_s, bin_s=bin_s, seed=seed)
    return _result(plan, spikes, engine, target, record, progress)


def one_trial(
    circuit: Circuit, spikes: Spikes, parameters: Parameters, engine: str, dt_s: float, seed: int
) -> Result:
    """Run on `nerve_spikes`. A network keeps the wiring of seed 0, and `seed` draws its noise."""
    spikes = heard_by(circuit, spikes)
    if runs_as_network(circuit, spikes):
        plan: Plan | NetworkPlan = _wired_once(circuit, spikes, parameters, dt_s).fed(spikes, seed)
    else:
        plan = plan_of(circuit, spikes, parameters, dt_s=dt_s, seed=seed)
    return _result(plan, spikes, engine, "numpy", record=False, progress=None)


def _wired_once(
    circuit: Circuit, spikes: Spikes, parameters: Parameters, dt_s: float
) -> NetworkPlan:
    """Return the last trial's plan if it fits, since wiring takes as long as a brief sound."""
    conditions = conditions_of(circuit, parameters, spikes.n_channels)
    arrays = {**conditions.values, **{f"{x} column": y for x, y in spikes.columns.items()}}
    contents = tuple((name, each.shape, each.tobytes()) for name, each in arrays.items())
    key = circuit.text, spikes.duration_s, dt_s, contents
    if (plan := _last_plan.get(key)) is None:
        _last_plan.clear()
        plan = _last_plan[key] = NetworkPlan(circuit, conditions, spikes, False, dt_s=dt_s)
    return plan


def _result(
    plan: Plan | NetworkPlan,
    spikes: Spikes,
    engine: str,
    target: str,
    record: bool,
    progress: Progress | None,
) -> Result:
    runner = ENGINES[engine](target)
    progress = progress or (lambda fraction: None)
    if isinstance(plan, NetworkPlan):
        return network_result(plan, engine, runner.run_network(plan, progress))
    return result_of(plan, spikes, engine, runner.run(plan, spikes, record, progress))


def summed(
    circuit: Circuit, spikes: Spikes, values: Parameters, engine: str, groups: int, **grid: Any
) -> np.ndarray:
    """Return a model's counts, summed within equal runs of channels: (groups, *sweeps, bins)."""
    plan = plan_of(circuit, spikes, values, **grid)
    runner = ENGINES[engine]("numpy")
    if isinstance(plan, Plan):
        return runner.summed(plan, spikes, groups)
    counts = runner.run_network(plan, lambda fraction: None).counts
    counts = by_trial_and_channel(plan, counts)
    counts = counts.reshape(-1, *counts.shape[2:])[plan.layout.of_channel]
    return np.asarray(counts.reshape(groups, -1, *counts.shape[1:]).sum(axis=1))


@repeats(run)
def _run_again(saved: Saved) -> Result:
    result: Result = saved.result
    if result.engine == "expected":
        raise InputError("The expected engine needs the fibres' drive, which is not saved.")
    parameters = {}
    for name in map(str, (*result.counts.dims, *result.counts.coords)):
        if name in (*result.circuit.parameters, *STANDARD_PARAMETERS):
            values = result.counts[name]
            parameters[name] = values if values.dims == (CHANNEL,) else values.values
    return run(
        result.circuit,
        result.spikes,
        engine=result.engine,
        dt_s=result.dt_s,
        bin_s=result.bin_s,
        record=result.record,
        seed=result.seed,
        target="numpy",
        progress=saved.progress,
        **parameters,
    )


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
) -> CircuitNetwork:
    """Build the Brian2 network that `run` would, for you to extend and run.

    The arguments are those of `run`. `target` is "numpy", "cython", or None to build on the device
    and with the preferences that Brian2 has now.
    """
    if target is not None:
        choice("target", target, TARGETS[:2])
    circuit = load_circuit(circuit)
    spikes = heard_by(circuit, spikes)
    plan = plan_of(circuit, spikes, parameters, record=record, dt_s=dt_s, bin_s=bin_s, seed=seed)
    from spiketime.engines.brian import engine as brian

    return brian.build(plan, spikes, record, target)


def heard_by(circuit: Circuit, spikes: Spikes) -> Spikes:
    """Return the part that a circuit hears, and warn if a channel would pool conditions."""
    spikes = from_onset(spikes)
    if spikes.columns and not runs_as_network(circuit, spikes):
        apart = ["channel"] if spikes.n_channels > 1 else []
        warn_of_pooling(table_of(spikes), spikes.n_cells, apart)
    return spikes


def check_engine(engine: str, target: str = "numpy") -> None:
    """Refuse an unknown engine, or a target that it would ignore."""
    choice("engine", engine, ENGINES)
    if choice("target", target, TARGETS) != "numpy" and engine != "brian2":
        raise InputError(f"target={target!r} belongs to the brian2 engine. Drop it for {engine}.")


def plan_of(
    circuit: Circuit | PathLike,
    spikes: Spikes,
    parameters: Parameters,
    *,
    record: bool = False,
    dt_s: float = DT_S,
    bin_s: float | None = None,
    seed: int = 0,
) -> Plan | NetworkPlan:
    """Check the arguments of `run`, and lay the circuit on the time grid."""
    circuit = load_circuit(circuit)
    conditions = conditions_of(circuit, parameters, spikes.n_channels)
    if record and math.prod(conditions.shape[1:]) > 1:
        raise InputError(f"record=True keeps one condition. Give one {conditions.swept[0]}.")
    grid: dict[str, Any] = {"dt_s": dt_s, "bin_s": bin_s, "seed": seed}
    if runs_as_network(circuit, spikes):
        return NetworkPlan(circuit, conditions, spikes, record, **grid)
    if crosses_channels(circuit):
        grid["trials"] = separate_trials(spikes, apart=["ear"])
    return Plan(circuit, conditions, spikes.duration_s, **grid)
