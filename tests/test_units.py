"""A number with a unit is converted or refused, and never stripped."""

import datetime

import astropy.units
import brian2
import numpy as np
import pandas as pd
import pint
import pytest
import quantities
import xarray as xr

import spiketime as st

PINT = pint.UnitRegistry()
LIBRARIES = {"quantities": quantities, "pint": PINT, "astropy": astropy.units, "brian2": brian2}
SOUND = st.harmonic_complex(250, range(1, 6), duration_s=0.125, rate_hz=16_000)
SPIKES = st.fire(st.Cochlea(500).drive(SOUND), fibres=5, seed=1)
PARTIAL = st.MistunedPartial()
# Each takes times and frequencies by the names that it has. Halves of halves convert exactly.
CALLS = [
    (st.tone, {"frequency_hz": 500, "duration_s": 0.125, "rate_hz": 8000, "ramp_s": 0.03125}),
    (st.partials, {"frequencies_hz": [500, 750]}),
    (st.glide, {"start_hz": 250, "stop_hz": 500, "duration_s": 0.125, "rate_hz": 8000}),
    (st.clicks, {"clicks_hz": 125, "duration_s": 0.125, "rate_hz": 8000}),
    (st.voice, {"f0_hz": [125, 250], "duration_s": 0.125, "rate_hz": 8000}),
    (st.silence, {"duration_s": 0.125, "rate_hz": 8000}),
    (lambda **x: st.rippled_noise(seed=1, **x), {"delay_s": 2**-8, "high_hz": 4000}),
    (st.Cochlea, {"cf_hz": [500, 1000], "bandwidth_hz": 125}),
    (st.MistunedPartial, {"f0_hz": 250, "duration_s": 0.125, "dead_time_s": 2**-10}),
    (lambda **x: PARTIAL.sound(4, **x), {"rate_hz": 4000}),
    (lambda **x: st.Spikes(cells=[0, 0], n_cells=1, **x), {"times_s": [0, 0.5], "duration_s": 1}),
    (SPIKES.between, {"start_s": 0.03125, "stop_s": 0.0625}),
    (lambda **x: st.Spinet().partial_hz(SOUND, **x), {"near_hz": 500, "within_hz": 125}),
    (lambda **x: st.pitch(SOUND, "sacf", **x), {"low_hz": 125, "high_hz": 500}),
    (lambda **x: st.pitch_track(SOUND, "sacf", **x).sizes, {"hop_s": 0.125, "window_s": 0.0625}),
    (lambda **x: st.separate(SOUND, **x).data.attrs["window_s"], {"window_s": 0.0625}),
    (lambda **x: st.plot.raster(SPIKES, **x).get_xlim(), {"start_s": 0.5}),
    (lambda **x: st.plot.waveform(SOUND, **x).get_xlim(), {"start_s": 0.5}),
]


@pytest.mark.parametrize("library", LIBRARIES.values(), ids=LIBRARIES)
def test_a_quantity_gives_what_its_bare_si_number_gives(library):
    def quantity(name, value):
        if name.endswith("_s"):
            return (np.array(value) * 1000) * library.ms
        return (np.array(value) / 1000) * library.kHz

    for call, bare in CALLS:
        assert call(**{name: quantity(name, x) for name, x in bare.items()}) == call(**bare), bare
    assert st.Cochlea([500, 1 * library.kHz, 2000]).cf_hz == (500, 1000, 2000)
    with pytest.raises(st.InputError, match="wrong unit"):
        st.tone(2 * library.ms)
    with pytest.raises(st.InputError, match="wrong unit"):
        st.tone(500, level_db=2 * library.ms)


@pytest.mark.parametrize(
    "times",
    [
        np.array([2000, 500_000], "timedelta64[us]"),
        [datetime.timedelta(milliseconds=2), np.timedelta64(500, "ms")],
        pd.Series(pd.to_timedelta([2, 500], "ms")),
        xr.DataArray(np.array([2_000_000, 500_000_000], "timedelta64[ns]")),
        np.array([2, 500], np.float32) * quantities.ms,
    ],
)
def test_spans_of_time_become_seconds(times):
    assert st.Spikes(times, [0, 0], 1, np.timedelta64(1, "m")) == st.Spikes(
        [0.002, 0.5], [0, 0], 1, 60
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda: st.tone(np.timedelta64(5, "ms")),
        lambda: st.tone(500, duration_s=np.timedelta64(5)),
        lambda: st.tone(500, duration_s=np.datetime64("2020")),
        lambda: st.tone(3000 * PINT.rad / PINT.s),
        lambda: st.tone(500, level_db=50 * PINT.percent),
        lambda: st.am_tone(500, 50, depth=3 * astropy.units.dB),
        lambda: st.Spiking(fibres=np.timedelta64(5, "ms")),
    ],
)
def test_what_cannot_be_converted_is_refused(call):
    with pytest.raises(st.InputError):
        call()


@pytest.mark.parametrize("library", [quantities, PINT, astropy.units])
def test_per_cent_decibels_and_degrees(library):
    decibels = PINT.Quantity(50, "dB") if library is PINT else 50 * astropy.units.dB
    pct, phase = 4 * library.percent, 90 * library.deg
    ours = st.harmonic_complex(200, [1], mistuning_pct={1: pct}, level_db=decibels, phase=phase)
    assert ours.pascals == pytest.approx(st.tone(208, level_db=50, phase="cosine").pascals)
    assert st.am_tone(500, 50, depth=50 * library.percent) == st.am_tone(500, 50, depth=0.5)


@pytest.mark.long
def test_circuits_saved_results_and_sweeps_get_si(tmp_path):
    ours = st.run("cancellation", SPIKES, tau=[2, 4] * quantities.ms, engine="event")
    assert ours == st.run("cancellation", SPIKES, tau=[2e-3, 4e-3], engine="event")
    options = {"engine": "event", "mistuning_pct": 4, "trials": 2, "compare": False}
    data = st.mistuned(parameters={"window0": 110 * PINT.us}, **options)
    assert data.attrs["parameters.window0"] == pytest.approx(110e-6)

    def swept(durations, pct):
        grid = {"stimulus.duration_s": durations, "stimulus.mistuning_pct": [pct]}
        return st.sweep({"measure": "mistuned", "model": {"trials": 2}, "grid": grid}, jobs=1)

    assert swept([50, 60] * quantities.ms, "4 %").equals(swept([0.05, 0.06], 4))


def test_options_take_units(cli):
    usual = ["mistuned", "--engine", "event", "--trials", "1"]
    bare = "--f0 250 --mistuning=-4,4 --level 50 --duration 0.05 --dt 2e-5 --cf 1200"
    ours = "--f0 250Hz --mistuning=-4%,4% --level 50dB --duration 50ms --dt 20µs --cf 1,2khz"
    assert cli.json(*usual, *ours.split()) == cli.json(*usual, *bare.split())
    assert "wrong unit" in cli.refusal("mistuned", "--f0", "5ms")
