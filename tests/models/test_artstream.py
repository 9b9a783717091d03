import numpy as np
import pytest
from scipy.integrate import solve_ivp
from spiketime.experiments.grossberg1996.gwave import g_wave
from spiketime.experiments.grossberg1996.percepts import SHARE, Heard
from spiketime.experiments.grossberg1996.stimuli import FIG8, steady

import spiketime as st


def gaussian(distance, width):
    return np.exp(-0.5 * (distance / width) ** 2) / (width * np.sqrt(2 * np.pi))


def slopes_of(model):
    """Eqs. 7-21, written out plainly. The paper's last stream is our first."""

    def place(hz):
        z = [np.log((f + 312) / (f + 14675)) for f in (hz, 100, 2000)]
        return 59 * (z[0] - z[1]) / (z[2] - z[1])

    f = np.arange(60)
    apart = f[:, None] - f
    sieve = sum(
        (1 - 0.3 * np.log2(k)) * gaussian(place(k * model.cf_hz)[:, None] - f, model.sieve_width)
        for k in range(1, 11)
    )
    centre, surround = 500 * gaussian(apart, 0.2), 450 * gaussian(apart, 4) * (apart != 0)
    rivalry = 1000 * gaussian(apart, model.rivalry_width)

    def slopes(state, energy):
        S, P, T = state[:120].reshape(2, 60), state[120:240].reshape(2, 60), state[240:]
        s, g = energy**2 / (1e4 + energy**2), P.clip(0) ** 2 / (0.01 + P.clip(0) ** 2)
        excite = centre @ s + model.feedback * g @ sieve
        inhibit = surround @ s + S[::-1].clip(0) @ rivalry + 5 * T[:, None]
        dS = -S + (1 - S) * excite - (1 + S) * inhibit
        excite = model.pitch_excitation * (S - model.spectral_threshold).clip(0) @ sieve.T
        inhibit = model.pitch_rivalry * (g.sum(1)[:, None] - g) + [0 * g[0], 2 * g[0]]
        dP = -100 * P + (1 - P) * excite - (10 + P) * inhibit
        return np.r_[dS.ravel(), dP.ravel(), -100 * T + (100 - T) * g.sum(1)]

    return slopes


@pytest.mark.parametrize("name", ["printed", "harmonic"])
def test_the_integrator_agrees_with_scipy(name):
    model, sound = st.Artstream.named(name), FIG8["a"].sound()
    data = model.activity(st.Sound(sound.pascals[:1200], 8000), hop_s=1 / 8000)
    energy, slopes = data.energy.values.T.astype(float), slopes_of(model)
    solved = solve_ivp(
        lambda t, x: slopes(x, energy[min(int(t * 8000), 1199)]),
        (0, 0.15),
        np.zeros(242),
        t_eval=data.time_s.values[:-1],
        max_step=1 / 8000,
        rtol=1e-5,
        atol=1e-8,
    )
    theirs, ours = solved.y[:120].clip(0), data.spectrum.values.reshape(120, -1)[:, :-1].clip(0)
    assert theirs.max() > 0.5
    # A first-order step of 31 us, on a layer whose fastest time constant is about 2 ms.
    assert np.linalg.norm(ours - theirs) < 0.015 * np.linalg.norm(theirs)


def test_a_tone_at_the_working_level_has_the_working_energy():
    model = st.Artstream()
    hz = model.cf_hz[40]
    emphasis_db = 20 * np.log10(abs(1 - 0.95 * np.exp(-2j * np.pi * hz / 8000)))
    data = model.activity(st.tone(hz, level_db=60 - emphasis_db, duration_s=0.6, rate_hz=44_100))
    assert data.energy[40, 100:500].mean() == pytest.approx(23.6, rel=0.01)


@pytest.mark.parametrize("streams", [1, 2, 5])
def test_cells_keep_their_bounds_at_any_level(streams):
    sound = st.noise(level_db=130, duration_s=0.1, rate_hz=8000, seed=1)
    data = st.Artstream(streams=streams, substeps=1).activity(sound)
    assert data.sizes["stream"] == streams
    assert 0.1 < abs(data.spectrum).max() <= 1
    assert -10 <= data.pitch.min() <= data.pitch.max() <= 1


@pytest.mark.parametrize("name", FIG8)
def test_the_default_gives_each_percept(name):
    assert Heard(FIG8[name], st.Artstream(), 1, [1]).share >= SHARE


def test_only_the_harmonic_set_binds_a_complex():
    scene = steady("", [220, 440, 660, 880])
    assert Heard(scene, st.Artstream(), 1, [1]).share >= SHARE
    assert Heard(scene, st.Artstream.named("minimal"), 1, [1]).share < 0.1


def test_a_resonance_ends_unless_the_parameters_are_as_printed():
    sound = st.join(FIG8["b"].sound(), st.silence(duration_s=0.5, rate_hz=8000))
    assert st.Artstream().activity(sound).spectrum[..., -1].max() < 0.005
    assert st.Artstream.named("printed").activity(sound).spectrum[..., -1].max() > 0.05


@pytest.mark.parametrize(("level_db", "rate_hz"), [([20, 20], 4000), ([90, 85], 44_100)])
def test_two_tones_come_out_apart_at_any_level(level_db, rate_hz):
    sound = st.partials([358, 1233], level_db=level_db, duration_s=1, rate_hz=rate_hz, ramp_s=0.01)
    parts = st.streams(sound).sounds
    assert [(len(x), x.rate_hz) for x in parts] == [(len(sound), rate_hz)] * 2
    whole, *kept = (abs(np.fft.rfft(x.pascals))[[358, 1233]] for x in (sound, *parts))
    kept = np.array(sorted((kept / whole).tolist()))
    np.testing.assert_allclose(kept, [[0, 1], [1, 0]], atol=0.2)


def test_silence_has_no_streams():
    found = st.streams(st.silence(rate_hz=8000))
    assert found.data.pitch_hz.isnull().all()
    assert not any(sound.pascals.any() for sound in found.sounds)


def test_a_g_wave_passes_half_way_when_the_two_are_equal():
    winner = g_wave(11).idxmax("node")
    assert (winner > 5.5).idxmax() == pytest.approx(np.log(2) / 10, abs=1e-3)


def test_the_command(cli):
    st.write_sound(FIG8["a"].sound(), "a.wav")
    answer = cli.json("streams", "a.wav")
    assert sorted(answer["pitch_hz"]) == pytest.approx([358, 1233], rel=0.03)
    assert st.load("results/streams.nc").attrs["levelling"] == "local"
    assert len(st.read_sound("results/streams-2.wav")) == len(FIG8["a"].sound())
    assert "working level" in cli("streams", "a.wav", "--streams", 3).stderr
    assert "minimal" in cli.refusal("streams", "a.wav", "--parameters", "minimum")
    st.write_sound(st.tone(500, duration_s=0.01), "short.wav")
    assert "50 ms" in cli.refusal("streams", "short.wav")
