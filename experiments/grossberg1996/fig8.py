"""Fig. 8: nine stimuli and their streams.

The pictures show both streams' spectral layers. The glide of (d) rises by 10 % in 0.5 s; we chose
that after finding that one twice as steep is sometimes lost, and test both. The diamond and its
percept are our reading of Steiger's stimulus.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, Control, tagged, untagged
from .comparing import compared, measured, percept, scenes_figure
from .findings import BREAKS, GOES_ON
from .percepts import broken, continued, grouped
from .stimuli import FIG8, STEEP_GLIDE, UNBROKEN, in_silence

_WIDE = "With the printed width of the streams' rivalry, one stream keeps both branches."
_NOISE = "With the printed parameters, the noise often hands a tone to the other stream."
_BOUNCE = "Crossing glides bounce, whether they meet in the open, in silence or in noise."
_DIAMOND = "The diamond groups by proximity, as an M and an inverted V."
_GROUPINGS = {
    "a": ("Two inharmonic tones get a stream each.", "One stream takes both."),
    "e": (_BOUNCE, _WIDE),
    "f": (_BOUNCE, _WIDE),
    "g": (_BOUNCE, _NOISE),
    "h": (_DIAMOND, _WIDE),
    "i": (_DIAMOND, _NOISE),
}


def measure(seed: int) -> xr.Dataset:
    data = compared(FIG8 | {"steep d": STEEP_GLIDE}, seed, "share", "bridge")
    other_gaps = {"b": UNBROKEN, "c": in_silence(FIG8["c"]), "d": in_silence(FIG8["d"])}
    no_rivalry = {name: FIG8[name] for name in _GROUPINGS}
    controls = [
        measured(other_gaps, seed, "share", "bridge"),
        measured(no_rivalry, seed, "share", "bridge", rivalry=0),
    ]
    return data.assign(tagged("control", xr.concat(controls, "scene")))


def claims(data: xr.Dataset) -> Iterator[Claim]:
    def control(name: str, change: str) -> Control[xr.Dataset]:
        return Control(change, untagged("control", data).sel(scene=name))

    def title(name: str) -> str:
        return f"({name}) {data['title'].sel(scene=name).item()}"

    yield percept(
        title("b"),
        BREAKS,
        broken,
        data.sel(scene="b"),
        control("b", "With no gap"),
        why="The printed feedback can prolong the tone.",
        headline=True,
    )
    silence = "With silence in place of the noise"
    yield percept(
        title("c"),
        GOES_ON,
        continued,
        data.sel(scene="c"),
        control("c", silence),
        why="With the printed parameters, a dip in the noise breaks the tone.",
        headline=True,
    )
    yield percept(
        title("d"),
        "A glide goes on through noise too.",
        continued,
        data.sel(scene="d"),
        control("d", silence),
        also={"Twice as steep": data.sel(scene="steep d")},
        why="Nothing extrapolates a glide, so the other stream may be where it resumes.",
    )
    for name, (paper, why) in _GROUPINGS.items():
        yield percept(
            title(name),
            paper,
            grouped,
            data.sel(scene=name),
            control(name, "With no rivalry between the streams"),
            why=why,
            headline=paper == _BOUNCE,
        )


def draw(data: xr.Dataset) -> Figure:
    return scenes_figure(data, rows=3)
