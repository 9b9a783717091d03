"""A period is told from its multiples, and from a carrier."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import spiketime as st

SCAN = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "wrong_pitches.py"))
STEADY = {"duration_s": 0.3, "rate_hz": 32_000, "ramp_s": 0.01}
BY_LAG = ["cancellation", "sieve", "sacf", "population"]


@pytest.mark.parametrize("model", BY_LAG)
@pytest.mark.parametrize(
    ("sound", "pitch_hz"),
    [
        (st.harmonic_complex(200, range(1, 13), mistuning_pct={4: 8}, **STEADY), 200),
        (st.harmonic_complex(200, [8, 9, 10], shift_hz=60, **STEADY), 1860 / 9),
        (st.harmonic_complex(200, [9, 10, 11], **STEADY), 200),
        (st.am_tone(2000, 200, **STEADY), 200),
    ],
    ids=["mistuned", "shifted residue", "residue", "modulated"],
)
def test_the_pitch_is_the_listeners(model, sound, pitch_hz):
    assert st.pitch(sound, model).pitch_hz == pytest.approx(pitch_hz, rel=0.02)


def test_a_track_does_not_fall_to_a_subharmonic():
    sound = st.harmonic_complex(200, [8, 9, 10], shift_hz=60, **STEADY)
    track = st.pitch_track(sound, "sacf").pitch_hz.sel(time_s=slice(0.05, 0.25))
    np.testing.assert_allclose(track, 1860 / 9, rtol=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("model", BY_LAG)
@pytest.mark.parametrize("family", SCAN["FAMILIES"][:5], ids=lambda family: family.__name__)
def test_few_random_sounds_get_a_wrong_pitch_or_none(model, family):
    cases = list(SCAN["cases"](family, SCAN["SCORING"]))
    answers_hz = [SCAN["heard_hz"](case, model) for case in cases]
    wrong = [
        case.about for case, hz in zip(cases, answers_hz, strict=True) if SCAN["is_wrong"](case, hz)
    ]
    assert len(wrong) <= 0.04 * len(cases), wrong
    assert answers_hz.count(None) <= 0.05 * len(cases)
