"""Finding the mistuned partial with no cue.

Partials 2 to 7 at -4 or +4 %, one trial each, in random phases. The three fundamentals, the phases
and the level of 55 dB SPL were not among those on which the read-out was set. The noise is pink, at
60 dB SPL. Guessing among six partials would find 17 %.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import COLOURS, MARKERS, Claim, Control, Outcome, judge
from .outward import POPULATION, STIMULUS, Subject, over

CONTEXTS: dict[str, dict[str, Any]] = {
    "harmonic": {},
    "gaps": {"gap": 1},
    "shifted": {"shift_hz": 25},
    "stretched": {"stretch_pct": 3},
    "in noise": {"noise_db": 60},
}
GRID: dict[str, list[Any]] = {
    "context": list(CONTEXTS),
    "f0_hz": [140, 230, 350],
    "partial": [2, 3, 4, 5, 6, 7],
    "mistuning_pct": [-4, 0, 4],
}


def measure(seed: int, subject: Subject = POPULATION) -> xr.Dataset:
    def found(seed: int, context: str, mistuning_pct: float, **stimulus: Any) -> xr.Dataset:
        others: dict[str, Any] = STIMULUS | {"level_db": 55, "phase": "random"} | CONTEXTS[context]
        tones = st.MistunedComplex(**others, **stimulus)
        sound = tones.sound(mistuning_pct, rate_hz=20_000, seed=seed)
        heard_hz = subject.named_hz(sound, seed)
        is_right = abs(heard_hz / tones.frequency_hz(mistuning_pct) - 1) < subject.within
        return xr.Dataset({"right_pct": 100.0 * is_right, "none_pct": 100.0 * np.isnan(heard_hz)})

    return over(seed, found, GRID)


def _mostly(share_pct: xr.DataArray) -> Outcome:
    mean_pct = share_pct.mean([dim for dim in share_pct.dims if dim != "context"])
    named = (f"{x['context'].item()} {x.item():.0f} %" for x in mean_pct)
    return Outcome(", ".join(named), mean_pct >= 80, mean_pct[0] >= 80, cases=share_pct > 50)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    mistuned, in_tune = data.sel(mistuning_pct=[-4, 4]), data.sel(mistuning_pct=0)
    by_trial = "a read-out that was set by trial on other complexes"
    yield judge(
        "The mistuned partial is found in 80 % of the sounds of each kind",
        "Listeners find a mistuned partial, in harmonic and in other regular series.",
        _mostly,
        mistuned["right_pct"],
        Control("In tune", in_tune["right_pct"]),
        departure=by_trial,
        why="In noise, T0 may be lost. In a series that is not harmonic, other partials are out of "
        "step with it too.",
    )
    yield judge(
        "With none mistuned, none stands out in 80 % of the sounds of each kind",
        "A regular series is heard as one sound.",
        _mostly,
        in_tune["none_pct"],
        Control("One mistuned", mistuned["none_pct"]),
        departure=by_trial,
        why="The fundamental of a shifted series is far out of step with the rest.",
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.5)
    right, none = figure.subplots(1, 2, sharey=True)
    right_pct = data["right_pct"].sel(mistuning_pct=[-4, 4]).mean(["f0_hz", "mistuning_pct"])
    none_pct = data["none_pct"].sel(mistuning_pct=0).mean(["f0_hz", "partial"])
    for index, one in enumerate(right_pct):
        size = 7 - index  # so that curves which coincide can all be seen
        right.plot(
            one["partial"], one, marker=MARKERS[index], markersize=size, label=one["context"].item()
        )
    right.set(title="One mistuned: it is found", xlabel="Partial", ylabel="Sounds (%)")
    none.bar(none_pct["context"], none_pct, color=COLOURS[: len(CONTEXTS)])
    none.set_title("None mistuned: none is found")
    figure.legend(loc="outside upper center", ncols=len(CONTEXTS))
    plot.letter(figure.axes)
    return figure
