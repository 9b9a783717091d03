"""A mistuned partial gets a stream of its own.

Harmonics 1-4 of 220 Hz, with the second or third mistuned. The set "fine" was fitted to these
stimuli alone, and loses most of Fig. 8. The set "joint" was fitted to all the percepts at once.
(a) The streams of "fine" for the third harmonic at 8 %. (b, c) How often the partial is apart.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import MARKERS, Claim, Control, Outcome, either, judge, untagged
from .comparing import NEEDED, SETS
from .drawing import overlaid
from .percepts import Heard, grouped, variants
from .stimuli import Scene, steady, with_mistuned

FINE = st.Artstream(
    channels=119,
    feedback=23.5,
    mismatch=5.5,
    rivalry=530,
    rivalry_width=0.61,
    surround_width=4.4,
    sieve_width=0.97,
    spectral_threshold=0.0024,
    pitch_excitation=250,
    pitch_rivalry=3.1,
    substeps=2,
)
MODELS = {name: st.Artstream.named(name) for name in SETS} | {"fine": FINE}
HARMONICS = [2, 3]
MISTUNINGS_PCT = [3, 8]


def measure(seed: int) -> xr.Dataset:
    def passes(scene: Scene, model: st.Artstream) -> int:
        return int((grouped(variants(scene, model, seed, "share")) >= 0).sum())

    def counts(mistuning_pct: float, apart: bool) -> xr.DataArray:
        scenes = [with_mistuned(n, mistuning_pct, apart=apart) for n in HARMONICS]
        rows = [[passes(scene, model) for scene in scenes] for model in MODELS.values()]
        return xr.DataArray(rows, {"set": list(MODELS), "harmonic": HARMONICS})

    apart = xr.concat([counts(pct, apart=True) for pct in MISTUNINGS_PCT], "mistuning_pct")
    fused = [passes(steady("", [220, 440, 660, 880]), model) for model in MODELS.values()]
    unaided = st.Artstream.named("joint", feedback=0)
    return xr.Dataset(
        {
            "unaided_bound_at_3": passes(with_mistuned(2, 3, apart=False), unaided),
            "unaided_apart_at_8": passes(with_mistuned(2, 8, apart=True), unaided),
            "apart": apart.transpose("set", "harmonic", ...),
            "bound_at_3": counts(3, apart=False),
            "fused": ("set", fused),
            "spectrum": Heard(with_mistuned(3, 8, apart=True), FINE, 1, [seed]).data["spectrum"],
        },
        {"mistuning_pct": MISTUNINGS_PCT},
    )


def _freed_at_8_alone(counts: xr.Dataset) -> Outcome:
    bound = int(counts["bound_at_3"])
    apart = int(counts["apart_at_8"])
    fewest = min(bound, apart)
    return Outcome(f"{bound} and {apart} of 20", fewest >= NEEDED, cases=fewest >= 10)


def claims(data: xr.Dataset) -> Iterator[Claim]:
    data = data.assign(apart_at_8=data["apart"].sel(mistuning_pct=8))
    unaided = Control("With no feedback from the pitch", untagged("unaided", data))

    def under(name: str, why: str, departure: str = "") -> Claim:
        return judge(
            "Harmonic 2 is in the complex's stream at 3 %, and apart at 8 %",
            "Only partials that are nearly harmonic survive a pitch's expectation.",
            _freed_at_8_alone,
            data.sel(set=name, harmonic=2),
            unaided if departure else None,
            variants={"Harmonic 3": data.sel(set=name, harmonic=3)},
            departure=departure,
            why=why,
        )

    yield either(
        under("printed", "The printed set binds no complex."),
        under("joint", 'Harmonic 2 needs the fitted set "joint".', 'the fitted set "joint"'),
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.4)
    picture, *axes = figure.subplots(1, 3)
    overlaid(data["spectrum"], picture)
    picture.set_title('The fitted set "fine"')
    for ax, harmonic in zip(axes, HARMONICS, strict=True):
        for name, marker, size in zip(MODELS, MARKERS, (3, 5, 7, 9), strict=False):
            apart = data["apart"].sel(set=name, harmonic=harmonic)
            ax.plot(
                MISTUNINGS_PCT,
                apart,
                marker=marker,
                label=name,
                color="k",
                fillstyle="none",
                markersize=size,
            )
        ax.set(title=f"Harmonic {harmonic}", xlabel="Mistuning (%)", xticks=MISTUNINGS_PCT)
        ax.set(ylabel="Variants apart, of 20", ylim=(-1, 21), yticks=[0, 10, 20], xlim=(-2, 9))
    axes[0].legend(loc="upper left")
    plot.letter(figure.axes)
    return figure
