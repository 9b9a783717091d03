"""Which stage of ARTSTREAM loses two complexes?

Harmonics 1 to 3 of 200 and of 252 Hz, in 20 transpositions, with the fitted set "joint". The pitch
layers run freely; or are held at the true pitches, throughout or for only the first 100 ms. The
streams are judged from 200 to 400 ms.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..grossberg1996.comparing import NEEDED
from ..grossberg1996.complexes import SCENES
from ..grossberg1996.drawing import overlaid
from ..grossberg1996.percepts import FACTORS, Heard, grouped
from ..kit import Claim, Control, Outcome, judge

GIVEN_S = {"Free": 0, "Given for 100 ms": 0.1, "Given throughout": 1}
TRUE_HZ = np.array([200, 252])


def measure(seed: int) -> xr.Dataset:
    model = st.Artstream.named("joint")

    def heard(factor: float, given_s: float) -> Heard:
        given = {"given_hz": factor * TRUE_HZ, "given_s": given_s}
        return Heard(SCENES["close"], model, factor, [seed], **given)

    shares = [[heard(factor, each).share for factor in FACTORS] for each in GIVEN_S.values()]
    spectra = [heard(1, each).data["spectrum"].clip(0) for each in GIVEN_S.values()]
    return xr.Dataset(
        {"share": (("given", "factor"), shares), "spectrum": xr.concat(spectra, "given")},
        {"given": list(GIVEN_S), "factor": FACTORS},
    )


def _part(heard: xr.Dataset) -> Outcome:
    has_parted = grouped(heard) >= 0
    count = int(has_parted.sum())
    return Outcome(f"{count} of 20", count >= NEEDED, cases=has_parted)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    free, primed, held = (data.sel(given=name) for name in GIVEN_S)
    for claim, finding, own in (
        ("Given the pitches, each complex gets a stream", "A pitch gathers its harmonics.", held),
        ("They stay parted when the pitches are let go", "A resonance holds itself up.", primed),
    ):
        control = Control("With free pitch layers", free)
        yield judge(
            claim, finding, _part, own, control, departure="the pitches given, and a fitted set"
        )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.4)
    axes = figure.subplots(1, len(GIVEN_S), sharey=True)
    for ax, name in zip(axes, GIVEN_S, strict=True):
        overlaid(data["spectrum"].sel(given=name), ax, legend=ax is axes[0])
        ax.set_title(name)
        ax.label_outer()
    plot.letter(axes)
    return figure
