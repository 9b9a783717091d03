"""A mistuned partial gets a stream of its own.

Harmonics 1-4 of 220 Hz, with the second or third mistuned. Neither the printed nor the default set
frees it, so we searched nine parameters on a grid twice as fine, with fundamentals of 170-306 Hz
and mistunings of 0 and 8 %. That fitted set, "fine", is used here alone; 3 % is new to it.
(a) Its streams for the third harmonic at 8 %. (b, c) How often the partial is apart.
"""

from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

import spiketime as st
from spiketime import plot

from ..kit import MARKERS, Claim, judge
from .comparing import NEEDED
from .drawing import overlaid
from .percepts import SHARE, Heard, variants
from .stimuli import Scene, steady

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
MODELS = {"printed": st.Artstream.named("printed"), "harmonic": st.Artstream(), "fine": FINE}
HARMONICS = [2, 3]
MISTUNINGS_PCT = [3, 8]


def _scene(harmonic: int, mistuning_pct: float) -> Scene:
    others_hz = [220 * n for n in range(1, 5) if n != harmonic]
    return steady("", others_hz, [220 * harmonic * (1 + mistuning_pct / 100)])


def measure(seed: int) -> xr.Dataset:
    def passes(scene: Scene, model: st.Artstream) -> int:
        return int((variants(scene, model, seed, "share")["share"] >= SHARE).sum())

    apart = [
        [[passes(_scene(n, pct), model) for pct in MISTUNINGS_PCT] for n in HARMONICS]
        for model in MODELS.values()
    ]
    fused = [passes(steady("", [220, 440, 660, 880]), model) for model in MODELS.values()]
    return xr.Dataset(
        {
            "apart": (("set", "harmonic", "mistuning_pct"), apart),
            "fused": ("set", fused),
            "spectrum": Heard(_scene(3, 8), FINE, 1, [seed]).data["spectrum"],
        },
        {"set": list(MODELS), "harmonic": HARMONICS, "mistuning_pct": MISTUNINGS_PCT},
    )


def claims(data: xr.Dataset) -> Iterator[Claim]:
    for harmonic in HARMONICS:
        apart = data["apart"].sel(harmonic=harmonic, mistuning_pct=8)
        passes = (apart >= NEEDED) & (data["fused"] >= NEEDED)
        yield judge(
            f"Harmonic {harmonic} is apart at 8 %, and in the complex's stream when in tune",
            "Only partials that are nearly harmonic survive a pitch's expectation.",
            "; ".join(
                f"{name} {int(apart.sel(set=name))} and {int(data['fused'].sel(set=name))} of 20"
                for name in MODELS
            ),
            passes.sel(set="printed"),
            partly=passes.any(),
            why="We got it only with finer channels, stronger feedback and far softer rivalry "
            "between pitches, all fitted for this stimulus. That set loses the glides of Fig. 8.",
        )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(2.4)
    picture, *axes = figure.subplots(1, 3)
    overlaid(data["spectrum"], picture)
    picture.set_title("Set fine")
    for ax, harmonic in zip(axes, HARMONICS, strict=True):
        for name, marker in zip(MODELS, MARKERS, strict=False):
            apart = data["apart"].sel(set=name, harmonic=harmonic)
            ax.plot(MISTUNINGS_PCT, apart, marker=marker, label=name, color="k", fillstyle="none")
        ax.set(title=f"Harmonic {harmonic}", xlabel="Mistuning (%)", xticks=MISTUNINGS_PCT)
        ax.set(ylabel="Variants apart, of 20", ylim=(-1, 21), yticks=[0, 10, 20], xlim=(0, 9))
    axes[0].legend(loc="upper left")
    plot.letter(figure.axes)
    return figure
