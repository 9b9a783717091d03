"""An exported script runs without spiketime, and gives our counts."""

import contextlib
import io
import runpy
import subprocess
import sys

import brian2
import numpy as np
import pytest

import spiketime as st

NOISY = '''
format = 2
description = """Quotes \\""" and a line\\nraise SystemExit(3) # $x^$"""
[gates."import os\\n\\"; raise SystemExit(4) $"]
cells = 3
neuron = "cell"
input = { from = "nerve", count = 4, weight = 1.5 }
probe = ["weight"]
[gates.out]
input = { from = "import os\\n\\"; raise SystemExit(4) $", delay = "1 ms" }
[neurons.cell]
equations = "dweight/dt = -weight / ms + 0.2 * xi / sqrt(ms) : 1"
threshold = "weight > 1"
reset = "weight = 0"
on_input = "weight += 0.5"
'''
WITHOUT_US = "import runpy, sys; sys.modules['spiketime'] = None; runpy.run_path('run.py')"


@pytest.fixture(scope="module")
def spikes():
    return st.nerve_spikes(st.tone(800, duration_s=0.015), [700, 800], fibres=40, trials=2)


@pytest.mark.long
def test_the_script_stands_alone_and_a_users_text_stays_text(spikes, tmp_path):
    circuit = st.parse_circuit(NOISY, name='"""\n$a^$')
    st.export_brian2(circuit, spikes, tmp_path, seed=5)
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_US], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert int(done.stdout.split()[-1]) == st.run(circuit, spikes, seed=5).counts.sum() > 0
    assert (tmp_path / "raster.png").is_file()


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(x, marks=[pytest.mark.long] * (x != "three-pathway"))
        for x in st.list_circuits()
        if not st.load_circuit(x).is_network
    ],
)
def test_every_plain_circuit_gives_our_count(name, spikes, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setitem(brian2.prefs, "codegen.target", "numpy")
    circuit = st.load_circuit(name)
    values = {"tau": [1.25e-3, 2e-3], "T0": 5e-3, "apart": 1}
    values = {x: value for x, value in values.items() if circuit.uses(x)}
    script = st.export_brian2(circuit, spikes, tmp_path, seed=2, **values)
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        runpy.run_path(script)
    ours = st.run(circuit, spikes, engine="event", seed=2, **values).counts
    assert int(printed.getvalue().split()[-1]) == np.sum(ours.values) > 0
