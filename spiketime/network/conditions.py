"""The parameter values of one run: every combination of those that are swept."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import numbers, row, suggestion
from spiketime._base.units import parse_quantity
from spiketime.errors import CircuitError, InputError, SpiketimeWarning
from spiketime.network.circuit import OUT, STANDARD_PARAMETERS, Circuit, check_ranges

CHANNEL = "channel"
# A circuit's parameters, as numbers, quantities, text such as "50 us", or sequences of these.
Parameters = Mapping[str, Any]


@dataclass(frozen=True)
class Conditions:
    """Values in SI units. Each array has an axis for the channel and one for each sweep."""

    values: Mapping[str, Floats]
    swept: tuple[str, ...]
    shape: tuple[int, ...]


def conditions_of(
    circuit: Circuit, given: Parameters, n_channels: int, *, warn: bool = True
) -> Conditions:
    """Check the values that a user gave, and add the circuit's defaults."""
    units = dict.fromkeys(STANDARD_PARAMETERS, "s") | dict(circuit.parameters)
    for name in given:
        if name not in units:
            raise CircuitError(
                f"{circuit.name} has no parameter {name!r}. {suggestion(name, circuit.parameters)}"
            )
        if warn and not circuit.uses(name):
            message = f"Nothing in {circuit.name} depends on {name}, so it has no effect."
            warnings.warn(message, SpiketimeWarning, stacklevel=4)
    for name in circuit.parameters:
        if name not in given and name not in circuit.defaults:
            raise CircuitError(
                f"{circuit.name} needs a value for {name!r}. Give one, or a default under "
                f"[parameters]; or is it misspelt? {suggestion(name, units.keys() - {name})}"
            )

    flat = {name: si_value(name, value, units[name]) for name, value in given.items()}
    by_channel = [name for name in given if getattr(given[name], "dims", None) == (CHANNEL,)]
    swept = tuple(name for name in flat if flat[name].ndim and name not in by_channel)
    values = {}
    for name, value in ({**circuit.defaults} | flat).items():
        shape = [1] * (1 + len(swept))
        if name in swept:
            shape[1 + swept.index(name)] = -1
        elif name in by_channel:
            if np.size(value) != n_channels:
                raise InputError(f"{name} has {np.size(value)} channels. Give {n_channels}.")
            shape[0] = -1
        values[name] = np.reshape(value, shape)
    try:
        check_ranges(circuit, values)
    except CircuitError as error:
        raise type(error)(f"{circuit.name}: {error}") from None
    return Conditions(values, swept, (n_channels, *(flat[name].size for name in swept)))


def with_sweep(circuit: Circuit, given: Parameters, taus_s: Floats) -> dict[str, Any]:
    """Return checked values for a model that sweeps tau and takes the rest from its user."""
    check_one_count_a_channel(circuit)
    if not circuit.uses("tau"):
        known = (*STANDARD_PARAMETERS, *circuit.defaults, *given)
        doubts = [f" Is {name!r} misspelt?" for name in circuit.parameters if name not in known]
        problem = f"{circuit.name} has no delay that depends on tau. Give a pathway one."
        raise CircuitError("".join([problem, *doubts[:1]]))
    for name, value in given.items():
        if name == "tau" or np.ndim(value):
            raise InputError(f"{name}={value} cannot be set: tau is swept, and nothing else is.")
    values = {**given, "tau": taus_s}
    conditions_of(circuit, values, 1, warn=False)  # the run itself will warn
    return values


def check_one_count_a_channel(circuit: Circuit) -> None:
    """Refuse a network whose output a model that sweeps tau could not read."""
    out = circuit.gates[OUT]
    if out.axes or not out.per_channel:
        raise CircuitError(
            f"{circuit.name}: gates.out: this model sweeps tau, and reads one count in each "
            "channel. Take the gate's axes and per_channel away, or use run. If it is a whole "
            "model, such as network, give it as the model."
        )


def si_value(name: str, value: Any, unit: str) -> Floats:
    """Return one number or a row of them, from SI numbers, quantities or "50 us"."""
    if isinstance(value, list | tuple) and any(isinstance(item, str) for item in value):
        return row(name, [si_value(name, item, unit) for item in value])
    if isinstance(value, str):
        try:
            quantity = parse_quantity(value, unit)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        if quantity.unit != unit and quantity != (0, ""):
            wanted = f'its unit, as in "50 u{unit}" or "2 m{unit}"' if unit else "no unit"
            raise InputError(f"{name}={value} has a missing or wrong unit. Write it with {wanted}.")
        return np.array(quantity.value)
    array = numbers(name, value, unit)
    return row(name, array) if array.ndim else array
