"""Fig. 3: the stages of the model.

Harmonics 1 to 10 of 200 Hz. Darker is higher. Panels (a) and (b) show the last 7.5 ms.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import Claim, judge
from .summaries import cosines, draw_acf, highest, pitch_claims, whole_picture


def measure(seed: int) -> xr.Dataset:
    sound = cosines(200 * np.arange(1, 11))
    cochlea = st.Sacf().cochlea
    motion = cochlea.motion(sound)
    drive = cochlea.drive(sound)
    return whole_picture(sound, seed).assign(motion_pa=motion[:, -150:], drive_hz=drive[:, -150:])


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield from pitch_claims(data["summary"], 200, "The summary has a clear peak at 200 Hz.")
    acf = data["summary"].sel(source="probabilities")
    (top_hz, top) = highest(acf)
    (_, at_200) = highest(acf, 198, 202)
    yield judge(
        "The paper's own rule gives 200 Hz",
        "The pitch is the highest peak, or the shortest lag among equally high ones.",
        f"the highest is at {top_hz:.1f} Hz, {100 * (top / at_200 - 1):.1f} % above that at 200 Hz",
        abs(top_hz - 200) < 2,
        partly=top / at_200 < 1.02,
        why="The hair cell is still adapting, which lifts longer lags. The rule works only if "
        "peaks within about 2 % count as equally high.",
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
