"""Fig. 15: the phase of a mistuned harmonic.

Seven harmonics with the fourth mistuned by 2.5 %: the distance between its pitch function and the
in-tune one, over the in-tune one's length. The paper says "harmonics of 800 Hz". We read that as
200 Hz, whose fourth is 800 Hz, since only that gives the caption's period of 50 ms. Both are
tested.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, Control, Outcome, either, judge
from .functions import function, sines

DEGREES = np.arange(0, 361, 20)
DURATIONS_MS = np.arange(50, 201, 5)


def _distance_pct(
    f0_hz: float, degrees: float = 0, duration_ms: float = 25, mistuning: float = 0.025
) -> float:
    ranks = np.arange(1, 8)
    tuned, mistuned = (
        function(
            sines(
                f0_hz * ranks * (1 + change * (ranks == 4)),
                phase=np.radians(turn) * (ranks == 4),
                duration_s=duration_ms / 1e3,
            )
        )
        for change, turn in ((0, 0), (mistuning, degrees))
    )
    return float(100 * np.linalg.norm(mistuned - tuned) / np.linalg.norm(tuned))


def measure(seed: int) -> xr.Dataset:
    return xr.Dataset(
        {
            "by_phase": ("degrees", [_distance_pct(200, x) for x in DEGREES]),
            "by_duration": ("duration_ms", [_distance_pct(200, 0, ms) for ms in DURATIONS_MS]),
            "in_tune": ("duration_ms", [_distance_pct(200, 90, ms, 0) for ms in DURATIONS_MS]),
            "literal": ("duration_ms", [_distance_pct(800, 0, ms) for ms in DURATIONS_MS]),
        },
        {"degrees": DEGREES, "duration_ms": DURATIONS_MS},
    )


def _swing_pct(distance: xr.DataArray) -> float:
    return float(100 * np.ptp(distance.values) / distance.mean())


def _cycles(by_duration: xr.DataArray) -> Outcome:
    distance = by_duration.values
    swing_pct = _swing_pct(by_duration)
    cycles = 1 + abs(np.fft.rfft(distance[:-1])[1:]).argmax()
    drift = abs(distance[10:] - distance[:-10]).max()
    value = f"a swing of {swing_pct:.2f} % of the mean, every {150 / cycles:.0f} ms"
    return Outcome(value, [cycles == 3, swing_pct >= 1, drift < 0.1 * np.ptp(distance)])


def _steady(by_duration: xr.DataArray) -> Outcome:
    return Outcome(f"by {_swing_pct(by_duration):.2f} %", _swing_pct(by_duration) < 1)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    statement = (
        "The distance swings by 1 % or more every 50 ms, and drifts by under a tenth of that",
        "It follows the phase, with no long-term trend.",
    )
    in_tune = Control("With the harmonic in tune, at 90 degrees", data["in_tune"])
    yield either(
        judge(
            *statement,
            _cycles,
            data["literal"],
            why="Harmonics of 800 Hz are resolved, so their phases hardly matter.",
        ),
        judge(*statement, _cycles, data["by_duration"], in_tune, departure="harmonics of 200 Hz"),
    )
    yield judge(
        "For harmonics of 800 Hz, the distance swings by under 1 % of its mean",
        "Partials that are fully resolved give no effects of phase.",
        _steady,
        data["literal"],
        Control("For harmonics of 200 Hz", data["by_duration"]),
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
