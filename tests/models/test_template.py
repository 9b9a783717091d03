import numpy as np
import pytest
import xarray as xr

import spiketime as st
from spiketime.ear.resynthesis import masked
from spiketime.models.template.learning import default_template
from spiketime.models.template.matrix import pair_counts
from spiketime.models.template.multiscale import multiscale

NOISE = st.noise(duration_s=0.2, rate_hz=16_000, seed=1, level_db=65)
FEW = st.EarlyStage(low_hz=300, channels=6)


def test_the_early_stage_and_matrix_are_the_plain_formulas():
    motion = FEW.cochlea().motion(NOISE).values
    y = np.maximum(motion[1:], 0) - np.maximum(motion[:-1], 0)
    z = np.zeros_like(y)
    for i, t in np.ndindex(6, len(NOISE) - 2):
        if y[i, t + 1] > max(0, y[i, t], y[i, t + 2]):
            z[i, t + 1] = y[i, t + 1]
    assert FEW.responses(NOISE).sharpened.values == pytest.approx(z)
    for literal, total in (
        (True, z @ z.T),
        (False, sum(abs(np.cov(frame)) for frame in np.split(z, 2, axis=1))),
    ):
        wanted = total / np.sqrt(np.outer(total.diagonal(), total.diagonal()))
        got = st.coincidence_matrix(NOISE, FEW, window_s=0, literal=literal)
        assert got.values == pytest.approx(wanted)


def test_ridges_emerge_from_noise_but_not_by_the_literal_formula():
    # The floor that an independent prototype keeps above over five noises.
    assert (default_template().ridges_pct[:5] >= [60, 55, 45, 35, 25]).all()
    assert abs(st.learn_template(duration_s=3, literal=True).ridges_pct).max() < 5


def test_ridges_emerge_from_spikes_but_not_from_constant_rates():
    assert (st.learn_template(spiking=True, duration_s=3).ridges_pct[:3] > [25, 20, 7]).all()
    silence = st.silence(duration_s=3, rate_hz=16_000)
    assert st.Template(st.spiking_matrix(silence)).ridges_pct[:3].max() < 5


@pytest.mark.parametrize("circuit", ["matrix", "onset-matrix"])
def test_brian2_gives_the_same_matrix(circuit):
    brian2, event = (
        st.spiking_matrix(NOISE, FEW, circuit=circuit, engine=x) for x in ("brian2", "event")
    )
    xr.testing.assert_identical(brian2, event)
    assert event.min() > 0


def test_chance_is_the_mean_count_for_independent_channels():
    spikes = st.fire(np.full((3, 10), 100.0), rate_hz=1, fibres=30, seed=1)
    counts, chance = pair_counts(st.load_circuit("matrix"), spikes, 1000, "event", {"dt_s": 1e-4})
    for pair in ((0, 1), (0, 2), (1, 2)):
        assert counts[pair].sum() == pytest.approx(
            chance[pair].sum(), abs=4 * counts[pair].sum() ** 0.5
        )


@pytest.mark.parametrize("harmonics", [[1], [2, 3, 4], [2, 3, 4, 5, 6], [3, 4, 5], [4, 5, 6]])
def test_the_missing_fundamental_over_three_octaves(harmonics):
    found = 0
    for seed, f0_hz in enumerate(100 * 2 ** (np.arange(25) / 8)):
        sound = st.harmonic_complex(f0_hz, harmonics, phase="random", seed=seed, rate_hz=16_000)
        found += st.pitch(sound, "template").pitch_hz == pytest.approx(f0_hz, rel=0.03)
    assert found >= 24


def test_the_pitch_depends_on_what_was_learned(tmp_path):
    sound = st.harmonic_complex(200, [3, 4, 5])
    template = st.load(st.save(default_template(), tmp_path / "a.nc"))
    assert template == default_template()
    assert st.pitch(sound, st.Periodicity(template=template)).pitch_hz == pytest.approx(
        200, rel=0.01
    )
    blurred = st.Periodicity(template=st.learn_template(duration_s=2, jitter_s=2e-3))
    assert st.pitch(sound, blurred).pitch_hz != pytest.approx(200, rel=0.01)


def test_each_layer_prefers_its_own_ripple():
    ripple, scales = np.cos(2 * np.pi * 2 * np.arange(480) / 24), np.array([1.0, 2, 4])
    gains = multiscale(ripple, scales)[:, 240]
    assert gains == pytest.approx((2 / scales) ** 2 * np.exp(1 - (2 / scales) ** 2), abs=1e-3)


def test_residue_pitch_needs_synchrony_and_the_added_latency():
    cosine, random = (
        st.harmonic_complex(100, range(10, 78), phase=x, seed=1, duration_s=0.2, rate_hz=32_000)
        for x in ("cosine", "random")
    )
    found = st.residue(cosine)
    assert [found.diagonal_pitch_hz, found.scale_pitch_hz] == pytest.approx([100, 100], rel=0.05)
    assert np.isnan(st.residue(random).diagonal_pitch_hz)
    assert np.isnan(st.residue(cosine, latency_s_per_octave=0).stripe)


def test_open_masks_give_back_the_sound():
    sound = st.harmonic_complex(300, [1, 2, 5], duration_s=0.3, rate_hz=8000, ramp_s=0.05)
    cochlea = st.Cochlea(st.erb_space(80, 3500, 80))
    whole, half = masked(
        sound, cochlea, np.zeros(1), np.array([1, 0.5])[:, None, None].repeat(80, 1)
    )
    assert whole.pascals == pytest.approx(sound.pascals, abs=0.01 * sound.pascals.max())
    assert half.pascals == pytest.approx(whole.pascals / 2)


def test_the_command_separates_two_complexes_into_files(cli):
    sounds = [
        st.harmonic_complex(hz, range(1, 7), duration_s=0.5, rate_hz=16_000) for hz in (150, 212)
    ]
    st.write_sound(st.mix(*sounds), "mix.wav")
    ridges = cli.json("learn", "--duration", 3, "--format", "svg")["ridge_pct"]
    assert min(ridges[:3]) > 40
    printed = cli.json("separate", "mix.wav", "--template", "results/template.nc")
    assert printed["pitch_hz"] == pytest.approx([150, 212], rel=0.02)
    for path, sound in zip(printed["files"], sounds, strict=False):
        error = st.Sound(st.read_sound(path, level_db=None).pascals - sound.pascals, 16_000)
        assert error.level_db < sound.level_db - 10


def test_users_can_give_their_own_voices(cli):
    for name, hz in (("a.wav", [120, 130]), ("b.wav", [190, 175])):
        st.write_sound(st.voice(hz, "ao", duration_s=0.5, rate_hz=22_050), name)
    cli("reproduce", "shamma/fig5", "--voice", "b.wav", "--voice", "a.wav", "--format", "svg")
    data = st.load("results/shamma/fig5.nc")
    assert data.pitch_hz.median("time_s").values == pytest.approx([125, 182], rel=0.03)
    assert (data.gain_db > 6).all()
    assert "Give it twice" in cli.refusal("reproduce", "shamma/fig5", "--voice", "a.wav")
    assert "no Template" in cli.refusal(
        "pitch", "a.wav", "--model", "template", "--template", "results/shamma/fig5.nc"
    )
