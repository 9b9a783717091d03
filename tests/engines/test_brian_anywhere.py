"""Brian2 works from any thread, and with any name for a neuron's parameter."""

import subprocess
import sys

import numpy as np
import pytest
from distributed import Client, LocalCluster

import spiketime as st

SPIKES = st.fire(np.full(100, 300.0), rate_hz=10_000, fibres=10, seed=1)
MEMBRANE = st.load_circuit("membrane").text


@pytest.mark.long
def test_the_first_runs_may_be_in_several_threads():
    code = """
from concurrent.futures import ThreadPoolExecutor
import spiketime as st
spikes = st.Spikes([0.001, 0.003], [0, 1], n_cells=2, duration_s=0.005)
with ThreadPoolExecutor(2) as pool:
    runs = [pool.submit(st.run, "cancellation", spikes, tau=tau) for tau in (1e-3, 2e-3)]
print(*(int(run.result().counts) for run in runs))
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).stdout == b"2 1\n"


@pytest.mark.long
def test_a_membrane_sweep_runs_on_dask(tmp_path):
    grid = {
        "measure": "rate",
        "stimulus": {"kind": "tone", "frequency_hz": 800, "duration_s": 0.01},
        "ear": {"cf_hz": [800]},
        "circuit": {"name": "membrane", "T0": "4 ms"},
        "grid": {"circuit.tau": ["1 ms", "2 ms"]},
    }
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster,
        Client(cluster) as ours,
    ):
        assert (st.sweep(grid, scheduler=ours).output_hz > 0).all()


def counts(renaming):
    text = MEMBRANE
    for old, new in renaming.items():
        text = text.replace(old, new)
    swept = {renaming.get("w_i", "w_i"): [0.1, 2]}
    return st.run(st.parse_circuit(text), SPIKES, tau=2e-3, T0=4e-3, **swept).counts.values.tolist()


@pytest.mark.parametrize(
    "names",
    [
        "N i j e pi t dt",
        "exp joule delay xi rand w_post lastspike",
        "own_N_value N name order cm x y",
    ],
)
def test_a_name_that_brian2_uses_is_still_the_users(names):
    usual = counts({})
    assert usual[0] > usual[1]
    ours = ["w_i", "w_e", "E_rest", "V_t", "tau_m", "g_e", "g_i"]
    assert counts(dict(zip(ours, names.split(), strict=True))) == usual


def test_a_name_that_an_equation_could_mean_as_a_unit_is_refused():
    with pytest.raises(st.CircuitError, match="'mV' is both a unit"):
        counts({"w_i": "mV"})
