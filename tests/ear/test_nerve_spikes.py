"""The way from a sound to labelled spikes, and a nerve that owns its cochlea."""

import numpy as np
import pytest

import spiketime as st
from spiketime.ear import nerve_spikes
from spiketime.results.rerun import differences

SOUND = st.harmonic_complex(200, [2, 3, 4], duration_s=0.1, rate_hz=20_000)
CF_HZ = [400, 600, 800]
FEW = st.erb_space(200, 1200, 10)


class Plain(st.Nerve):
    def fire(self, sound, cf_hz, fibres, seed):
        return st.fire(st.Cochlea(cf_hz).drive(sound), fibres=fibres, seed=seed)


@pytest.fixture(params=["meddis", "active", Plain()], ids=["meddis", "active", "own"])
def spikes(request):
    return st.nerve_spikes(SOUND, CF_HZ, nerve=request.param, fibres=15, trials=4)


def test_every_fibre_has_its_trial_and_cf(spikes):
    assert spikes.columns["trial"].tolist() == np.repeat(range(4), 45).tolist()
    assert spikes.columns["cf_hz"].tolist() == np.repeat(CF_HZ * 4, 15).tolist()
    assert spikes.conditions == []
    assert "4 trials; one condition" in repr(spikes)
    first, second = (spikes.select(trial=trial, cf_hz=600) for trial in (0, 1))
    assert first.times_s.tolist() != second.times_s.tolist()
    assert st.vector_strength(first, 600) > 2 * st.vector_strength(first, 400)
    assert st.pitch(spikes).pitch_hz == pytest.approx(200, rel=0.02)


def test_no_circuit_carries_a_spike_into_another_trial(spikes):
    def counts(own):
        return st.run("matrix", own, apart=1, engine="event").counts.values

    apart = [counts(spikes.select(trial=trial)) for trial in range(4)]
    assert counts(spikes).tolist() == np.stack(apart).tolist()
    assert counts(spikes)[0, 1] > 0 == counts(spikes)[0, 2]


@pytest.mark.parametrize("ending", ["nc", "csv"])
def test_the_labels_come_back_from_a_file(spikes, ending, tmp_path):
    again = st.read_spikes(st.write_spikes(spikes, tmp_path / f"a.{ending}"))
    assert again.select(trial=2, cf_hz=800).n_cells == 15
    assert len(again.select(trial=2, cf_hz=800)) == len(spikes.select(trial=2, cf_hz=800))
    assert again.conditions == []


def test_they_are_the_stages_spikes_whatever_the_pieces(monkeypatch):
    by_stages = st.fire(st.Cochlea(CF_HZ).drive(SOUND), fibres=5, seed=3)
    whole = st.nerve_spikes(SOUND, CF_HZ, fibres=5, seed=3)
    assert whole == by_stages
    assert st.run("cancellation", whole, tau=5e-3, engine="expected").counts.all()
    monkeypatch.setattr(nerve_spikes, "_VALUES_A_PIECE", 1000)
    pieces = st.nerve_spikes(SOUND, CF_HZ, fibres=5, seed=3)
    assert np.sort(pieces.times_s) == pytest.approx(np.sort(whole.times_s), abs=1e-12)


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"sound": SOUND.pascals}, "Wrap samples"),
        ({"cf_hz": [-1]}, "cf_hz"),
        ({"trials": 0}, "trials=0"),
        ({"trials": 10**9}, "GB of memory"),
        ({"nerve": "activ"}, "Did you mean 'active'"),
        ({"nerve": st.ActiveCochlea()}, "is no Nerve"),
    ],
)
def test_bad_input_is_explained(wrong, words):
    with pytest.raises(st.InputError, match=words):
        st.nerve_spikes(**{"sound": SOUND, **wrong})


@pytest.mark.parametrize("kind", [st.Spiking, st.Sieve, st.Sacf, st.Population])
def test_a_nerves_cochlea_does_what_a_models_did(kind, tmp_path):
    size = {"fibres": 10}
    for cochlea, name, own in (
        (st.Cochlea(FEW, hair_cell="medium"), "meddis", st.PoissonNerve),
        (st.ActiveCochlea(FEW, loss_db=10), "active", st.ActiveNerve),
    ):
        now = st.pitch(SOUND, kind(nerve=own(cochlea), cf_hz=FEW, **size))
        before = st.pitch(SOUND, kind(nerve=name, cochlea=cochlea, **size))
        usual = st.pitch(SOUND, kind(nerve=name, cf_hz=FEW, **size))
        assert differences(now, before) == [] != differences(now, usual)
        assert differences(now, st.rerun(st.save(now, tmp_path / "a.nc"), sound=SOUND)) == []


def test_a_model_takes_its_channels_delays_from_the_nerve():
    class Late(Plain):
        def channel_delays_s(self, cf_hz, rate_hz):
            return np.full(len(cf_hz), 0.02)

    assert st.Spiking(nerve=Late()).timing(60, 500).latency_s == 0.02
    broad = st.PoissonNerve(st.Cochlea(FEW, bandwidth_hz=100))
    gammatones_s = 4 / (2 * np.pi * 1.019 * 100)
    for kind in (st.Spiking, st.Population):
        assert kind(nerve=broad, cf_hz=FEW).timing(60, 500).tail_s == pytest.approx(gammatones_s)
    with pytest.warns(st.SpiketimeWarning, match="human bandwidths"):
        st.nerve_spikes(SOUND, 500, nerve=broad)
