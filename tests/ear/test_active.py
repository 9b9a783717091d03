"""The active cochlea: its kernels against plain NumPy, and what its arguments promise."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.signal import lfilter
from spiketime.experiments.physiology import protocols

import spiketime as st
from spiketime._compute.kernel import kernel
from spiketime._compute.logarithms import exp2, log2
from spiketime._compute.simd import LANES, load, store
from spiketime.ear.active.cochlea import designed
from spiketime.ear.outer import EarFilter


def plain_drive_hz(cochlea, sound):
    """One channel, a stage at a time, for a sample rate that needs no interpolation."""
    ear = designed(cochlea, sound.rate_hz)
    (bank,) = ear.banks
    control, tip, tail, cell = (stage[0][0, :, 0] for stage in bank.stages)
    synapse, state = (each[0, 0, :, 0].copy() for each in bank.synapses)
    pascals = EarFilter(sound.rate_hz, ear.middle_ear_hz).process(sound.pascals)
    x = np.pad(pascals, (round(1e-3 * sound.rate_hz), 0))[: len(sound)]

    def one_pole(signal, pole, gain=1.0, times=1):
        for _ in range(times):
            signal = lfilter([gain], [1, -pole], signal)
        return signal

    band = one_pole(control[2] * x, complex(*control[:2]), times=3)
    power = one_pole(abs(band) ** 2, 1 - control[3], control[3])
    widening = np.minimum((control[4] + power) ** control[5], 2 ** control[6])
    poles = 2 ** (control[7] * widening) * complex(*tip[:2])
    motion = lfilter([tip[2], -tip[2]], [1, -tip[3]], x)
    for _ in range(4):
        ringing = 0
        for n, pole in enumerate(poles):
            ringing = pole * ringing + abs(1 - pole) ** 2 / pole.imag * motion[n]
            motion[n] = ringing.imag
    motion += one_pole(one_pole(tail[2] * x, complex(*tail[:2])).imag, complex(*tail[:2])).imag

    bend = cell[0] * motion
    potential = np.log2(1 + bend.clip(0)) - np.log2(1 - cell[1] * bend.clip(None, 0)) / cell[1]
    potential = one_pole(potential, 1 - cell[3], cell[3], times=7)
    recent = lfilter([0, cell[4]], [1, cell[4] - 1], potential)
    opening = synapse[0] * (potential - cell[5] * recent) + synapse[1]
    release_hz = np.minimum(synapse[2] * np.logaddexp2(0, opening.clip(-60, 60)), synapse[3])
    stores = state[:3]
    for n in range(len(x)):
        release_hz[n] *= stores.prod()
        stores += synapse[4:10:2] * (1 - stores) - synapse[5:10:2] * release_hz[n]
    return release_hz


def fibre(cf_hz, **options):
    ear = st.ActiveCochlea(cf_hz, **options)
    return lambda sound: st.firing_rate(ear.drive(sound)).values[0]


def gain_db(ear, hz, level_db):
    motion = ear.motion(st.Sound(protocols.tone(hz, level_db, 0.08), protocols.RATE_HZ)).values[0]
    return 20 * np.log10(protocols.amplitude_at(hz, motion[1500:])) - level_db


@pytest.mark.parametrize("seed", range(4))
def test_the_kernels_give_what_plain_numpy_gives(seed):
    rng = np.random.default_rng(seed)
    ear = st.ActiveCochlea(
        rng.uniform(200, 5000),
        species=["human", "cat", "chinchilla"][seed % 3],
        spontaneous_hz=10 ** rng.uniform(-1, 2),
        loss_db=10 * seed,
    )
    sound = st.noise(level_db=60 + 15 * seed, duration_s=0.03, rate_hz=32_000, seed=seed)
    expected_hz = plain_drive_hz(ear, sound)
    assert expected_hz.max() > 2 * expected_hz[0]
    np.testing.assert_allclose(ear.drive(sound).values[0], expected_hz, rtol=1e-4, atol=1e-3)


def test_the_quick_logarithm_and_power():
    @kernel()
    def both(values, logs, powers):
        for at in range(0, len(values), LANES):
            store(powers, at, exp2(load(values, at)))
            store(logs, at, log2(load(powers, at)))

    values = np.linspace(-60, 60, 1000 * LANES)
    logs, powers = np.empty((2, len(values)))
    both(values, logs, powers)
    np.testing.assert_allclose(powers, 2**values, rtol=1e-6)
    np.testing.assert_allclose(logs, values, atol=1e-6)


@pytest.mark.parametrize("rate_hz", [8000, 22_050, 44_100, 192_000])
def test_pieces_give_the_whole_and_it_is_finite_up_to_130_db(rate_hz):
    rng = np.random.default_rng(rate_hz)
    cf_hz = np.geomspace(20, 0.45 * rate_hz, 11)
    ear = st.ActiveCochlea(
        cf_hz, spontaneous_hz=np.linspace(0, 200, 11), q10=rng.permutation(np.geomspace(1, 40, 11))
    )
    loud = st.noise(level_db=130, duration_s=0.05, rate_hz=rate_hz, seed=1).pascals
    pascals = np.concatenate([0 * loud, loud, 1e-4 * loud, np.full_like(loud, 60), 0 * loud])
    whole = ear.drive(st.Sound(pascals, rate_hz)).values
    assert np.isfinite(whole).all()
    assert whole.min() >= 0
    stream = ear.stream(rate_hz)
    pieces = np.split(pascals, [1, 2, *np.unique(rng.integers(3, len(pascals), 6))])
    parts = np.hstack([stream.drive(st.Sound(x, rate_hz)).values for x in pieces])
    np.testing.assert_allclose(parts, whole, rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize(("hz", "level_db"), [(500, 60), (3000, 30), (3000, 80)])
def test_the_sample_rate_hardly_matters(hz, level_db):
    def mean_hz(rate_hz):
        tone = st.tone(hz, level_db=level_db, rate_hz=rate_hz, ramp_s=0.005)
        return float(st.ActiveCochlea(hz).drive(tone).mean())

    assert [mean_hz(8000), mean_hz(44_100)] == pytest.approx([mean_hz(192_000)] * 2, rel=0.03)


def test_fibres_have_their_spontaneous_rate_from_the_first_sample():
    rates_hz = np.array([0.1, 5, 50, 150])
    drive = st.ActiveCochlea([1000] * 4, spontaneous_hz=rates_hz).drive(st.silence(rate_hz=20_000))
    np.testing.assert_allclose(1 / (1 / drive.values.T + 1e-3) / rates_hz, 1, rtol=1e-3)


@pytest.mark.parametrize(("cf_hz", "q10"), [(400, 1.2), (1000, 8), (4000, 2), (9000, 15)])
def test_a_faint_tone_finds_the_peak_and_the_q10_that_were_asked_for(cf_hz, q10):
    ear = st.ActiveCochlea(cf_hz, q10=q10)
    peak_db = gain_db(ear, cf_hz, -10)
    assert all(gain_db(ear, cf_hz * (1 + x / q10), -10) < peak_db for x in (-0.1, 0.1))
    low_hz, high_hz = (
        brentq(lambda hz: gain_db(ear, hz, -10) - peak_db + 10, cf_hz, cf_hz * ratio, rtol=1e-3)
        for ratio in (0.2, 2)
    )
    assert cf_hz / (high_hz - low_hz) == pytest.approx(q10, rel=0.05)


@pytest.mark.parametrize("species", ["human", "cat", "chinchilla"])
def test_the_tip_compresses_and_the_tail_does_not(species):
    ear = st.ActiveCochlea(6000, species=species)
    slopes = [1 + (gain_db(ear, hz, 75) - gain_db(ear, hz, 45)) / 30 for hz in (6000, 2000)]
    assert 0.2 < slopes[0] < 0.4
    assert slopes[1] > 0.9


@pytest.mark.parametrize("cf_hz", [500, 1000, 4000])
def test_an_audiogram_raises_thresholds_by_its_losses(cf_hz):
    healthy_db = protocols.threshold_db(fibre(cf_hz), cf_hz)
    impaired_db = protocols.threshold_db(fibre(cf_hz, loss_db={2000: 60, 500: 20}), cf_hz)
    assert 0 < healthy_db < 20
    assert impaired_db - healthy_db == pytest.approx({500: 20, 1000: 40, 4000: 60}[cf_hz], abs=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"species": "chinchila"}, "chinchilla"),
        ({"spontaneous_hz": -1}, "spontaneous_hz"),
        ({"q10": [2, 3]}, "q10 has 2 values"),
        ({"q10": 0.1}, "q10"),
        ({"loss_db": [10, 20]}, "audiogram"),
        ({"loss_db": {1000: -25}}, "loss_db at 1000 Hz"),
        ({"cf_hz": 7500}, "Resample the sound to 16667 Hz"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(st.InputError, match=message):
        st.ActiveCochlea(**{"cf_hz": 1000} | options).drive(st.tone(1000, rate_hz=16_000))
