"""Lin & Hartmann (1998): gaps in the spectrum, level, and F0.

Top: one neighbour, or two, missing on each side. Middle: partial 4 by level. Bottom: by rank and
F0.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Claim, Control, Outcome, tagged, untagged
from .outward import (
    POPULATION,
    VETO_OFF,
    Subject,
    exceeds,
    is_outward,
    judge_all,
    outward,
    over,
    side_by_side,
)

PARTIALS = [2, 3, 4, 5, 6]
LEVELS_DB = [20, 35, 50, 65, 80]


def measure(seed: int, subject: Subject = POPULATION) -> xr.Dataset:
    def at_level(seed: int, level_db: float, **model: Any) -> xr.Dataset:
        return outward(seed, partial=4, level_db=level_db, trials=8, subject=subject, **model)

    def at_rank(seed: int, rank: int, f0_hz: float) -> xr.Dataset:
        return outward(seed, partial=rank, f0_hz=f0_hz, subject=subject)

    parts = {
        "gap": over(
            seed, partial(outward, subject=subject), {"partial": PARTIALS, "gap": [0, 1, 2]}
        ),
        "lone": over(seed, partial(outward, model=subject.model, gap=12), {"partial": PARTIALS}),
        "level": over(seed, at_level, {"level_db": LEVELS_DB}),
        "off": over(seed, partial(at_level, model=subject.no_t0), {"level_db": LEVELS_DB}),
        "rank": over(seed, at_rank, {"rank": [2, 4, 7], "f0_hz": [100, 200, 400]}),
    }
    return xr.merge(
        [xr.Dataset(tagged(tag, each)) for tag, each in parts.items()],
        join="exact",
        compat="equals",
    )


def _grows(data: xr.Dataset) -> Outcome:
    return exceeds(data.sel(level_db=65), data.sel(level_db=35))


def _low_ranks(data: xr.Dataset) -> Outcome:
    return exceeds(data.sel(rank=2), data.sel(rank=7))


def _low_f0s(data: xr.Dataset) -> Outcome:
    return exceeds(data.sel(f0_hz=100), data.sel(f0_hz=400))


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge_all(
        "Partials 2 to 6 are shifted outward with both neighbours missing",
        "The shift remains when the neighbours are missing.",
        is_outward,
        untagged("gap", data).sel(gap=1),
        Control("All the others missing", untagged("lone", data)),
    )
    yield judge_all(
        "The shift is greater at 65 dB SPL than at 35",
        "It grows with level.",
        _grows,
        untagged("level", data),
        Control(VETO_OFF, untagged("off", data)),
    )
    yield judge_all(
        "At each F0, partial 2 is shifted more than partial 7",
        "It is larger for low harmonics.",
        _low_ranks,
        untagged("rank", data),
        why="At 4 %, partial 2 is only 0.08 of a cycle out of step with T0, and far from its peak.",
    )
    yield judge_all(
        "Each partial is shifted more at an F0 of 100 Hz than of 400",
        "It is larger for a low F0.",
        _low_f0s,
        untagged("rank", data),
        why="The model's shift follows phase locking, which changes little below 2 kHz.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(6)
    gaps, levels, ranks = figure.subplots(3, 3, sharey="row")
    side_by_side(gaps, untagged("gap", data), "partial", "Partial", "gap")
    side_by_side(levels, untagged("level", data), "level_db", "Level (dB SPL)")
    side_by_side(ranks, untagged("rank", data), "rank", "Partial", "f0_hz")
    gaps[-1].legend(title="Missing each side", ncols=3, loc="upper center", columnspacing=0.8)
    ranks[-1].legend(title="F0 (Hz)", ncols=3, loc="upper center", columnspacing=0.8)
    plot.letter(figure.axes)
    return figure
