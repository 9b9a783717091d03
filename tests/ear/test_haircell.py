"""The numbers here were measured on an independent prototype of the same equations."""

import numpy as np
import pytest
from scipy.optimize import brentq

import spiketime as st

EULER = st.HairCell(method="euler")


def steady_hz(cell, level_db, rate_hz=20_000):
    drive = cell.drive(st.tone(1000, level_db=level_db, duration_s=0.5, rate_hz=rate_hz))
    return float(drive[-round(0.05 * rate_hz) :].mean())


@pytest.mark.parametrize("method", ["euler", "exact"])
def test_the_kernel_is_the_plain_equations(method):
    dt = 1 / 20_000
    sound = st.Sound(np.random.default_rng(0).normal(0, 0.01, 400), 1 / dt)
    k = 2000 * 5 / 305
    c = 5.05 * k / (2500 * k + 5.05 * 9080)
    q, w, plain = c * 9080 / k, c * 6580 / 66.31, []
    for pascals in sound.pascals:
        u = max(pascals / 20e-6 + 5, 0)
        k = 2000 * u / (u + 300)
        left = np.exp(-9080 * dt)
        new_c = c * left + k * q * (1 - left) / 9080
        if method == "euler":
            new_c = c + (k * q - 9080 * c) * dt
        reuptake = (c + k * q * dt - new_c) * 6580 / 9080
        q, c, w = (
            q + (5.05 * (1 - q) + 66.31 * w - k * q) * dt,
            new_c,
            w + reuptake - 66.31 * w * dt,
        )
        plain.append(50_000 * c)
    assert st.HairCell(method=method).drive(sound).values == pytest.approx(plain, rel=1e-10)


@pytest.mark.parametrize(
    ("cell", "spontaneous_hz", "saturated_hz", "threshold_db", "range_db"),
    [
        (EULER, 64.8, 99.0, 16.5, 24.5),
        (st.HairCell.named("high"), 64.8, 99.0, 16.5, 24.5),
        (st.HairCell.named("medium"), 15.5, 97, 20, 47.5),
    ],
)
def test_rate_against_level(cell, spontaneous_hz, saturated_hz, threshold_db, range_db):
    at_rest = cell.drive(st.Sound(np.zeros(2000), 20_000)).values
    assert at_rest == pytest.approx(cell.spontaneous_hz, rel=1e-12)
    assert cell.spontaneous_hz == pytest.approx(spontaneous_hz, abs=0.3)
    top_hz = steady_hz(cell, 120)
    assert top_hz == pytest.approx(saturated_hz, abs=1)
    low_db, high_db = (
        brentq(lambda db, hz=hz: steady_hz(cell, db) - hz, 0, 100, xtol=0.01)
        for hz in (1.05 * cell.spontaneous_hz, 0.95 * top_hz)
    )
    assert low_db == pytest.approx(threshold_db, abs=1)
    assert high_db - low_db == pytest.approx(range_db, abs=1)


@pytest.mark.parametrize(
    ("method", "rate_hz", "wanted"),
    [
        ("euler", 20_000, 0.40),
        ("exact", 8000, 0.39),
        ("exact", 20_000, 0.32),
        ("exact", 100_000, 0.31),
    ],
)
def test_phase_locking_at_3_khz(method, rate_hz, wanted):
    sound = st.tone(3010, level_db=60, duration_s=0.5, rate_hz=rate_hz)
    drive = st.HairCell(method=method).drive(sound)[-rate_hz // 10 :]
    strength = abs(np.sum(drive * np.exp(2j * np.pi * 3010 * drive.time_s))) / drive.sum()
    assert float(strength) == pytest.approx(wanted, abs=0.01)


@pytest.mark.parametrize("rate_hz", [50, 1234, 4000, 8000, 100_000])
@pytest.mark.parametrize("level_db", [0, 60, 120, 190])
def test_the_rate_is_never_negative(rate_hz, level_db):
    drive = st.HairCell().drive(
        st.tone(0.126 * rate_hz, level_db=level_db, duration_s=1, rate_hz=rate_hz)
    )
    assert drive.min() >= 0
    assert 60 < drive[rate_hz // 2 :].mean() < 101


def test_euler_refuses_a_rate_at_which_it_goes_negative():
    with pytest.raises(st.InputError, match="above 9080 Hz"):
        EULER.drive(st.tone(1000, rate_hz=8000))
