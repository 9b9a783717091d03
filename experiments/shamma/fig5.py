"""Fig. 5: the pitch of two voices, and separating them.

Two synthetic voices glide through three vowels; `--voice A.wav --voice B.wav` puts yours in their
place. (a, b; the paper's A) The template model's track of each voice alone, over its pitch
function; the blue line is the cancellation model's. (c-e; its B) The sieve on their mixture.
"""

from collections.abc import Iterator, Sequence

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import BLUE, Claim, Control, Outcome, judge, listed
from .findings import OUR_MODEL, SEPARATES
from .gains import separated


def measure(seed: int, voices: Sequence[st.Sound] = ()) -> xr.Dataset:
    voices = voices or [
        st.voice([105, 135, 110, 125], "aeo", duration_s=1.5),
        st.voice([200, 165, 190, 160], "iau", duration_s=1.5),
    ]
    voices = [each.resampled(16_000) for each in voices]
    length = min(map(len, voices))
    voices = [st.Sound(each.pascals[:length], 16_000).at_level(60) for each in voices]
    tracks = [
        st.pitch_track(each, "template", high_hz=500)[["pitch_hz", "function"]].assign(
            reference_hz=st.pitch_track(each, high_hz=500, seed=seed)["pitch_hz"]
        )
        for each in voices
    ]
    alone = xr.concat(tracks, "voice").rename(time_s="frame_s", pitch_hz="alone_hz")
    return separated(*voices).assign(alone)


def _follows(pair: tuple[xr.DataArray, xr.DataArray]) -> Outcome:
    heard_hz, reference_hz = pair
    close = abs(heard_hz / reference_hz - 1) <= 0.03
    share = 100 * close.sum("frame_s") / reference_hz.count("frame_s")
    return Outcome(listed(share, 0, "%"), share >= 90, partly=share >= 50, cases=share >= 50)


def _both_gain(gain_db: xr.DataArray) -> Outcome:
    return Outcome(listed(gain_db, 1, "dB"), gain_db >= 6, partly=gain_db > 0)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "In 90 % of frames the pitch is within 3 % of the cancellation model's",
        "The algorithm follows the pitch of speech.",
        _follows,
        (data["alone_hz"], data["reference_hz"]),
        Control("Against the other voice", (data["alone_hz"], data["reference_hz"].roll(voice=1))),
        departure=OUR_MODEL,
        why="The narrow filters are slow to follow a low or changing voice.",
    )
    yield judge(
        "Each voice gains 6 dB or more over the other",
        SEPARATES,
        _both_gain,
        data["gain_db"],
        departure=OUR_MODEL,
        why="The sieve needs two steady pitches at all times, and has only eight holes.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(6.4)
    axes = figure.subplot_mosaic("ab;cc;dd;ee", height_ratios=[1.2, 1, 1, 1])
    for index, ax in enumerate((axes["a"], axes["b"])):
        one = data[["alone_hz", "reference_hz", "function"]].isel(voice=index)
        one = one.rename(frame_s="time_s", alone_hz="pitch_hz")
        plot.track(one.assign_attrs(model=f"Voice {index + 1}", low_hz=60, high_hz=500), ax)
        ax.plot(one["time_s"], one["reference_hz"], color=BLUE, linewidth=0.5)
    plot.separation(data, [axes[key] for key in "cde"])
    for key in "cd":
        axes[key].set_xlabel("")
    plot.letter(axes.values())
    return figure
