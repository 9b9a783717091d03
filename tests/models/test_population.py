from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings, strategies as some
from scipy.signal import hilbert

import spiketime as st
from spiketime.models.population.gates import Gates, by_hair_cell
from spiketime.models.population.survey import Survey

RATE_HZ = 20_000
POPULATION = st.Population()


def complex_of(mistuning_pct=4, **settings):
    usual = {"partial": 4, "n_partials": 12, "level_db": 50, "duration_s": 0.4, "ramp_s": 0.02}
    return st.MistunedComplex(**usual | settings).sound(mistuning_pct, rate_hz=RATE_HZ)


def outward_pct(model=None, **settings):
    options = {"partial": 4, "trials": 2, "compare": False} | settings
    below, above = st.population_shifts(model, mistuning_pct=[-4, 4], **options).shift_pct.values
    return (above - below) / 2


@cache
def heard():
    return st.hear_out(complex_of(), POPULATION, trials=3)


def test_the_shift_has_the_listeners_size_and_comes_from_the_t0_veto():
    assert 0.6 < outward_pct() < 2.5
    assert abs(outward_pct(st.Population(parameters={"window0": 0}))) < 0.4
    assert abs(outward_pct(st.Population("cancellation"))) < 0.4
    assert outward_pct(st.Population(fibres=60, gates=20)) > 3


def test_with_no_cue_it_finds_the_partial_its_period_and_the_low_pitch():
    data = heard()
    assert data.harmonic == 4
    assert data.low_pitch_hz == pytest.approx(200, rel=0.005)
    assert 1 / data.t0_s == pytest.approx(200, rel=0.002)
    assert data.locked_hz == pytest.approx(832, rel=0.002)
    assert 0.6 < (data.partial_hz - 832) / 8 < 2.5
    assert data.partial_sd_hz == pytest.approx(data.trial_partial_hz.std(ddof=1).item())
    assert data.partial_sd_hz > 0
    assert data.escape.idxmax("cf_hz") == pytest.approx(832, rel=0.06)


@pytest.mark.parametrize(
    "sound",
    [
        complex_of(0),
        complex_of(0, level_db=80),
        complex_of(0, f0_hz=100, noise_db=60),
        complex_of(0, f0_hz=400),
        complex_of(4, gap=12),
        st.noise(duration_s=0.4, rate_hz=RATE_HZ, seed=1),
        st.silence(duration_s=0.2, rate_hz=RATE_HZ),
    ],
    ids=["in tune", "loud", "in noise", "high", "alone", "noise", "silence"],
)
def test_nothing_stands_out_of(sound):
    data = st.hear_out(sound, POPULATION, trials=1)
    assert data.partial_hz.isnull()
    assert data.harmonic.isnull()
    assert data.found_pct == 0


def test_a_band_of_noise_in_the_partials_place_is_no_partial():
    band = st.noise(low_hz=800, high_hz=870, level_db=50, duration_s=0.4, rate_hz=RATE_HZ, seed=1)
    sound = st.mix(complex_of(partial_level_db=-100), band)
    assert st.hear_out(sound, POPULATION, trials=1).found_pct == 0


def test_noise_and_silence_have_no_low_pitch_and_a_complex_has_its_own():
    for sound in (st.noise(duration_s=0.3, seed=2), st.silence(duration_s=0.3)):
        assert st.pitch(sound, POPULATION).pitch_hz is None
    residue = st.harmonic_complex(150, [3, 4, 5], duration_s=0.2)
    assert st.pitch(residue, POPULATION).pitch_hz == pytest.approx(150, rel=0.01)


@pytest.mark.parametrize("series", [{"shift_hz": 30}, {"stretch_pct": 3}, {"gap": 1}], ids=str)
def test_it_works_in_other_series(series):
    true_hz = st.MistunedComplex(partial=4, **series).frequency_hz(4)
    data = st.hear_out(complex_of(**series), POPULATION, trials=1)
    assert data.locked_hz == pytest.approx(true_hz, rel=0.01)
    assert 0.6 < outward_pct(trials=1, **series) < 2.5


def test_t0_comes_from_near_channels_or_far_ones_as_the_reach_says():
    far = dict.fromkeys([1, 2, *range(6, 13)], 3)
    sound = st.harmonic_complex(200, range(1, 13), mistuning_pct=far, duration_s=0.3, level_db=50)
    near_hz, all_hz = (
        1 / st.hear_out(sound, st.Population(reach_erb=erb), near_hz=800, trials=1).t0_s
        for erb in (1, 30)
    )
    assert near_hz < 201
    assert all_hz > 204


def test_matching_a_tone_takes_away_the_valleys_own_bias():
    tone = st.tone(1400, level_db=50, duration_s=0.4, rate_hz=RATE_HZ)
    data = st.hear_out(tone, st.Population(gates=400), near_hz=1500, trials=2)
    assert data.t0_s.isnull()  # its own channels are no others
    assert data.partial_hz == pytest.approx(1400, rel=0.0025)
    assert data.valley_hz < 1400 * 0.9975


def test_a_cue_picks_a_partial_even_in_tune_and_finds_none_far_from_any():
    by_rank = st.hear_out(complex_of(), "population", harmonic=2, trials=1)
    assert by_rank.partial_hz == pytest.approx(400, rel=0.015)
    assert st.hear_out(complex_of(), POPULATION, near_hz=4000, trials=1).partial_hz.isnull()
    assert st.hear_out(complex_of(), near_hz=610).harmonic == 3


def test_it_hears_a_partial_that_was_moved_in_a_recording(shared_data):
    whole = st.read_sound(shared_data / "recordings" / "sms_violin_B3.wav").resampled(RATE_HZ)
    pascals = whole.pascals[10_000:20_000]
    hz = np.fft.rfftfreq(len(pascals), 1 / RATE_HZ)
    third = np.fft.irfft(np.fft.rfft(pascals) * (abs(hz - 741) < 120))
    moved = (hilbert(third) * np.exp(2j * np.pi * 30 * np.arange(len(pascals)) / RATE_HZ)).real
    as_played, changed = (
        st.hear_out(st.Sound(x, RATE_HZ), POPULATION, trials=2)
        for x in (pascals, pascals - third + moved)
    )
    assert as_played.partial_hz.isnull()
    assert changed.harmonic == 3
    assert 0.6 < 100 * (changed.partial_hz - 771) / 741 < 2.5


@pytest.mark.long
def test_brian2_gives_the_same_counts():
    sound = complex_of(f0_hz=400, partial=2, n_partials=3, duration_s=0.08, ramp_s=0)
    small = {"cochlea": st.Cochlea([400, 830, 1200]), "gates": 4}
    event, brian2 = (
        st.hear_out(sound, st.Population(engine=x, **small), near_hz=800, trials=1, low_hz=300)
        for x in ("event", "brian2")
    )
    assert event.t0_s.notnull()
    assert event.counts.std() > 0
    assert event.equals(brian2)


def test_each_gate_sees_one_hair_cell_and_counts_only_after_its_history():
    times_s = [0.001, 0.003, 0.005, 0.007]
    spikes = st.Spikes(times_s, [0, 1, 0, 2], n_cells=4, duration_s=0.01)
    gates = Gates(
        circuit=st.load_circuit("coincidence"),
        values={"tau": [2e-3]},
        engine="event",
        dt_s=1e-5,
        history_s=4e-3,
    )
    assert gates.counts(by_hair_cell(spikes, 4), 1, seed=0).item() == 2
    assert gates.counts(by_hair_cell(spikes, 2), 1, seed=0).item() == 1


@settings(max_examples=15)
@given(some.floats(100, 300), some.floats(-6, 6))
def test_a_survey_of_sinusoidal_counts_gives_the_closed_form(f0_hz, mistuning_pct):
    hz = f0_hz * np.array([1, 2, 3 * (1 + mistuning_pct / 100), 4, 5])
    delays_s = np.arange(1, 1001) / RATE_HZ
    repeats = 1e4 * (1 + 0.8 * np.cos(2 * np.pi * hz[:, None] * delays_s))
    survey = Survey(repeats=repeats, cf_hz=hz, step_s=1 / RATE_HZ, periods=334, reach_erb=4)
    (third,) = (report for report in survey.reports if report.channel == 2)
    assert third.locked_hz == pytest.approx(hz[2], rel=1e-3)
    assert third.locking == pytest.approx(0.8, rel=0.02)
    assert third.t0_s == pytest.approx(1 / f0_hz, rel=1e-3)
    assert third.mistuning_pct == pytest.approx(mistuning_pct, abs=0.1)


def test_results_can_be_drawn_saved_and_run_again(tmp_path):
    lossy = st.Population(cochlea=st.ActiveCochlea(loss_db={500: 0, 4000: 30}), gates=7)
    curve = st.population_shifts(lossy, mistuning_pct=4, trials=1, omit=[2], jitter_pct=5)
    assert st.rerun(st.save(curve, tmp_path / "a.nc")).equals(curve)
    assert st.rerun(st.save(heard(), tmp_path / "b.nc"), sound=complex_of()).equals(heard())
    assert len(st.plot.shifts_figure([curve]).axes) == 3
    assert len(st.plot.hear_out_figure(heard()).axes) == 3


def test_a_partial_that_cannot_be_heard_is_reported_and_not_made_up():
    deaf = st.Population(cochlea=st.ActiveCochlea(loss_db=90))
    with pytest.warns(st.SpiketimeWarning, match="1 of 1 trials"):
        data = st.population_shifts(deaf, mistuning_pct=4, trials=1, compare=False)
    assert data.shift_pct.isnull().all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: st.Population(engine="expected"), "real spikes"),
        (lambda: st.Population(parameters={"T0": 5e-3}), "finds T0"),
        (lambda: st.Population(parameters={"windw": 5e-5}), "window"),
        (lambda: st.Population(fibres=0), "fibres"),
        (lambda: st.hear_out(complex_of(), POPULATION, near_hz=14_000), "near 14000 Hz"),
        (lambda: st.hear_out(complex_of(), POPULATION, near_hz=800, harmonic=4), "two cues"),
        (lambda: st.hear_out(complex_of(), trials=3), "one draw"),
        (lambda: st.hear_out(complex_of(duration_s=0.05), POPULATION), "at least 70 ms"),
        (lambda: st.hear_out(st.silence(duration_s=11, rate_hz=8000), POPULATION), "at most 10 s"),
        (lambda: st.population_shifts(fibres=5), r"Population\(...\)"),
        (lambda: st.population_shifts(st.Sieve()), "Give a Population"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(st.InputError, match=message):
        call()
