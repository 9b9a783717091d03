"""Time that was not observed is not silence."""

import datetime

import brian2
import neo
import numpy as np
import nwbinspector
import pynwb
import pytest
import quantities

import spiketime as st

STEADY_S = np.arange(0.125, 30, 0.25)  # 4 spikes/s


@pytest.fixture
def nwb(tmp_path):
    """Return a function that writes steady units, each seen in its own spans, and reads them."""

    def through_file(*units, trials=(), invalid=(), **options):
        file = pynwb.NWBFile("units", "1", datetime.datetime.now(datetime.UTC))
        for spans in units:
            seen = [STEADY_S[(a < STEADY_S) & (b > STEADY_S)] for a, b in spans or [(0, 30)]]
            about = {"obs_intervals": np.array(spans, float)} if spans else {}
            file.add_unit(spike_times=np.concatenate(seen), **about)
        for start_s, stop_s in trials:
            file.add_trial(float(start_s), float(stop_s))
        for start_s, stop_s in invalid:
            file.add_invalid_time_interval(float(start_s), float(stop_s))
        with pynwb.NWBHDF5IO(tmp_path / "a.nwb", "w") as io:
            io.write(file)
        return st.read_spikes(tmp_path / "a.nwb", **options)

    return through_file


def summary(spikes):
    return spikes.n_cells, spikes.duration_s, spikes.mean_rate_hz, spikes.times_s.min()


def test_nwb_units_count_only_while_they_were_observed(nwb):
    assert summary(nwb([(10, 12)], [(10, 12)])) == (2, 2, 4, 0.125)
    assert summary(nwb([(0, 2), (20, 22)])) == (2, 2, 4, 0.125)
    with pytest.warns(st.SpiketimeWarning, match="Only the 4 s"):
        assert summary(nwb([(0, 10)], [(6, 12)])) == (2, 4, 4, 0.125)
    with pytest.warns(st.SpiketimeWarning, match="8 spikes lie outside"):
        assert summary(nwb([(0, 10)], invalid=[(4, 6)])) == (2, 4, 4, 0.125)


def test_nwb_trials_are_aligned(nwb):
    trials = [(1, 2), (2, 3), (20, 21)]
    assert summary(nwb(None, None, trials=trials)) == (6, 1, 4, 0.125)
    assert nwb(None, trials=trials, by_trial=False).n_cells == 1
    with pytest.warns(st.SpiketimeWarning, match="1 trials of a unit were not observed"):
        assert summary(nwb([(0, 30)], [(0, 10)], trials=trials)) == (5, 1, 4, 0.125)
    with pytest.warns(st.SpiketimeWarning, match="1 to 3 s"):
        assert summary(nwb(None, trials=[(1, 2), (5, 8)])) == (2, 1, 4, 0.125)


@pytest.mark.parametrize(
    "metadata", [None, {"session_description": "Cat 7", "subject": {"species": "Felis catus"}}]
)
def test_our_nwb_files_pass_inspection_with_the_users_metadata(tmp_path, metadata):
    spikes = st.fire(st.Cochlea([500, 900]).drive(st.tone(500)), fibres=3, seed=1)
    path = st.write_spikes(spikes, tmp_path / "a.nwb", metadata=metadata)
    assert not list(nwbinspector.inspect_nwbfile(path, importance_threshold="CRITICAL"))
    assert st.read_spikes(path) == spikes
    with pynwb.NWBHDF5IO(path) as io:
        assert io.read().subject.species == (metadata and "Felis catus")
    with pytest.raises(st.InputError, match="colour"):
        st.write_spikes(spikes, path, metadata={"colour": "grey"})


def train(start_s, stop_s, **about):
    times_s = STEADY_S[(start_s < STEADY_S) & (stop_s > STEADY_S)]
    return neo.SpikeTrain(1e3 * times_s, 1e3 * stop_s, "ms", t_start=1e3 * start_s, **about)


def test_neo_trains_count_from_their_own_start():
    assert summary(st.from_neo([train(0, 1), train(10, 11)])) == (2, 1, 4, 0.125)
    with pytest.warns(st.SpiketimeWarning, match="1 to 5 s"):
        assert summary(st.from_neo([train(0, 1), train(0, 5)])) == (2, 1, 4, 0.125)
    assert st.from_neo(train(0, 1, channel=0, cf_hz=2 * quantities.kHz)).cf_hz == [2000]


@pytest.mark.parametrize(
    "thing",
    [
        neo.AnalogSignal(np.zeros(9), "mV", sampling_rate=1 * quantities.kHz),
        neo.Event([1, 2] * quantities.s),
        neo.Epoch([1] * quantities.s, [1] * quantities.s),
        neo.Block(),
        3,
    ],
)
def test_what_is_no_spike_train_is_refused(thing):
    for given in (thing, [train(0, 1), thing]):
        with pytest.raises(st.InputError, match="no spike train"):
            st.from_neo(given)


def test_brian2_gives_a_generators_period_and_a_monitors_own_time(monkeypatch):
    def watched():
        generator = brian2.SpikeGeneratorGroup(1, [0], [1] * brian2.ms, period=5 * brian2.ms)
        monitor = brian2.SpikeMonitor(generator)
        network = brian2.Network(generator, monitor)
        network.run(20 * brian2.ms)
        return generator, monitor, network

    monkeypatch.setitem(brian2.prefs, "codegen.target", "numpy")
    generator, monitor, network = watched()
    repeated = st.from_brian2(generator, duration_s=0.016)
    assert repeated.times_s == pytest.approx([0.001, 0.006, 0.011])
    assert st.from_brian2(generator).mean_rate_hz == pytest.approx(200)

    orphan = watched()[1]
    assert st.from_brian2(orphan).duration_s == pytest.approx(0.02)
    brian2.Network(brian2.NeuronGroup(1, "v : 1")).run(70 * brian2.ms)
    assert st.from_brian2(monitor).duration_s == pytest.approx(float(network.t))
    with pytest.raises(st.InputError, match="Give duration_s"):
        st.from_brian2(orphan)
