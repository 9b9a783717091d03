from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import spiketime as st
from spiketime.results.rerun import differences

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format1"
SOUND = st.harmonic_complex(200, range(1, 7), mistuning_pct={3: 4}, duration_s=0.2, rate_hz=16_000)
SPIKES = st.fire(st.Cochlea([600, 800]).drive(SOUND), fibres=10, seed=1)
EAR = st.Cochlea([400, 600], hair_cell="medium", ear_filter=True)


@pytest.mark.parametrize(
    "make",
    [
        lambda: st.mistuned(
            "unreliable",
            mistuning_pct=4,
            trials=2,
            engine="event",
            seed=7,
            f0_hz=180,
            parameters={"failure": 0.1, "window": "30 us"},
        ),
        lambda: st.run(
            "unreliable",
            SPIKES,
            tau=[1e-3, 2e-3],
            T0=xr.DataArray([5e-3, 4e-3], dims="channel"),
            bin_s=0.05,
            engine="event",
            seed=3,
        ),
        lambda: st.run("cancellation", SPIKES, tau=1e-3, record=True, engine="event"),
        lambda: st.learn_template(st.EarlyStage(q=9), duration_s=0.3, window_s=5e-4, seed=4),
        lambda: st.learn_template(spiking=True, duration_s=0.2, parameters={"k": 6}),
        lambda: st.explore(["cancellation", "three-pathway"], trials=4, fibres=50),
        lambda: st.reproduce("grossberg1996/fig11").data,
        lambda: st.listeners([st.Sieve(fibres=20)], studies=["darwin"], quick=True).studies[
            "darwin"
        ],
    ],
)
def test_a_result_runs_again_from_its_file(tmp_path, make):
    path = st.save(make(), tmp_path / "a.nc")
    assert differences(st.load(path), st.rerun(path)) == []


@pytest.mark.parametrize(
    "make",
    [
        lambda x: st.pitch(
            x, st.Spiking("coincidence", parameters={"window": "150 us"}, cochlea=EAR), seed=5
        ),
        lambda x: st.pitch(x, st.Periodicity(template=st.learn_template(duration_s=0.5))),
        lambda x: st.pitch_track(x, st.Sacf(fibres=5), hop_s=0.02, low_hz=100),
        lambda x: st.pitch_track(x, st.Spinet(channels=100, root=False)),
        lambda x: st.hear_out(x, st.Sieve(tolerance_pct=2), harmonic=4),
        lambda x: st.streams(x, "minimal", levelling="overall").data,
        lambda x: st.separate(x, window_s=0.05).data,
    ],
)
def test_a_result_from_a_sound_needs_that_sound(tmp_path, make):
    path = st.save(make(SOUND), tmp_path / "a.nc")
    assert differences(st.load(path), st.rerun(path, sound=SOUND)) == []
    assert differences(st.load(path), st.rerun(path, sound=SOUND.ramped(0.09)))
    with pytest.raises(st.InputError, match="sound="):
        st.rerun(path)


@pytest.mark.parametrize("command", ["pitch", "streams", "separate", "raster"])
def test_a_commands_result_runs_again(cli, command):
    st.write_sound(SOUND, "a.wav")
    saved = [x for x in cli.json(command, "a.wav", "--format", "png")["files"] if x.endswith(".nc")]
    assert cli.json("rerun", saved[0])["same"]


def test_files_of_format_1_open_whole_and_give_the_same():
    for name in ("mistuned", "result", "sweep"):
        saved = st.load(FIXTURES / f"{name}.nc")
        assert differences(saved, st.rerun(saved)) == []
    data = st.load(FIXTURES / "mistuned.nc")
    assert {"format_version", "seed", "brian2_version", "circuit_toml", "level_db"} <= {*data.attrs}
    assert len(st.load(FIXTURES / "result.nc").vetoed())
    assert st.load(FIXTURES / "pitch.nc").pitch_hz == pytest.approx(200, rel=0.01)
    assert st.load(FIXTURES / "spikes.nc") == st.read_spikes(FIXTURES / "spikes.csv")
    assert st.load_circuit(FIXTURES / "circuit.toml").has_membrane
    again = st.sweep(FIXTURES / "sweep.toml", jobs=1)
    np.testing.assert_allclose(again.shift_pct, st.load(FIXTURES / "sweep.nc").shift_pct)
