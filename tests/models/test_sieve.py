import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import spiketime as st
from spiketime._compute.peaks import peaks
from spiketime.models.low_pitch.valleys import own_valleys


def complex_with(mistuning_pct, harmonic=3, f0_hz=180):
    options = {"duration_s": 0.3, "rate_hz": 20_000, "ramp_s": 0.01}
    return st.harmonic_complex(
        f0_hz, range(1, 13), mistuning_pct={harmonic: mistuning_pct}, **options
    )


def shift_pct(mistuning_pct, model="sieve"):
    return 100 * (st.pitch(complex_with(mistuning_pct), model).pitch_hz / 180 - 1)


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_partial_pulls_the_low_pitch_and_lets_go(sign):
    assert sign * shift_pct(3.5 * sign) > 0.4
    assert abs(shift_pct(12 * sign)) < 0.15


def test_mirror_images_leave_no_bias():
    assert abs(shift_pct(0)) < 0.08  # one gate alone gives 0.3 %


def test_it_is_the_tolerance_that_lets_go():
    assert shift_pct(9, st.Sieve(tolerance_pct=100)) > 3 * shift_pct(9)


@pytest.mark.parametrize(("harmonic", "f0_hz"), [(1, 220), (2, 130), (4, 310), (5, 190)])
@pytest.mark.parametrize("mistuning_pct", [-4, 4])
def test_one_nerve_gives_the_pull_the_push_and_the_partial(harmonic, f0_hz, mistuning_pct):
    sound = complex_with(mistuning_pct, harmonic, f0_hz)
    heard = st.hear_out(sound)
    assert heard.harmonic == harmonic
    assert heard.low_pitch_hz == st.pitch(sound, "sieve").pitch_hz
    assert (heard.low_pitch_hz / f0_hz - 1) / mistuning_pct > 0
    assert 100 * (heard.partial_hz / (harmonic * f0_hz) - 1) / mistuning_pct > 1.25


def test_nothing_stands_out_of_a_complex_in_tune_or_of_silence():
    assert st.hear_out(complex_with(0)).harmonic.isnull()
    assert st.hear_out(complex_with(0), harmonic=4).partial_hz == pytest.approx(720, rel=0.04)
    assert st.hear_out(st.silence()).low_pitch_hz.isnull()


@pytest.mark.parametrize("seed", range(5))
def test_valleys_are_those_of_plain_smoothing(seed):
    rng = np.random.default_rng(seed)
    lags, widths = np.arange(200.0), rng.uniform(2, 8, 6)
    depths = np.cos((lags - rng.uniform(92, 108, (6, 1))) / 12) + rng.normal(0, 0.05, (6, 200))
    places, heights, _ = own_valleys(depths, 100.3, widths)
    for row, width, place, height in zip(depths, widths, places, heights, strict=True):
        x, y = peaks(lags, gaussian_filter1d(row, width))
        nearest = abs(x - 100).argmin()
        assert (place, height) == pytest.approx((x[nearest], y[nearest]), abs=0.01)


def test_the_command_names_the_partial(cli):
    st.write_sound(complex_with(6), "a.wav")
    answer = cli.json("pitch", "a.wav", "--model", "sieve")
    assert answer["mistuned_harmonic"] == 3
    assert answer["partial_hz"] > 3 * 180 * 1.06
