import numpy as np
import pytest

import spiketime as st

COCHLEA = st.Cochlea([300, 1000], hair_cell=st.HairCell(method="euler"), ear_filter=True)
SOUND = st.harmonic_complex(200, range(1, 7), duration_s=0.05, rate_hz=20_000)


def test_the_correlogram_is_the_papers_equations():
    plain = []
    for p in COCHLEA.drive(SOUND).values / 20_000:
        for i in range(len(p)):
            p[i] *= 1 - p[max(i - 20, 0) : i].sum()
        ago = np.arange(150)
        weights = np.exp(-ago / 50)
        plain.append([weights @ (p[-1 - ago] * p[-1 - ago - lag]) for lag in range(1, 334)])
    wanted = np.array(plain) * 20_000**2 / weights.sum()
    assert st.Sacf(cochlea=COCHLEA).correlogram(SOUND).values == pytest.approx(wanted, rel=1e-9)


def test_many_fibres_approach_the_probabilities():
    exact = st.Sacf(cochlea=COCHLEA).correlogram(SOUND)
    few, many = (st.Sacf(cochlea=COCHLEA, fibres=n).correlogram(SOUND) for n in (500, 50_000))
    assert abs(many - exact).mean() < abs(few - exact).mean() / 4
    assert abs(many - exact).mean() < 0.03 * exact.mean()


def test_the_pitch_function_is_the_mean_of_the_running_summary():
    model, sound = st.Sacf(cochlea=COCHLEA), st.Sound(SOUND.pascals[:700], 20_000)
    # Silence first, so that the fibres are as settled as the pitch model lets them be.
    padded = np.r_[np.zeros(2000), sound.pascals]
    ends = range(2501, 2701)  # the two bins from 25 to 35 ms
    mean = np.mean(
        [model.correlogram(st.Sound(padded[:n], 20_000), max_lag_s=0.017) for n in ends], (0, 1)
    )
    function = st.pitch(sound, model).function
    wanted = mean[np.rint(20_000 / function.pitch_hz.values).astype(int) - 1]
    assert function.values == pytest.approx(wanted / wanted.mean() - 1, abs=1e-6)


def test_a_short_sound_is_told_the_length_it_needs():
    with pytest.raises(st.InputError, match=r"needs 24\.\d ms"):
        st.Sacf().correlogram(st.tone(500, duration_s=0.02))
