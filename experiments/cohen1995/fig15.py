"""Fig. 15: the phase of a mistuned harmonic.

Seven harmonics with the fourth mistuned by 2.5 %: the distance between its pitch function and the
in-tune one, over the in-tune one's length. The paper says "harmonics of 800 Hz". We read that as
200 Hz, whose fourth is 800 Hz, since only that gives the caption's period of 50 ms.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, judge
from .functions import function, sines

DEGREES = np.arange(0, 361, 20)
DURATIONS_MS = np.arange(50, 201, 5)


def _distance_pct(f0_hz: float, degrees: float = 0, duration_ms: float = 25) -> float:
    ranks = np.arange(1, 8)
    tuned, mistuned = (
        function(
            sines(
                f0_hz * ranks * (1 + change * (ranks == 4)),
                phase=np.radians(turn) * (ranks == 4),
                duration_s=duration_ms / 1e3,
            )
        )
        for change, turn in ((0, 0), (0.025, degrees))
    )
    return float(100 * np.linalg.norm(mistuned - tuned) / np.linalg.norm(tuned))


def measure(seed: int) -> xr.Dataset:
    return xr.Dataset(
        {
            "by_phase": ("degrees", [_distance_pct(200, x) for x in DEGREES]),
            "by_duration": ("duration_ms", [_distance_pct(200, 0, ms) for ms in DURATIONS_MS]),
            "literal": ("duration_ms", [_distance_pct(800, 0, ms) for ms in DURATIONS_MS]),
        },
        {"degrees": DEGREES, "duration_ms": DURATIONS_MS},
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    distance = data["by_duration"].values
    literal = data["literal"].values
    cycles = abs(np.fft.rfft(distance[:-1] - distance.mean())).argmax()
    period_ms = 150 / cycles
    drift = abs(distance[10:] - distance[:-10]).max()
    yield judge(
        "The distance cycles every 50 ms, and drifts by under a tenth of its swing",
        "It follows the phase, with no long-term trend.",
        f"period {period_ms:.0f} ms; between {distance.min():.2f} and {distance.max():.2f} %",
        [period_ms == 50, drift < 0.1 * np.ptp(distance)],
        partly=period_ms == 50,
    )
    swings = [100 * np.ptp(x) / x.mean() for x in (literal, distance)]
    yield judge(
        "With a literal fundamental of 800 Hz, the distance swings by 1 % of its mean or more",
        "The stimulus is harmonics of 800 Hz.",
        f"by {swings[0]:.2f} %, against {swings[1]:.2f} % for 200 Hz",
        swings[0] >= 1,
        why="Harmonics of 800 Hz are resolved, so their phases hardly matter.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.3)
    phase, duration = axes = figure.subplots(1, 2, sharey=True)
    phase.plot(DEGREES, data["by_phase"], "o-")
    phase.set(title="At 25 ms", xlabel="Starting phase (degrees)", ylabel="Distance (%)")
    phase.set_xticks(range(0, 361, 90))
    duration.plot(DURATIONS_MS, data["by_duration"], "o-")
    duration.set(title="In sine phase", xlabel="Duration (ms)")
    plot.letter(axes)
    return figure
