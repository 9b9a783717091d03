"""Check values here come from an independent prototype of the same equations."""

import numpy as np
import pytest
from scipy import signal
from scipy.interpolate import CubicSpline

import spiketime as st

SHORT = {"duration_s": 0.025, "rate_hz": 16_000, "ramp_s": 0.005}
MODEL = st.Spinet()


def test_the_channels():
    assert MODEL.cf_hz[[1, 255]] == pytest.approx([51.745, 958.696], abs=1e-3)


def test_the_kernels_are_the_plain_equations():
    model, sound = st.Spinet(channels=40), st.harmonic_complex(200, range(2, 9), **SHORT)
    f = model.cf_hz
    b = st.erb_hz(f, formula="moore1983") / 0.982
    x = st.Cochlea(f, bandwidth_hz=b / 1.019).motion(sound).values
    d = np.exp(-8.637e-3)
    y = (
        1e-3
        * f
        * np.exp(-1e-3 * f)
        * np.sqrt(signal.lfilter([1 - d], [1, -d], x**2))[:, -80:].mean(1)
    )
    y /= y.max()
    s = np.zeros(40)
    for i in range(40):
        centre, surround = ((1 + ((f - f[i]) / (k * b[i])) ** 2) ** -4 for k in (0.4, 0.6))
        s[i] = y @ (centre / centre.sum() - surround / surround.sum())
    spline, pitches = CubicSpline(f, s), [20, 50, 77.7, 200, 2500, 5000]
    p = [
        sum(
            max(1 - 0.15 * np.log2(m), 0) * max(spline(m * pitch), 0)
            for m in range(1, 251)
            if 50 <= m * pitch <= 5000
        )
        for pitch in pitches
    ]
    spectra = model.spectra(sound)
    assert spectra.excitation.values == pytest.approx(y)
    assert spectra.contrast.values == pytest.approx(s)
    assert model.pitch_function(sound, pitches).values == pytest.approx(p)


def test_high_harmonics_are_partly_resolved_and_their_edges_stand_out():
    contrast = MODEL.spectra(st.harmonic_complex(100, range(10, 16), **SHORT)).contrast
    hz = MODEL.cf_hz[signal.find_peaks(contrast, height=0)[0]]
    assert hz[(hz > 900) & (hz < 1600)] == pytest.approx([985, 1096, 1201, 1307, 1506], abs=1)
    assert contrast.max() == pytest.approx(0.0253, abs=1e-4)


@pytest.mark.parametrize("rate_hz", [8000, 16_000, 44_100])
def test_a_tones_subharmonics_fall_off_by_the_weights(rate_hz):
    function = MODEL.pitch_function(st.tone(1000, **SHORT | {"rate_hz": rate_hz}))
    assert float(function.idxmax()) == pytest.approx(997, abs=1)
    heights = function.interp(pitch_hz=997 / np.arange(1, 9)) / function.max()
    assert heights.values == pytest.approx(1 - 0.15 * np.log2(np.arange(1, 9)), abs=0.01)


def test_silence_has_no_strength():
    assert not MODEL.pitch_function(st.Sound(np.zeros(400), 16_000)).any()
