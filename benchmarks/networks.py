"""10,000 conductance cells with 20 inputs each: beside Brian2, and at ten times the size."""

import contextlib
import sys
import tempfile
import time

import numpy as np
from timing import best, publish, spawned

import spiketime as st

NETWORK = st.parse_circuit("""
format = 2
[parameters]
cells = 100
inputs = 20
strength = 1
[gates.out]
cells = "cells"
neuron = "conductance"
input = { from = "nerve", count = "inputs", spread_oct = 0.1, weight = "strength" }
""")
CHANNELS, FIBRES, RATE_HZ = 100, 100, 100
CASES = {
    "10,000 cells, 20 inputs, 1 s": {},
    "ten times the cells": {"cells": 1000},
    "ten times the inputs": {"inputs": 200, "strength": 0.1},
    "ten times the duration": {"duration_s": 10},
}


def fibres(duration_s):
    rng = np.random.default_rng(1)
    n_cells = CHANNELS * FIBRES
    size = int(RATE_HZ * n_cells * duration_s)
    times_s = rng.uniform(0, duration_s, size)
    cells = rng.integers(n_cells, size=size)
    return st.Spikes(times_s, cells, n_cells, duration_s, cf_hz=np.geomspace(200, 5000, CHANNELS))


def standalone(spikes):
    """Return the seconds that the built program's own loop takes, at its best number of threads."""
    import brian2

    seconds = []
    for threads in (0, 2):
        brian2.set_device("cpp_standalone", build_on_run=False)
        brian2.prefs.devices.cpp_standalone.openmp_threads = threads
        built = st.build_network(NETWORK, spikes, target=None)
        built.network.run(built.duration)
        with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(sys.stderr):
            brian2.device.build(directory=folder, with_output=False)
            seconds.append(brian2.device._last_run_time)  # noqa: SLF001 (as Brian2's manual has it)
            counts = built.result().counts
        brian2.device.reinit()
    brian2.set_device("runtime")
    return min(seconds), counts


def peers():
    spikes = fibres(1.0)
    ours_s, ours = best(lambda: st.run(NETWORK, spikes, engine="event").counts, 5)
    numpy = best(lambda: st.run(NETWORK, spikes).counts, 1)
    rows = [
        [
            name,
            f"{ours_s:.2f} s",
            f"{s:.1f} s",
            f"**{s / ours_s:.1f}**",
            aim,
            f"{int((x != ours).sum())} of {int(ours.sum()):,}",
        ]
        for name, aim, (s, x) in (
            ("numpy", "30", numpy),
            ("C++ standalone, built", "3", standalone(spikes)),
        )
    ]
    publish(
        "network-peers",
        ["Brian2's target", "`event`", "Brian2", "Ratio", "Target", "Counts that differ"],
        rows,
    )


def one_case(duration_s=1.0, **values):
    """Print the seconds of a run, and the megabytes that it needs at most beyond its input."""
    import tracemalloc

    st.run(NETWORK, fibres(0.01), engine="event", **values)
    spikes = fibres(duration_s)
    start = time.perf_counter()
    st.run(NETWORK, spikes, engine="event", **values)
    seconds = time.perf_counter() - start
    tracemalloc.start()
    st.run(NETWORK, spikes, engine="event", **values)
    print(seconds, tracemalloc.get_traced_memory()[1] / 1e6)


def scaling():
    found = {x: spawned([sys.executable, __file__, x])[2].split() for x in CASES}
    first_s = float(next(iter(found.values()))[0])
    rows = [
        [name, f"{float(s):.2f} s", f"{float(s) / first_s:.1f}", f"{float(megabytes):.0f} MB"]
        for name, (s, megabytes) in found.items()
    ]
    publish("network-scale", ["Case", "Time", "Times the first", "Memory beyond the input"], rows)


if sys.argv[1:]:
    one_case(**CASES[sys.argv[1]])
else:
    peers()
    scaling()
