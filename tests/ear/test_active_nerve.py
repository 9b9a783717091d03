"""Relative refractoriness, the mix of fibres, and the active nerve in the models."""

import numpy as np
import pytest
import xarray as xr

import spiketime as st
from spiketime.ear.nerve import Draw
from spiketime.spikes.joining import in_succession

SOUND = st.harmonic_complex(200, range(3, 9), level_db=55, duration_s=0.1, rate_hz=20_000)
CF_HZ = np.array([600.0, 1000.0])
REFRACTORY = {"dead_time_s": 6e-4, "recovery_s": 4e-4}


def test_intervals_are_a_dead_time_and_two_exponential_times():
    spikes = st.fire(np.full(2000, 500.0), rate_hz=1000, fibres=100, seed=1, **REFRACTORY)
    beyond_s = np.diff(spikes.times_s)[np.diff(spikes.cells) == 0] - 6e-4
    assert beyond_s.min() > 0
    for time_s in (2e-4, 1e-3, 4e-3):
        longer = (2e-3 * np.exp(-time_s / 2e-3) - 4e-4 * np.exp(-time_s / 4e-4)) / 1.6e-3
        assert np.mean(beyond_s > time_s) == pytest.approx(longer, abs=0.006)


def test_the_firing_rate_is_the_psth_of_many_fibres():
    time_s = np.arange(400) / 40_000
    drive = xr.DataArray(2000.0 * (time_s % 5e-3 < 3e-3), {"time_s": time_s})
    spikes = st.fire(drive, fibres=100_000, seed=1, **REFRACTORY)
    counted_hz = np.histogram(spikes.times_s, 40, (0, 0.01))[0] / 100_000 / 2.5e-4
    expected_hz = st.firing_rate(drive, **REFRACTORY).values.reshape(40, -1).mean(axis=1)
    np.testing.assert_allclose(counted_hz, expected_hz, rtol=0.04, atol=5)


def test_each_fibre_fires_in_silence_at_the_rate_of_its_column():
    spikes = st.ActiveNerve().fire(st.silence(duration_s=2, rate_hz=8000), CF_HZ, 1500, seed=1)
    rates_hz = np.bincount(spikes.cells, minlength=spikes.n_cells) / 2
    for kind, hz, share in (("high", 60, 9), ("medium", 5, 4), ("low", 0.2, 2)):
        own = spikes.columns["fibre_type"] == kind
        assert set(spikes.columns["spontaneous_hz"][own]) == {hz}
        assert set(np.bincount(spikes.columns["hair_cell"][own])) == {share}
        assert rates_hz[own].mean() == pytest.approx(hz, abs=4 * np.sqrt(hz / 2 / own.sum()))


def test_pieces_give_the_spikes_of_the_whole():
    def fired(pieces):
        sounds = [st.Sound(each, 20_000) for each in np.array_split(SOUND.pascals, pieces)]
        draw = Draw(CF_HZ, fibres=20, seed=3, trials=2, delays_s=np.array([0, 2e-3]))
        spikes = in_succession(st.ActiveNerve().stream_trials(sounds, draw))
        return np.sort(spikes.times_s + spikes.cells)

    np.testing.assert_allclose(fired(7), fired(1), atol=1e-9)


@pytest.mark.parametrize("ending", ["nc", "csv", "nwb", "neo"])
def test_columns_survive_files_with_the_cells_that_never_fired(ending, tmp_path):
    columns = {"trial": [3, 1, 2, 7], "level_db": [0.5, 1, 2, 3], "kind": ["=a", "b, c", "1", "é"]}
    spikes = st.Spikes([0.1, 0.2], [1, 3], 4, 1, cf_hz=CF_HZ, columns=columns)
    if ending == "neo":
        again = st.from_neo(st.to_neo(spikes))
    else:
        again = st.read_spikes(st.write_spikes(spikes, tmp_path / f"a.{ending}"))
    assert again == spikes
    assert {name: x.tolist() for name, x in again.columns.items()} == columns


def test_columns_follow_their_cells(tmp_path):
    spikes = st.Spikes([0.001], [3], 4, 0.01, cf_hz=CF_HZ, columns={"trial": [1, 2, 3, 4]})
    assert st.stack([spikes.channel(1), spikes]).columns["trial"].tolist() == [3, 4, 1, 2, 3, 4]
    result = st.run("cancellation", spikes, tau=1e-3, engine="event", record=True)
    assert st.load(st.save(result, tmp_path / "a.nc")).passed().columns["trial"][3] == 4
    with pytest.raises(st.InputError, match="each of the 4 cells"):
        st.Spikes([], [], 4, 1, columns={"trial": [1]})


@pytest.mark.parametrize("kind", [st.Spiking, st.Sieve, st.Sacf])
def test_models_hear_through_it_unless_it_is_deaf(kind):
    cf_hz = st.erb_space(400, 2000, 12)
    healthy = kind(nerve="active", fibres=100, cochlea=st.Cochlea(cf_hz))
    deaf = kind(nerve="active", fibres=100, cochlea=st.ActiveCochlea(cf_hz, loss_db=90))
    assert st.pitch(SOUND, healthy).pitch_hz == pytest.approx(200, rel=0.01)
    with pytest.warns(st.SpiketimeWarning, match="loss of up to 90 dB"):
        assert st.pitch(SOUND, deaf).pitch_hz is None


def test_a_mistuned_result_keeps_its_nerve(tmp_path):
    nerve = st.ActiveNerve(st.ActiveCochlea(species="cat", loss_db={500: 0, 4000: 9}), mix={70: 3})
    data = st.mistuned(nerve=nerve, engine="event", mistuning_pct=[-4, 4], trials=3, compare=False)
    assert np.sign(data["shift_pct"]).values.tolist() == [-1, 1]
    assert st.rerun(st.save(data, tmp_path / "a.nc")).equals(data)


def test_a_sweep_sets_its_loss_and_its_fibres():
    data = st.sweep(
        {
            "measure": "rate",
            "stimulus": {"kind": "tone", "frequency_hz": 1000, "level_db": 50, "rate_hz": 20_000},
            "fibres": {"nerve": "active", "fibres": 500},
            "ear": {"cf_hz": 1000, "spontaneous_hz": 20, "loss_db": {"100": 0}},
            "grid": {"ear.loss_db.1000": [0, 80]},
        }
    )
    healthy_hz, deaf_hz = data["nerve_hz"].values
    assert healthy_hz > 100
    assert deaf_hz == pytest.approx(20, rel=0.15)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: st.pitch(SOUND, st.Spiking(nerve="active", engine="expected")), "active nerve"),
        (lambda: st.Spiking(nerve="active", dead_time_s=2e-3), "own refractoriness"),
        (lambda: st.ActiveNerve(st.ActiveCochlea(spontaneous_hz=5)), "mix="),
        (lambda: st.ActiveNerve(mix={60: 0}), "count of mix"),
        (
            lambda: st.Spiking(
                cochlea=st.ActiveCochlea(loss_db=9),
                nerve=st.ActiveNerve(st.ActiveCochlea(species="cat")),
            ),
            "each have",
        ),
    ],
)
def test_what_it_would_ignore_is_refused(attempt, message):
    with pytest.raises(st.SpiketimeError, match=message):
        attempt()


@pytest.mark.parametrize("kind", [st.Spiking, st.Population])
def test_a_subclass_keeps_the_models_hearing_loss(kind):
    class Same(st.ActiveNerve):
        pass

    def function(nerve, loss_db):
        cochlea = st.ActiveCochlea(st.erb_space(400, 2000, 6), loss_db=loss_db)
        return st.pitch(SOUND, kind(nerve=nerve, cochlea=cochlea, fibres=30)).function

    assert function(Same(), 15).equals(function(st.ActiveNerve(), 15))
    assert not function(Same(), 15).equals(function(Same(), 0))


def test_an_audiogram_is_read_as_a_clinic_prints_it():
    with pytest.warns(st.SpiketimeWarning, match="read in kHz"):
        in_khz = st.ActiveCochlea(1000, loss_db={0.25: -5, 4: 50})
    assert in_khz == st.ActiveCochlea(1000, loss_db={250: -5, 4000: 50})
    faint = st.tone(1000, level_db=0, rate_hz=20_000)
    keen, usual = (st.ActiveCochlea(1000, loss_db=x).drive(faint).std() for x in (-5, 0))
    assert keen > 1.5 * usual
