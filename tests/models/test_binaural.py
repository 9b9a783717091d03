import numpy as np
import pytest
from spiketime.experiments.binaural import studies

import spiketime as st

long = pytest.mark.long
NOISE = {"duration_s": 1, "rate_hz": 16_000, "seed": 1}
SILENCE = st.silence(duration_s=1, rate_hz=16_000)


def counts(pair, gate):
    spikes = st.nerve_spikes(pair, [400, 500, 600], nerve="active", fibres=28)
    fired = st.run("binaural", spikes, engine="event", record=True, dt_s=5e-5).passed(gate)
    return {round(1e6 * itd): len(own) for itd, own in fired.groups("itd").items()}


def test_a_noise_is_cancelled_and_coincides_at_its_own_delay():
    pair = st.interaural(st.noise(**NOISE | {"duration_s": 2}), itd_s=4e-4)
    out, coincident, foil = (counts(pair, gate) for gate in ("out", "coincident", "foil"))
    assert min(out, key=out.get) == max(coincident, key=coincident.get)
    assert min(out, key=out.get) == pytest.approx(400, abs=100)
    assert min(foil, key=foil.get) == pytest.approx(0, abs=100)
    assert len({out[itd] + coincident[itd] for itd in out}) == 1


@long
def test_a_file_of_two_channels_has_its_huggins_pitch_and_can_be_run_again(cli):
    st.write_sound(st.huggins(600, **NOISE | {"duration_s": 0.25}), "pair.wav")
    printed = cli.json("pitch", "pair.wav", "--model", "binaural", "--format", "svg")
    assert printed["pitch_hz"] == pytest.approx(600, rel=0.05)
    assert cli.json("rerun", "results/pitch-binaural.nc")["same"]


@long
@pytest.mark.parametrize("hz", [300, 450, 750, 1000])
def test_huggins_pitch_is_at_the_band(hz):
    assert st.pitch(st.huggins(hz, **NOISE), "binaural").pitch_hz == pytest.approx(hz, rel=0.05)


@long
def test_it_is_found_in_a_delayed_noise_and_over_time_but_not_without_the_veto():
    pair = st.huggins(500, **NOISE)
    delayed = st.interaural(pair, itd_s=-4e-4)
    assert st.pitch(delayed, "binaural").pitch_hz == pytest.approx(500, rel=0.05)
    assert st.pitch(pair, st.Binaural(parameters={"vetoing": 0})).pitch_hz is None
    track = st.pitch_track(st.join(pair, pair.left), "binaural", window_s=0.3).pitch_hz
    assert track.sel(time_s=slice(0.2, 0.8)).values == pytest.approx(500, rel=0.05)
    assert track.sel(time_s=slice(1.2, 2)).isnull().all()


@long
def test_there_is_no_pitch_in_one_ear_or_in_plain_noise():
    pair = st.huggins(600, **NOISE)
    alone = st.Stereo(pair.left, SILENCE), st.Stereo(SILENCE, pair.right), pair.left, pair.right
    louder = st.interaural(pair.left, ild_db=20)
    plain = st.correlated_noise(0, **NOISE), st.correlated_noise(-1, **NOISE), louder
    tones = st.harmonic_complex(200, range(1, 9), duration_s=0.5)
    assert [st.pitch(x, "binaural").pitch_hz for x in (*alone, *plain, tones)] == [None] * 8


@long
def test_the_veto_releases_an_inverted_tone_from_masking():
    def release_db(**options):
        tests = studies.ToneInNoise().diotic, studies.ToneInNoise()
        diotic, inverted = (x.threshold(1, trials=15, **options).threshold for x in tests)
        return diotic - inverted

    assert release_db() > 8 > release_db(parameters={"vetoing": 0})


def test_only_each_studys_plain_condition_at_500_hz_is_fitted():
    fitted = [each for each in studies.points() if each.is_fitted]
    assert len(fitted) == len({each.study for each in fitted}) == 5
    assert {each.stimulus.frequency_hz for each in fitted} == {500}


def test_a_delayed_condition_has_its_level_and_delay():
    stimulus = studies.ToneInNoise(noise_delay_s=1e-3, noise_db=60)
    noise = stimulus(None, np.random.default_rng(1))
    assert noise.left.pascals[2020:6020] == pytest.approx(noise.right.pascals[2000:6000], abs=1e-9)
    tone = stimulus(-10, np.random.default_rng(1)).left.pascals - noise.left.pascals
    assert st.Sound(tone[2000:6000], studies.RATE_HZ).level_db == pytest.approx(50, abs=0.01)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: st.Binaural("mso"), "Begin from the circuit"),
        (lambda: st.Binaural(engine="expected"), "real spikes"),
        (lambda: st.Binaural(parameters={"jitter": [0, 1e-4]}), "several values"),
    ],
)
def test_a_model_that_cannot_hear_is_refused(make, words):
    with pytest.raises(st.InputError, match=words):
        make()
