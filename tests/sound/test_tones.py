import numpy as np
import pytest

import spiketime as st


def spectrum(sound):
    """Return the RMS pressure and phase (0 for a sine) of each line, by frequency."""
    lines = np.fft.rfft(sound.pascals) * np.sqrt(2) * 1j / len(sound)
    hz = np.fft.rfftfreq(len(sound), 1 / sound.rate_hz)
    return {round(f): line for f, line in zip(hz, lines, strict=True) if abs(line) > 1e-9}


def test_60_db_is_20_millipascals():
    assert np.std(st.tone(1000, level_db=60).pascals) == pytest.approx(0.02)


def test_the_level_is_of_each_partial_until_an_overall_one_is_set():
    sound = st.harmonic_complex(200, range(1, 11), level_db=40)
    assert np.abs(list(spectrum(sound).values())) == pytest.approx([0.002] * 10)
    assert sound.level_db == pytest.approx(50)
    assert sound.at_level(40).level_db == pytest.approx(40)


@pytest.mark.parametrize(
    ("change", "wanted_hz"),
    [
        ({"mistuning_pct": {3: 5}}, [200, 400, 630, 800]),
        ({"shift_hz": 30}, [230, 430, 630, 830]),
        ({"stretch_pct": 50}, [200, 400, 700, 1150]),
    ],
)
def test_partials_move_as_asked(change, wanted_hz):
    assert list(spectrum(st.harmonic_complex(200, range(1, 5), **change))) == wanted_hz


@pytest.mark.parametrize(
    ("phase", "wanted_turns"),
    [
        ("sine", [0, 0, 0]),
        ("cosine", [0.25, 0.25, 0.25]),
        ("alternating", [0.25, 0, 0.25]),
        ("schroeder+", [1, 2, 10 / 3]),
        ("schroeder-", [-1, -2, -10 / 3]),
        ([0, np.pi, 1], [0, 0.5, 0.5 / np.pi]),
    ],
)
def test_phases(phase, wanted_turns):
    lines = spectrum(st.harmonic_complex(200, [2, 3, 4], phase=phase))
    assert list(lines.values()) == pytest.approx(0.02 * np.exp(2j * np.pi * np.array(wanted_turns)))


def test_random_phases_follow_the_seed():
    a, b, c = (st.harmonic_complex(200, [1, 2], phase="random", seed=s) for s in (1, 1, 2))
    assert a == b
    assert a != c


def test_ramps_are_raised_cosines_inside_the_sound():
    gain = st.Sound(np.ones(101), 1000).ramped(0.01).pascals
    assert gain[[0, 5, 10, 50, 95, 100]] == pytest.approx([0, 0.5, 1, 1, 0.5, 0])


def test_integers_and_columns_of_stereo_count_as_their_float_copies():
    stereo = np.random.default_rng(0).integers(-3000, 3000, (500, 2), dtype=np.int16)
    assert st.Sound(stereo[:, 1], 8000) == st.Sound(stereo[:, 1].astype(float).copy(), 8000)


def test_resampling_keeps_the_waveform():
    sound = st.tone(440, rate_hz=44_100, ramp_s=0.01)
    wanted = st.tone(440, rate_hz=20_000, ramp_s=0.01)
    assert sound.resampled(20_000).pascals == pytest.approx(wanted.pascals, abs=2e-4)


def test_brian2_quantities_are_taken_and_their_units_checked():
    from brian2 import kHz, ms

    assert st.tone(1 * kHz, duration_s=50 * ms) == st.tone(1000, duration_s=0.05)
    with pytest.raises(st.InputError, match="wrong unit"):
        st.tone(1 * ms)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: st.tone(4000, rate_hz=8000), "4000 Hz is not below the Nyquist"),
        (lambda: st.tone(np.nan), "frequency_hz=nan"),
        (lambda: st.tone(100, duration_s=-1), "duration_s=-1"),
        (lambda: st.tone(100, duration_s=1e9), "GB of memory"),
        (lambda: st.tone(100, ramp_s=0.06), "at most 0.05 s"),
        (lambda: st.tone(100, phase="cosin"), "Did you mean 'cosine'"),
        (lambda: st.harmonic_complex(200, [1, 2], mistuning_pct={5: 4}), "harmonic 5"),
        (lambda: st.harmonic_complex(200, []), "empty"),
        (lambda: st.harmonic_complex(200, [1, 2], level_db=[1, 2, 3]), "3 values"),
        (lambda: st.Sound(np.zeros((9, 2)), 8000), "one column"),
        (lambda: st.Sound([0, np.inf], 8000), "holds inf"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()
