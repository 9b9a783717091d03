import numpy as np
import pytest

import spiketime as st

BASE = {"partial": 3, "n_partials": 5, "duration_s": 0.5, "rate_hz": 20_000}


def lines(sound):
    """Return the level at each whole frequency that has a partial."""
    rms_pa = abs(np.fft.rfft(sound.pascals)) * np.sqrt(2) / len(sound)
    hz = np.fft.rfftfreq(len(sound), 1 / sound.rate_hz)
    return {
        round(hz[i]): round(20 * np.log10(rms_pa[i] / 20e-6)) for i in np.flatnonzero(rms_pa > 1e-5)
    }


def at_40_db(*hz):
    return dict.fromkeys(hz, 40)


@pytest.mark.parametrize(
    ("context", "expected"),
    [
        ({}, at_40_db(200, 400, 660, 800, 1000)),
        ({"omit": [1, 5]}, at_40_db(400, 660, 800)),
        ({"gap": 1}, at_40_db(200, 660, 1000)),
        ({"shift_hz": 20}, at_40_db(220, 420, 682, 820, 1020)),
        ({"stretch_pct": 10, "n_partials": 4}, at_40_db(200, 400, 682, 862)),
        ({"add_back": True}, at_40_db(200, 400, 600, 660, 800, 1000)),
        ({"partial_level_db": 25}, at_40_db(200, 400, 800, 1000) | {660: 25}),
    ],
    ids=str,
)
def test_a_context_gives_its_spectrum(context, expected):
    assert lines(st.MistunedComplex(**BASE | context).sound(10)) == expected


def test_the_partial_can_start_early():
    sound = st.MistunedComplex(**BASE, lead_s=0.5, add_back=True).sound(10)
    first, second = (st.Sound(half, sound.rate_hz) for half in np.split(sound.pascals, 2))
    assert lines(first) == at_40_db(660)
    assert lines(second) == at_40_db(200, 400, 600, 660, 800, 1000)


def test_jitter_moves_only_the_others_and_fills_its_range():
    tones = st.MistunedComplex(**BASE, jitter_pct=20)
    moved_hz = np.array([list(tones.others_hz(seed).values()) for seed in range(100)])
    offsets_hz = moved_hz - [200, 400, 800, 1000]
    assert [offsets_hz.min(), offsets_hz.max()] == pytest.approx([-40, 40], abs=1)
    assert tones.sound(4, seed=1) != tones.sound(4, seed=2)
    assert tones.sound(4, seed=1, alone=True) == tones.sound(4, seed=2, alone=True)


def test_noise_has_its_level():
    quiet, noisy = (st.MistunedComplex(**BASE, noise_db=db).sound(4) for db in (None, 55))
    assert st.Sound(noisy.pascals - quiet.pascals, 20_000).level_db == pytest.approx(55, abs=0.1)


def test_a_nerve_hears_a_fresh_jitter_in_each_trial_and_the_same_at_each_mistuning():
    sounds = []

    class Recorder(st.Nerve):
        def fire(self, sound, cf_hz, fibres, seed):
            sounds.append(sound)
            return st.Spikes([], [], len(cf_hz) * fibres, sound.duration_s)

    model = st.MistunedPartial(nerve=Recorder(), jitter_pct=20, partial_level_db=-200)
    model.spikes([-4, 4], trials=2, seed=1)
    first, second, first_again, _ = (sound.pascals for sound in sounds)
    assert first == pytest.approx(first_again, abs=1e-9)
    assert first != pytest.approx(second, abs=1e-4)


@pytest.mark.parametrize(
    ("context", "message"),
    [
        ({"omit": [3]}, "the mistuned partial"),
        ({"omit": [9]}, "omit"),
        ({"omit": [1.5]}, "omit"),
        ({"jitter_pct": 80}, "jitter_pct"),
        ({"shift_hz": -200}, "shift_hz"),
        ({"lead_s": -1}, "lead_s"),
        ({"add_back": "no"}, "add_back"),
    ],
)
def test_a_bad_context_is_refused(context, message):
    with pytest.raises(st.InputError, match=message):
        st.MistunedComplex(**BASE | context)


@pytest.mark.long
def test_a_sweep_takes_the_population_a_context_and_a_loss():
    grid = {"model.name": ["paper", "population"], "stimulus.gap": [0, 16]}
    sweep = {"measure": "mistuned", "model": {"trials": 3}, "grid": grid}
    (papers, _), (within, alone) = st.sweep(sweep, jobs=1).shift_pct.values
    assert abs(alone) < 0.5 < within < 2.5 < papers
    deaf = {"measure": "mistuned", "model": {"name": "population", "trials": 1}}
    with pytest.warns(st.SpiketimeWarning, match="no pitch"):
        shifts_pct = st.sweep(deaf | {"grid": {"ear.loss_db": [0, 90]}}, jobs=1).shift_pct
    assert shifts_pct.isnull().values.tolist() == [False, True]
