import numpy as np
import pytest
import xarray as xr
from hypothesis import given, strategies as some
from scipy import signal

import spiketime as st
from spiketime.ear.outer import EarFilter


def impulse(rate_hz, duration_s=0.6):
    return st.Sound(signal.unit_impulse(round(duration_s * rate_hz)), rate_hz)


def gain_db(response, hz, rate_hz):
    return 20 * np.log10(abs(signal.freqz(response, worN=np.atleast_1d(hz), fs=rate_hz)[1]))


@pytest.mark.parametrize("rate_hz", [8000, 44_100, 100_000, 192_000])
def test_every_channel_decays_and_has_unit_gain_at_its_cf(rate_hz):
    cfs_hz = [20.0, 50, 1000, 0.49 * rate_hz]
    motion = st.Cochlea(cfs_hz).motion(impulse(rate_hz)).values
    for cf_hz, response in zip(cfs_hz, motion, strict=True):
        assert gain_db(response, cf_hz, rate_hz) == pytest.approx(0, abs=1e-6)
        assert abs(response[-100:]).max() < 1e-20


def test_a_channel_passes_the_power_of_its_erb():
    response = st.Cochlea([1000]).motion(impulse(100_000)).values[0]
    assert np.sum(response**2) * 50_000 == pytest.approx(24.7 * 5.37, rel=1e-3)
    response = st.Cochlea([1000], bandwidth_hz=50).motion(impulse(100_000)).values[0]
    assert np.sum(response**2) * 50_000 == pytest.approx(50, rel=1e-3)


def test_the_bank_is_four_plain_one_pole_filters():
    noise = np.random.default_rng(0).normal(size=2000)
    cfs_hz = st.erb_space(300, 3000, 19)
    for cf_hz, fast in zip(cfs_hz, st.Cochlea(cfs_hz).motion(st.Sound(noise, 20_000)), strict=True):
        radius = np.exp(-2 * np.pi * 1.019 * st.erb_hz(cf_hz) / 20_000)
        plain = noise
        for _ in range(4):
            plain = signal.lfilter(
                [1 - radius], [1, -radius * np.exp(np.pi * 1j * cf_hz / 1e4)], plain
            )
        assert fast.values == pytest.approx(2 * plain.real, abs=1e-4)  # the mirror image's share


def test_the_ear_filter_is_the_papers_at_its_rate_and_alike_at_others():
    hz = [100.0, 400, 800, 2000, 7000]
    printed = signal.freqz([0.8878, 0, -0.8878], [1, 0.2243, -0.7757], worN=hz, fs=20_000)[1]
    for rate_hz, tolerance_db in ((20_000, 0.002), (16_000, 0.05), (100_000, 0.05)):
        response = EarFilter(rate_hz).process(impulse(rate_hz).pascals)
        wanted_db = 20 * np.log10(abs(printed))
        assert gain_db(response, hz, rate_hz) == pytest.approx(wanted_db, abs=tolerance_db)


def test_the_ear_filter_is_off_unless_asked():
    tone = st.tone(200, duration_s=0.3)
    plain, filtered = (
        st.Cochlea([200], ear_filter=x).motion(tone)[0, -10_000:] for x in (False, True)
    )
    assert 20 * np.log10(filtered.std() / plain.std()) == pytest.approx(-12.3, abs=0.05)
    assert plain.std() == pytest.approx(0.02, rel=1e-3)


def test_silence_after_a_click_ends_in_zeros_not_subnormal_numbers():
    motion = st.Cochlea([50, 5000], ear_filter=True).motion(impulse(20_000, 5)).values
    assert abs(motion[motion != 0]).min() > 1e-200
    assert not motion[:, -1000:].any()


@given(cuts=some.sets(some.integers(1, 599), max_size=5), rate_hz=some.sampled_from([3000, 20_000]))
def test_pieces_give_what_the_whole_gives(cuts, rate_hz):
    pascals = np.random.default_rng(0).normal(0, 0.02, 600)
    cochlea = st.Cochlea([100, 700, 1200], ear_filter=True)
    stream = cochlea.stream(rate_hz)
    pieces = [stream.drive(st.Sound(piece, rate_hz)) for piece in np.split(pascals, sorted(cuts))]
    whole = cochlea.drive(st.Sound(pascals, rate_hz))
    xr.testing.assert_allclose(xr.concat(pieces, "time_s"), whole, rtol=1e-12)


def test_default_channels_suit_a_low_rate_and_given_ones_must():
    sound = st.tone(500, rate_hz=8000)
    assert st.Cochlea().drive(sound).cf_hz.max() < 4000
    with pytest.raises(st.InputError, match="7000 Hz is not below the Nyquist"):
        st.Cochlea([7000]).drive(sound)
    with pytest.raises(st.InputError, match="cf_hz holds -5"):
        st.Cochlea([-5])


@pytest.mark.parametrize("formula", ["glasberg1990", "moore1983"])
def test_channels_are_equally_many_erbs_apart(formula):
    hz = st.erb_space(50, 5000, 512, formula=formula)
    apart = np.diff(hz) / st.erb_hz((hz[1:] + hz[:-1]) / 2, formula=formula)
    assert apart == pytest.approx(apart.mean(), rel=1e-3)
