import itertools

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from reference import circuit_of, random_gates

import spiketime as st


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_a_million_spikes_make_a_small_file(tmp_path, kind):
    spikes = st.fire(np.full(100, 130.0), rate_hz=100, fibres=9000, seed=1)
    assert len(spikes) > 1e6
    ax = st.plot.raster(spikes, Figure().add_subplot())
    assert ax.images[0].get_array().sum() * 45 == pytest.approx(len(spikes))
    assert st.plot.save(ax.figure, tmp_path / f"a.{kind}").stat().st_size < 1e6


def test_each_spike_is_marked_at_its_time_and_cell():
    spikes = st.Spikes([0.001, 0.002, 0.004], [0, 1, 2], 3, 0.01)
    result = st.run("cancellation", spikes, tau=1e-3, record=True, engine="event")
    vetoed, passed = st.plot.gate_raster(result, Figure().add_subplot()).lines
    assert vetoed.get_xydata().tolist() == [[2, 1]]
    assert passed.get_xydata().tolist() == [[1, 0], [4, 2]]


def test_a_users_text_stays_text_and_their_style_stays_theirs(tmp_path):
    before = mpl.rcParams.copy()
    circuit = st.parse_circuit(st.load_circuit("cascade").text, name=r"$\oops$ <b>")
    path = st.plot.save(st.plot.circuit_figure(circuit), tmp_path / "a.svg")
    assert r"$\oops$ &lt;b&gt;" in path.read_text(encoding="utf-8")
    assert dict.__eq__(mpl.rcParams, before)


@pytest.mark.parametrize("seed", range(8))
def test_no_labels_overlap_in_a_diagram(seed):
    circuit = circuit_of(random_gates(np.random.default_rng(seed), n_gates=1 + seed % 4))
    figure = st.plot.circuit_figure(circuit)
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert len(boxes) > sum(len(gate.pathways) for gate in circuit.gates.values())
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_the_fibres_of_one_trial_are_not_labelled_as_trials():
    spikes = st.nerve_spikes(st.tone(500, duration_s=0.01), 500, fibres=20)
    assert st.plot.raster(spikes, st.plot.new_figure(2).subplots()).get_ylabel() == "Fibre"
