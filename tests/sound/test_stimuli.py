import numpy as np
import pytest
from hypothesis import given, strategies as some
from scipy import signal

import spiketime as st
from spiketime.sound.editing import pieces

LONG = {"duration_s": 20, "rate_hz": 8000, "seed": 1}
NOISES = {
    "white": st.noise,
    "pink": lambda **options: st.noise(colour="pink", **options),
    "band": lambda **options: st.noise(low_hz=490, high_hz=510, **options),
    "rippled": lambda **options: st.rippled_noise(0.004, iterations=8, **options),
    "comb": lambda **options: st.comb_noise(0.004, **options),
    "modulated": lambda **options: st.am_noise(50, **options),
}


def density(sound):
    return signal.welch(sound.pascals, sound.rate_hz, nperseg=800)


def correlation(sound, lag):
    return np.mean(sound.pascals[lag:] * sound.pascals[:-lag]) / np.mean(sound.pascals**2)


def lines_hz(sound):
    size = abs(np.fft.rfft(sound.pascals))
    return np.flatnonzero(size > 1e-9 * size.max()) / sound.duration_s


@pytest.mark.parametrize("make", NOISES.values(), ids=NOISES)
def test_noises_are_calibrated_and_seeded(make):
    options = {"level_db": 47, "duration_s": 0.025, "rate_hz": 16_000}
    sound = make(seed=1, **options)
    assert (sound.level_db, len(sound)) == (pytest.approx(47), 400)
    assert sound == make(seed=1, **options)
    assert sound != make(seed=2, **options)


@pytest.mark.parametrize(("colour", "slope"), [("white", 0), ("pink", -1)])
def test_colours(colour, slope):
    hz, power = density(st.noise(colour=colour, **LONG))
    assert np.polyfit(np.log(hz[10:-1]), np.log(power[10:-1]), 1)[0] == pytest.approx(
        slope, abs=0.02
    )


def test_a_band_holds_all_the_power():
    hz, power = density(st.noise(low_hz=1000, high_hz=2000, **LONG))
    assert power[(hz > 970) & (hz < 2030)].sum() / power.sum() > 0.9999


@pytest.mark.parametrize(
    ("sound", "wanted"),
    [
        (st.rippled_noise(0.004, **LONG), 0.5),
        (st.rippled_noise(0.004, gain=-0.5, **LONG), -0.4),
        (st.rippled_noise(0.004, iterations=8, **LONG), 8 / 9),
        (st.comb_noise(0.004, gain=-0.9, **LONG), -0.9),
    ],
)
def test_the_correlation_at_the_delay_has_its_closed_form(sound, wanted):
    assert correlation(sound, 32) == pytest.approx(wanted, abs=0.01)  # 4 / sqrt(samples)


def test_modulated_noise_has_its_envelope():
    power = (st.am_noise(50, depth=0.5, **LONG).pascals ** 2).reshape(-1, 160).mean(axis=0)
    assert np.sqrt(power[38:43].mean() / power[118:123].mean()) == pytest.approx(3, rel=0.06)


def test_am_and_qfm_share_a_spectrum_but_not_an_envelope():
    am, qfm = st.am_tone(2000, 100, depth=0.6), st.qfm_tone(2000, 100, depth=0.6)
    beat = 0.6 * np.cos(2 * np.pi * 100 * am.time_s)
    for sound, envelope in ((am, 1 + beat), (qfm, np.hypot(1, beat))):
        assert abs(signal.hilbert(sound.pascals)) == pytest.approx(0.02 * np.sqrt(2) * envelope)
        assert lines_hz(sound) == pytest.approx([1900, 2000, 2100])


@pytest.mark.parametrize(
    ("sound", "wanted_hz"),
    [
        (st.plomp_complex(100, 2, harmonics=4), [90, 180, 330, 440]),
        (st.chord([200, 250], harmonics=[3, 2]), [200, 250, 400, 500, 600]),
        (st.shepard_tone(120, rate_hz=4000), [30, 60, 120, 240, 480, 960, 1920]),
        (st.clicks(1000, rate_hz=8000), [0, 1000, 2000, 3000, 4000]),
        (st.clicks(1000, alternate=True, rate_hz=8000), [500, 1500, 2500, 3500]),
    ],
)
def test_spectral_lines(sound, wanted_hz):
    assert lines_hz(sound) == pytest.approx(wanted_hz)


def test_a_shepard_tone_returns_after_an_octave():
    assert st.shepard_tone(440).pascals == pytest.approx(st.shepard_tone(880).pascals, abs=1e-9)


def test_clicks_fall_between_samples():
    pascals = st.clicks(300, duration_s=0.009, rate_hz=8000).pascals
    finer = signal.resample_poly(pascals, 30, 1)
    assert 400 + finer[400:1200].argmax() == pytest.approx(800, abs=1)


def test_a_glide_moves_evenly_in_log_frequency():
    sound = st.glide(200, 800, duration_s=1, rate_hz=8000, ramp_s=0.05)
    hz = np.diff(np.unwrap(np.angle(signal.hilbert(sound.pascals)))) * 8000 / (2 * np.pi)
    assert hz[[2000, 4000, 6000]] == pytest.approx([283, 400, 566], rel=2e-3)
    assert st.glide(300, 300).pascals == pytest.approx(st.tone(300).pascals)


def test_mixing_and_joining():
    a, b = st.Sound([1, 2], 10), st.Sound([10, 20, 30], 10)
    assert st.mix(a, b) == st.Sound([11, 22, 30], 10)
    assert st.join(a, b, gap_s=0.1) == st.Sound([1, 2, 0, 10, 20, 30], 10)
    with pytest.raises(st.InputError, match="resampled to one rate"):
        st.mix(a, st.Sound([1], 20))


@given(
    rate_hz=some.sampled_from([1234, 8000, 20_000, 44_100, 96_000]),
    length=some.sampled_from([5, 900, 70_000, 140_001]),
)
def test_resampling_in_pieces_gives_the_whole(rate_hz, length):
    sound = st.Sound(np.random.default_rng(0).normal(size=length), rate_hz)
    whole = sound.resampled(20_000).pascals
    joined = np.concatenate(list(pieces(sound, 20_000, 7000, len(whole) + 500)))
    np.testing.assert_allclose(joined[: len(whole)], whole, atol=1e-12)
    assert not joined[len(whole) :].any()
