"""Using Brian2 without disturbing the user's own."""

from __future__ import annotations

import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import brian2
from brian2.devices.cpp_standalone.device import CPPStandaloneDevice
from brian2.devices.device import reset_device, runtime_device

from spiketime.errors import CircuitError, InputError, SpiketimeError
from spiketime.network.circuit import Circuit

# Brian2's device, preferences and names are global, so threads take turns.
ONE_AT_A_TIME = threading.RLock()


@contextmanager
def alone(circuit: Circuit, target: str) -> Iterator[Any]:
    """Have Brian2 to ourselves, on a target, with its complaints about the circuit explained."""
    with ONE_AT_A_TIME, settings(target) as device, explained(circuit):
        yield device


@contextmanager
def settings(target: str) -> Iterator[Any]:
    """Switch Brian2's device and target, and switch back after."""
    compilers = ("c++", "g++", "clang++")
    if target != "numpy" and sys.platform != "win32" and not any(map(shutil.which, compilers)):
        raise InputError(f"target={target!r} needs a C++ compiler, and none is found. Use 'numpy'.")
    standalone = target == "cpp_standalone"
    device = CPPStandaloneDevice() if standalone else runtime_device
    switch = device is not brian2.get_device()
    users_target = brian2.prefs.codegen.target
    if switch:
        brian2.set_device(device, build_on_run=not standalone)
    try:
        brian2.prefs.codegen.target = "numpy" if standalone else target
        yield device
    finally:
        brian2.prefs.codegen.target = users_target
        if switch:
            reset_device()


@contextmanager
def explained(circuit: Circuit) -> Iterator[None]:
    """Turn Brian2's complaints about a user's equations, such as wrong units, into ours."""
    neurons = sorted({gate.neuron.name for gate in circuit.gates.values() if gate.neuron})
    try:
        yield
    except Exception as error:
        if not neurons or isinstance(error, SpiketimeError | MemoryError | OSError):
            raise
        cause: BaseException = error
        while isinstance(cause, brian2.BrianObjectException) and cause.__cause__:
            cause = cause.__cause__
        raise CircuitError(
            f"{circuit.name}: neurons.{', '.join(neurons)}: Brian2 refuses the neuron: "
            f"{' '.join(str(cause).split())} Check its equations and the units of its parameters."
        ) from error
