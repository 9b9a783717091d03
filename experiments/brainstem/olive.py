"""The superior olive: tuning to interaural time and level.

(a) A tone of 500 Hz at 60 dB SPL, to cells with two best delays. (b) A tone of 7 kHz at 35 dB SPL
in the left ear, and at any level in the right. There are
40 trials of 100 ms. We have no recorded curves, so the claims are those of the textbooks.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import GREY, Claim, Control, Outcome, judge, listed
from . import protocols

ITDS_US = np.arange(-1200, 1201, 100)
BEST_US = [0, 300]
LEFT_DB = 35
RIGHT_DB = np.arange(-5, 66, 5)
TOO_HIGH_HZ = 6000


def _rate_hz(name: str, pair: st.Stereo, hz: float, seed: int, **parameters: Any) -> float:
    nerve = protocols.nerve_for(name, pair.ramped(protocols.RAMP_S), 40, seed, hz)
    return protocols.cell(name, nerve, seed, **parameters).between(0.02).mean_rate_hz


def _by_time(hz: float, best_us: float, seed: int) -> list[float]:
    pairs = (st.interaural(st.tone(hz), itd_s=1e-6 * itd_us) for itd_us in ITDS_US)
    return [_rate_hz("mso", x, hz, seed + k, best_itd=1e-6 * best_us) for k, x in enumerate(pairs)]


def _by_level(seed: int, **parameters: Any) -> list[float]:
    hz = protocols.cf_of("lso")
    pairs = (st.Stereo(st.tone(hz, level_db=LEFT_DB), st.tone(hz, level_db=x)) for x in RIGHT_DB)
    return [_rate_hz("lso", pair, hz, seed, **parameters) for pair in pairs]


def measure(seed: int) -> xr.Dataset:
    tones_hz = [protocols.cf_of("mso"), TOO_HIGH_HZ]
    mso_hz = xr.DataArray(
        [[_by_time(hz, best_us, seed) for best_us in BEST_US] for hz in tones_hz],
        {"tone_hz": tones_hz, "best_us": BEST_US, "itd_us": ITDS_US},
    )
    lso_hz = xr.DataArray(
        [_by_level(seed), _by_level(seed, weight=0)],
        {"inhibition": ["on", "off"], "ild_db": RIGHT_DB - LEFT_DB},
    )
    return xr.Dataset({"mso_hz": mso_hz, "lso_hz": lso_hz})


def _peaks_at_its_delay(rates_hz: xr.DataArray) -> Outcome:
    best_us = rates_hz.idxmax("itd_us")
    depth = 1 - rates_hz.min("itd_us") / rates_hz.max("itd_us")
    value = f"peaks at {listed(best_us, 0, 'µs')}, and falls by {listed(100 * depth, 0, '%')}"
    return Outcome(value, (abs(best_us - rates_hz["best_us"]) <= 100) & (depth > 0.8))


def _falls_with_level(rates_hz: xr.DataArray) -> Outcome:
    first_hz, last_hz = rates_hz.values[[0, -1]]
    return Outcome(f"from {first_hz:.0f} to {last_hz:.0f} spikes/s", last_hz < first_hz / 4)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "(a) The rate peaks within 100 µs of the cell's own delay, and falls by over 80 %",
        "A cell of the medial superior olive is tuned to the interaural time of a low tone.",
        _peaks_at_its_delay,
        data["mso_hz"][0],
        Control(f"At {TOO_HIGH_HZ} Hz", data["mso_hz"][1]),
        departure=protocols.ASSUMED,
    )
    yield judge(
        "(b) The other ear brings the rate down to under a quarter",
        "A cell of the lateral superior olive is excited by one ear and inhibited by the other.",
        _falls_with_level,
        data["lso_hz"].sel(inhibition="on"),
        Control("Without its inhibition", data["lso_hz"].sel(inhibition="off")),
        departure=protocols.ASSUMED,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.6)
    by_time, by_level = figure.subplots(1, 2)
    for best_us, marker in zip(BEST_US, "os", strict=True):
        rates_hz = data["mso_hz"][0].sel(best_us=best_us)
        by_time.plot(ITDS_US, rates_hz, marker=marker, label=f"{best_us} µs")
    by_time.plot(ITDS_US, data["mso_hz"][1, 0], ":", color=GREY, label="6 kHz")
    by_time.set(title="mso", xlabel="The right ear's lead (µs)", ylabel="Rate (spikes/s)")
    by_time.legend(loc="upper left")
    by_level.plot(data["ild_db"], data["lso_hz"][0], marker="o", label="whole")
    by_level.plot(data["ild_db"], data["lso_hz"][1], ":", color=GREY, label="no inhibition")
    by_level.set(title="lso", xlabel="Right level less left (dB)", ylim=(0, None))
    by_level.legend(loc="center right")
    plot.letter([by_time, by_level])
    return figure
