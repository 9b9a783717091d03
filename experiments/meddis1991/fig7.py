"""Fig. 7: a missing fundamental, from unresolved harmonics.

Harmonics 14 to 16 of 200 Hz. The sound is also cut short at 50 points of a period, to see
whether the result depends on where it ends.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st

from ..kit import Claim, judge, listed
from .summaries import (
    RATE_HZ,
    cosines,
    draw_whole_picture,
    highest,
    pitch_claims,
    pitch_of,
    summary,
    whole_picture,
)


def measure(seed: int) -> xr.Dataset:
    sound = cosines([2800, 3000, 3200])
    cuts = [st.Sound(sound.pascals[: len(sound) - n], RATE_HZ) for n in range(0, 100, 2)]
    constants_ms = [2.5, 10]
    pitches = [
        [pitch_of(summary(x, time_constant_s=ms / 1e3)) for x in cuts] for ms in constants_ms
    ]
    by_end = xr.DataArray(pitches, {"constant_ms": constants_ms}, ("constant_ms", "end"))
    return whole_picture(sound, seed).assign(pitch_hz=by_end)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    why = "The neighbouring peak is so nearly as high that chance decides between them."
    yield from pitch_claims(data["summary"], 200, "The highest peak is at 200 Hz.", why=why)
    acf = data["summary"].sel(source="probabilities")
    rival = highest(acf, 205, 230)[1] / highest(acf, 198, 202)[1]
    yield judge(
        "A neighbouring peak is within 5 % of the true one",
        "The pitch is diffuse, with many peaks nearby.",
        f"{100 * rival:.2f} % of its height",
        rival > 0.95,
    )
    right = (abs(data["pitch_hz"] - 200) < 2).mean("end")
    yield judge(
        "The pitch is 200 Hz wherever in a period the sound ends",
        "The model finds the pitch of unresolved harmonics.",
        f"at {listed(100 * right, 0, '%')} of the ends, for time constants of 2.5 and 10 ms",
        right[0] == 1,
        partly=right[0] > 0.5,
        why="The time constant is half a period. The paper ends its sounds at the envelope's peak.",
    )


def draw(data: xr.Dataset) -> Figure:
    return draw_whole_picture(data, [200])
