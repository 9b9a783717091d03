"""Fig. 3: the stages of the model.

Harmonics 1 to 10 of 200 Hz. Darker is higher. Panels (a) and (b) show the last 7.5 ms.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, Control, Outcome, judge
from .findings import MISSING_FUNDAMENTAL
from .summaries import (
    clear_peak,
    cosines,
    draw_acf,
    exact,
    from_spikes,
    highest,
    summary,
    whole_picture,
)


def measure(seed: int) -> xr.Dataset:
    sound = cosines(200 * np.arange(1, 11))
    cochlea = st.Sacf().cochlea
    motion = cochlea.motion(sound)
    drive = cochlea.drive(sound)
    return whole_picture(sound, seed).assign(
        motion_pa=motion[:, -150:],
        drive_hz=drive[:, -150:],
        lone_summary=summary(cosines([1000])),
        never_dead_summary=summary(sound, dead_time_s=0),
        long_dead_summary=summary(sound, dead_time_s=0.01),
    )


def _highest_is_200(acf: xr.DataArray) -> Outcome:
    top_hz, top = highest(acf)
    _, at_200 = highest(acf, 198, 202)
    value = (
        f"the highest is at {top_hz:.1f} Hz, {100 * (top / at_200 - 1):.1f} % above that at 200 Hz"
    )
    return Outcome(value, abs(top_hz - 200) < 2, partly=top / at_200 < 1.02)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    acf = exact(data["summary"])
    lone = Control("Harmonic 5 alone", data["lone_summary"])
    yield judge(
        "The peak at 200 Hz is 2 % above all but its own multiples",
        MISSING_FUNDAMENTAL,
        clear_peak(200),
        acf,
        lone,
        variants=from_spikes(data["summary"]),
    )
    yield judge(
        "The paper's own rule gives 200 Hz",
        "The pitch is the highest peak, or the shortest lag among equally high ones.",
        _highest_is_200,
        acf,
        lone,
        why="The hair cell is still adapting, which lifts longer lags. The rule works only if "
        "peaks within about 2 % count as equally high.",
    )

    def hardly_changed(refractory: xr.DataArray) -> Outcome:
        # The summary is a product of two probabilities.
        change_pct = 100 * (np.sqrt(float((refractory / data["never_dead_summary"]).mean())) - 1)
        return Outcome(f"by {change_pct:+.0f} %", abs(change_pct) < 10)

    yield judge(
        "The dead time of 1 ms changes the probability of firing by under 10 %",
        "Refractoriness makes very little difference.",
        hardly_changed,
        acf,
        Control("A dead time of 10 ms", data["long_dead_summary"]),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(4.6)
    axes = figure.subplot_mosaic("ab;cd")
    plot.correlogram(data["motion_pa"], axes["a"]).set_title("Basilar membrane")
    plot.correlogram(data["drive_hz"], axes["b"]).set_title("Hair cells")
    plot.correlogram(data["correlogram"], axes["c"]).set_title("Channel ACFs")
    draw_acf(data["summary"], axes["d"], [200])
    axes["d"].set(title="Their mean", ylim=(0, None))
    axes["d"].legend(loc="lower right", ncols=2)
    plot.letter(axes.values())
    return figure
