import numpy as np
import pytest
from hypothesis import given, strategies as some

import spiketime as st

BRIEF = {"duration_s": 0.2, "rate_hz": 8000}


def right_over_left(pair, hz):
    left, right = (
        np.hanning(len(x)) * x.pascals @ np.exp(-2j * np.pi * hz * x.time_s)
        for x in (pair.left, pair.right)
    )
    return right / left


@given(some.floats(-1e-3, 1e-3), some.floats(-30, 30), some.floats(-4, 4))
def test_a_tone_has_the_differences_that_were_asked_for(itd_s, ild_db, phase):
    pair = st.interaural(st.tone(500, **BRIEF), itd_s=itd_s, ild_db=ild_db, phase=phase)
    wanted = 10 ** (ild_db / 20) * np.exp(1j * (phase + 2 * np.pi * 500 * itd_s))
    assert right_over_left(pair, 500) == pytest.approx(wanted, rel=1e-3)


@given(some.floats(-1, 1), some.integers(0, 99))
def test_noise_has_its_correlation_and_level(correlation, seed):
    pair = st.correlated_noise(correlation, low_hz=20, high_hz=300, level_db=50, seed=seed, **BRIEF)
    found = np.mean(pair.left.pascals * pair.right.pascals) / np.mean(pair.left.pascals**2)
    assert found == pytest.approx(correlation, abs=1e-6)
    assert [pair.left.level_db, pair.right.level_db] == pytest.approx([50, 50])


def test_huggins_noise_differs_only_in_the_phase_within_its_band():
    pair = st.huggins(500, seed=1, **BRIEF)
    ratios = np.fft.rfft(pair.right.pascals)[1:-1] / np.fft.rfft(pair.left.pascals)[1:-1]
    hz = 5 * np.arange(1, len(ratios) + 1)
    assert abs(ratios) == pytest.approx(1)
    assert ratios[abs(hz - 500) >= 40] == pytest.approx(1)
    assert ratios[np.isin(hz, [480, 500, 520])] == pytest.approx([1j, -1, -1j])


def test_a_single_sound_is_mixed_or_joined_into_both_ears():
    tone = st.tone(500, **BRIEF)
    inverted = st.interaural(tone, phase=np.pi)
    mixed = st.mix(tone, inverted)
    assert mixed.left.level_db == pytest.approx(66.02, abs=0.01)
    assert not mixed.right.pascals.any()
    assert st.join(tone, inverted) == st.Stereo(st.join(tone, tone), st.join(tone, inverted.right))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: st.interaural(st.tone(500), itd_s=300), "Give it in seconds"),
        (lambda: st.correlated_noise(1.1), "correlation"),
        (lambda: st.huggins(600, high_hz=500), "Widen its band"),
        (lambda: st.huggins(100, duration_s=0.02), "Lengthen duration_s"),
        (lambda: st.huggins(6000, **BRIEF), "6000"),
    ],
)
def test_what_cannot_be_made_is_refused(make, words):
    with pytest.raises(st.InputError, match=words):
        make()
