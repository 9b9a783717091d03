"""One complex, and two at once.

Harmonics 1-4 of 220 Hz; and harmonics 1-3 of 200 Hz with those of 490 Hz, or of 252 Hz.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from ..kit import Claim, Control, tagged, untagged
from .comparing import compared, measured, percept, scenes_figure
from .percepts import grouped
from .stimuli import steady

SCENES = {
    "one": steady("One complex", [220, 440, 660, 880]),
    "far": steady("Two, far apart", [200, 400, 600], [490, 980, 1470]),
    "close": steady("Two, a major third apart", [200, 400, 600], [252, 504, 756]),
}
_NARROW = "The printed sieve is so narrow that harmonics between channels miss it."
_HASTY = (
    "The pitch layers choose at the onset, while both streams still hold every partial, and "
    "nothing resets them. Given the true pitches, the streams part; see voices/artstream."
)


def measure(seed: int) -> xr.Dataset:
    unaided = measured(SCENES, seed, "share", feedback=0)
    return compared(SCENES, seed, "share").assign(tagged("control", unaided))


def claims(data: xr.Dataset) -> Iterator[Claim]:
    def unaided(name: str) -> Control[xr.Dataset]:
        return Control("With no feedback from the pitch", untagged("control", data).sel(scene=name))

    yield percept(
        "One complex keeps to one stream",
        "A pitch binds its harmonics into one stream.",
        grouped,
        data.sel(scene="one"),
        unaided("one"),
        why=_NARROW,
        headline=True,
    )
    for name, how, why in (("far", "far apart", _NARROW), ("close", "close", _HASTY)):
        yield percept(
            f"Two complexes {how} in pitch get a stream each",
            "Two sources at once are separated by their pitches.",
            grouped,
            data.sel(scene=name),
            unaided(name),
            why=why,
            headline=True,
        )


def draw(data: xr.Dataset) -> Figure:
    return scenes_figure(data)
