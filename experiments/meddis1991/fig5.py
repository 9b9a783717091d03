"""Fig. 5: the hair cell alone.

Tones of 1 kHz, with no filter before the cell. The steady rate is that of the last 50 ms of 500.
Threshold is 5 % above the spontaneous rate, and the range ends 5 % below saturation. Two
exponentials are fitted to 1 ms bins of a 300 ms tone, without the first bin. Recovery is the time
for the deficit after that tone to fall to 1/e. The paper gives none of these definitions.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from scipy.optimize import least_squares

import spiketime as st
from spiketime import plot

from ..kit import MARKERS, Claim, Control, Floats, Outcome, judge, listed, untagged
from .summaries import RATE_HZ, cell_with_cleft

CELL = st.HairCell(method="euler")
LEVELS_DB = np.arange(0, 111.0)
BURSTS_DB = np.arange(25, 66.0, 5)
LOCKING_HZ = np.arange(1010, 5011.0, 500)  # 10 Hz off, so that samples meet every phase


def _burst(level_db: float, duration_s: float, cell: st.HairCell = CELL) -> Floats:
    """Return the rate in 1 ms bins: the tone, and then 200 ms of silence."""
    burst = st.tone(1000, level_db=level_db, duration_s=duration_s, rate_hz=RATE_HZ)
    drive = cell.drive(st.join(burst, st.silence(duration_s=0.2, rate_hz=RATE_HZ)))
    return drive.values.reshape(-1, round(RATE_HZ / 1000)).mean(axis=1)


def _time_constants_ms(rates_hz: Floats) -> Floats:
    def residuals(log_ms: Floats) -> Floats:
        decays = np.exp(-np.arange(len(rates_hz))[:, None] / np.exp(log_ms))
        basis = np.column_stack([decays, np.ones(len(rates_hz))])
        return basis @ np.linalg.lstsq(basis, rates_hz)[0] - rates_hz

    return np.sort(np.exp(least_squares(residuals, np.log([60, 5])).x))[::-1]


def _synchrony(hz: float, cell: st.HairCell = CELL) -> float:
    drive = cell.drive(st.tone(hz, level_db=60, duration_s=0.3, rate_hz=RATE_HZ))[-2000:]
    return float(abs(np.sum(drive * np.exp(2j * np.pi * hz * drive["time_s"]))) / drive.sum())


def measure(seed: int) -> xr.Dataset:
    long = np.array([_burst(db, 0.5) for db in LEVELS_DB])
    medium = replace(st.HairCell.named("medium"), method="euler")
    fast_refill = replace(CELL, replenish_hz=10 * CELL.replenish_hz)
    slow_cleft = cell_with_cleft(0.1)
    return xr.Dataset(
        {
            "onset_hz": ("level_db", long[:, 0]),
            "steady_hz": ("level_db", long[:, 450:500].mean(axis=1)),
            "response_hz": ("ms", _burst(35, 0.3)),
            "constants_ms": (
                ("burst_db", "kind"),
                [_time_constants_ms(_burst(db, 0.3)[1:300]) for db in BURSTS_DB],
            ),
            "synchrony": ("hz", [_synchrony(float(hz)) for hz in LOCKING_HZ]),
            "spontaneous_hz": CELL.spontaneous_hz,
            "medium_steady_hz": (
                "level_db",
                [_burst(db, 0.5, medium)[450:500].mean() for db in LEVELS_DB],
            ),
            "medium_spontaneous_hz": medium.spontaneous_hz,
            "fast_response_hz": ("ms", _burst(35, 0.3, fast_refill)),
            "fast_spontaneous_hz": fast_refill.spontaneous_hz,
            "slow_synchrony": ("hz", [_synchrony(float(hz), slow_cleft) for hz in LOCKING_HZ]),
        },
        {
            "level_db": LEVELS_DB,
            "burst_db": BURSTS_DB,
            "hz": LOCKING_HZ,
            "kind": ["short-term", "rapid"],
        },
    )


def _rates(cell: xr.Dataset) -> Outcome:
    rates_hz = np.array([cell["spontaneous_hz"], cell["steady_hz"][-1]])
    with_dead_time_hz = 1 / (1 / rates_hz + 1e-3)
    errors = [abs(hz / [60, 95] - 1) for hz in (rates_hz, with_dead_time_hz)]
    value = f"{listed(rates_hz)}; with dead time {listed(with_dead_time_hz, 1, 'spikes/s')}"
    return Outcome(value, any((error < 0.05).all() for error in errors), partly=errors[0] < 0.1)


def _threshold_and_range(cell: xr.Dataset) -> Outcome:
    steady = cell["steady_hz"].values
    ends_hz = [1.05 * cell["spontaneous_hz"].item(), 0.95 * steady[-1]]
    low_db, high_db = np.interp(ends_hz, steady, LEVELS_DB)
    found_db = np.array([low_db, high_db - low_db])
    return Outcome(listed(found_db, 1, "dB"), abs(found_db - [15, 25]) < 2)


def _adaptation(constants_ms: xr.DataArray) -> Outcome:
    stated, lower = (constants_ms.sel(burst_db=db) for db in (35, 25))
    value = f"{listed(stated, 1, 'ms')} at 35 dB; {listed(lower, 1, 'ms')} at 25 dB"
    return Outcome(value, abs(stated / [75, 7.7] - 1) < 0.1)


def _recovery(cell: xr.Dataset) -> Outcome:
    deficit = cell["spontaneous_hz"].item() - cell["response_hz"].values[301:]
    recovery_ms = np.interp(-deficit[0] / np.e, -deficit, np.arange(len(deficit)))
    return Outcome(f"{recovery_ms:.0f} ms", abs(recovery_ms / 46 - 1) < 0.15)


def _locks(cell: xr.Dataset) -> Outcome:
    synchrony = cell["synchrony"].values
    locks = synchrony > 0.1
    value = f"{listed(synchrony[::2], 2)} at 1 to 5 kHz"
    return Outcome(value, [np.diff(synchrony) < 0, locks], cases=locks)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    medium = Control("The cell of a medium-rate fibre", untagged("medium", data))
    yield judge(
        "The spontaneous and saturated rates are both within 5 %",
        "They are 60 and 95 spikes/s.",
        _rates,
        data,
        medium,
        why="No one reading gives both: the first fits with dead time, and the second without.",
    )
    yield judge(
        "The threshold and the dynamic range are within 2 dB",
        "They are 15 dB and 25 dB.",
        _threshold_and_range,
        data,
        medium,
    )
    yield judge(
        "The time constants of adaptation are within 10 %",
        "They are 75 and 7.7 ms, at 20 dB above threshold.",
        _adaptation,
        data["constants_ms"],
        why="The paper's values appear some 10 dB below the level that it states.",
    )
    yield judge(
        "Recovery is within 15 %",
        "It takes 46 ms.",
        _recovery,
        data,
        Control("With transmitter made ten times as fast", untagged("fast", data)),
    )
    yield judge(
        "Vector strength falls with frequency, and is above 0.1 at 5 kHz",
        "The cell locks to the fine structure up to 5 kHz.",
        _locks,
        data,
        Control("With the cleft cleared at a tenth of the speed", untagged("slow", data)),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(4.4)
    rate, burst, constants, locking = axes = figure.subplots(2, 2).ravel()
    rate.plot(LEVELS_DB, data["onset_hz"], label="first millisecond")
    rate.plot(LEVELS_DB, data["steady_hz"], "--", label="steady")
    plot.log_axis(rate.yaxis, [60, 100, 300, 1000, 3000])
    rate.set(title="Rate against level", xlabel="Level (dB SPL)", ylabel="Rate (spikes/s)")
    rate.legend(loc="center right")
    burst.plot(data["response_hz"])
    burst.set(title="A 300 ms tone at 35 dB", xlabel="Time (ms)", ylabel="Rate (spikes/s)")
    for kind, marker in zip(data["kind"].values, MARKERS, strict=False):
        constants.plot(BURSTS_DB, data["constants_ms"].sel(kind=kind), marker=marker, label=kind)
    constants.set(title="Adaptation", xlabel="Level (dB SPL)", ylabel="Time constant (ms)")
    constants.legend(loc="center right")
    locking.plot(LOCKING_HZ / 1e3, data["synchrony"], "o-")
    locking.set(title="Phase locking at 60 dB", xlabel="Frequency (kHz)", ylabel="Vector strength")
    locking.set_ylim(0, 1)
    plot.letter(axes)
    return figure
