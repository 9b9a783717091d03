"""One strength of veto for unmasking and hearing out, and the shift that it predicts.

The strength is the fibres in a pool times the window of the veto at T0. (a) A tone of 1100 Hz among
12 partials of 200 Hz, of 50 dB each, for 200 ms and roved by 3 dB. There are 50 trials a level,
since 20 left the release undecided. In the jittered masker all but
the first and the tone's two neighbours are moved by up to half of F0, alike on every trial. Lines
join pools of 15 fibres; open marks have 8 or 22. (b) The release is the difference. The band is a
third-hand summary of de Cheveigné's (2021) review. (c) Hearing out harmonics 2 and 3 of 200 Hz, as
on the scoreboard; the band is the 95 % interval of Moore et al.'s (1986) four listeners. (d) The
shift of partial 4 at 4 %. A strength is allowed if its 95 % interval reaches the band. An arrow
stands for a threshold above all that were tried.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.stats import t as student

import spiketime as st
from spiketime import plot

from ..kit import BLUE, GREY, RED, Claim, Control, Outcome, judge, listed, tagged, untagged
from ..listeners import moore1986
from ..partials.outward import VETO_OFF, outward, over
from .testing import (
    FITTED_NOISE,
    RATES_ALONE,
    chosen,
    error_of,
    jittered_ranks,
    threshold_of,
    with_intervals,
)

# Fibres, and the window in microseconds.
OFF, SHIPPED = (15, 0), (15, 120)
STRENGTHS = (OFF, (15, 40), (8, 120), SHIPPED, (22, 120), (15, 200), (15, 280))
LISTENERS_RELEASE_DB = (5, 15)
_MASKERS = ["harmonic", "jittered"]
_HARMONICS = [2, 3]
_SOUND: dict[str, Any] = {"phase": "random", "duration_s": 0.2, "rate_hz": 25_000, "ramp_s": 0.01}


def _masked(seed: int, model: Any, jitter_seed: int) -> xr.Dataset:
    jittered = jittered_ranks(12, jitter_seed)
    jittered[[4, 5]] = 5, 6
    ranks = {"harmonic": np.arange(1, 13), "jittered": jittered}

    def under(seed: int, masker: str) -> xr.Dataset:
        def stimulus(tone_db: float | None, rng: np.random.Generator) -> st.Sound:
            one, other = rng.integers(2**31, size=2).tolist()
            sound = st.partials(200 * ranks[masker], level_db=50, seed=one, **_SOUND)
            if tone_db is None:
                return sound
            return st.mix(sound, st.tone(1100, level_db=tone_db, seed=other, **_SOUND))

        return threshold_of(seed, stimulus, range(22, 59, 6), model=model, rove_db=3, trials=50)

    return over(seed, under, {"masker": _MASKERS})


def measure(seed: int) -> xr.Dataset:
    def at_strength(own_seed: int, strength: int) -> xr.Dataset:
        fibres, window_us = STRENGTHS[strength]
        model = st.Network(parameters={"fibres": fibres, "window0": 1e-6 * window_us})

        def heard_out(seed: int, harmonic: int) -> xr.Dataset:
            return chosen(seed, moore1986.choice(200, harmonic), model)

        return xr.Dataset(
            tagged("masked", _masked(own_seed, model, seed))
            | tagged("heard", over(own_seed, heard_out, {"harmonic": _HARMONICS}))
            | tagged("shift", outward(own_seed, model, partial=4))
        )

    data = over(seed, at_strength, {"strength": range(len(STRENGTHS))})
    fibres, windows_us = np.transpose(STRENGTHS)
    return data.assign(tagged("rate", _masked(seed, "rate", seed))).assign_coords(
        fibres=("strength", fibres), fibre_ms=("strength", fibres * windows_us / 1000)
    )


def _release(masked: xr.Dataset) -> xr.Dataset:
    """Return the release in dB as a threshold with its interval."""
    release_db = masked["threshold"].diff("masker").squeeze("masker", drop=True)
    margin_db = 1.96 * np.sqrt((error_of(masked) ** 2).sum("masker", skipna=False))
    ends = {"low": release_db - margin_db, "high": release_db + margin_db}
    return xr.Dataset({"threshold": release_db, "too_hard": xr.zeros_like(release_db), **ends})


def _hearing_out(data: xr.Dataset) -> xr.Dataset:
    """Return the geometric mean of the harmonics' thresholds, with its interval."""
    heard = untagged("heard", data)
    logs = heard[["threshold", "low", "high"]].map(np.log10)
    mean = logs["threshold"].mean("harmonic", skipna=False)
    margin = 1.96 * np.sqrt((error_of(logs) ** 2).sum("harmonic")) / len(_HARMONICS)
    found = xr.Dataset({"threshold": mean, "low": mean - margin, "high": mean + margin})
    return (10**found).assign(too_hard=heard["too_hard"].max("harmonic"))


def _listeners_pct() -> tuple[float, float]:
    logs = moore1986.listeners().sel(f0_hz=200, harmonic=_HARMONICS).mean("harmonic").values
    low, high = student.interval(
        0.95, logs.size - 1, logs.mean(), logs.std(ddof=1) / logs.size**0.5
    )
    return 10**low, 10**high


def _reaches(found: xr.Dataset, band: tuple[float, float]) -> xr.DataArray:
    return (found["high"] >= band[0]) & (found["low"] <= band[1])


def _is_released(masked: xr.Dataset) -> Outcome:
    release = _release(masked)
    value = "{threshold:z.1f} dB ({low:z.1f} to {high:z.1f})".format(
        **release.map(float).to_pandas()
    )
    is_enough = release["threshold"] >= 3
    return Outcome(value.replace("nan", "none"), is_enough & (release["low"] > 0), is_enough)


def _one_fits(data: xr.Dataset) -> Outcome:
    unmasks = _reaches(_release(untagged("masked", data)), LISTENERS_RELEASE_DB)
    hears_out = _reaches(_hearing_out(data), _listeners_pct())
    both = unmasks & hears_out

    def allowed(name: str, are_allowed: xr.DataArray, digits: int = 2) -> str:
        return listed(data[name][are_allowed], digits) or "none"

    value = (
        f"In fibre-ms, unmasking allows {allowed('fibre_ms', unmasks)}; hearing out, "
        f"{allowed('fibre_ms', hears_out)}; both, {allowed('fibre_ms', both)}. "
        f"Shifts there, in per cent: {allowed('shift_outward_pct', both, 1)}"
    )
    return Outcome(value, both.any())


def claims(data: xr.Dataset) -> Iterator[Claim]:
    masked = untagged("masked", data)
    shipped, off = STRENGTHS.index(SHIPPED), STRENGTHS.index(OFF)
    controls = {
        "the veto off": Control(VETO_OFF, masked.isel(strength=off)),
        "rates alone": Control(RATES_ALONE, untagged("rate", data)),
    }
    for name, control in controls.items():
        yield judge(
            f"As shipped, the release is 3 dB or more and clearly above 0; against {name}",
            "A tone is easier to hear in a harmonic masker than in an inharmonic one.",
            _is_released,
            masked.isel(strength=shipped),
            control,
            departure=FITTED_NOISE,
            why="The veto lowers the threshold nearly as far in the jittered masker, which keeps "
            "the tone's two neighbours.",
        )
    yield judge(
        "Some strength is allowed by both unmasking and hearing out",
        "One cancellation filter unmasks a tone, and lets a mistuned partial stand out.",
        _one_fits,
        data.drop_isel(strength=off),
        Control(VETO_OFF, data.isel(strength=[off])),
        departure=FITTED_NOISE,
    )


def _against_strength(ax: Axes, data: xr.Dataset, color: str, label: str = "") -> None:
    usual, other = (data.isel(strength=(data["fibres"] == SHIPPED[0]) == x) for x in (True, False))
    with_intervals(ax, usual["fibre_ms"], usual, color=color, marker="o", label=label)
    with_intervals(ax, other["fibre_ms"], other, color=color, marker="D", mfc="white", ls="")


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(4.6)
    levels, release, heard, shift = figure.subplots(2, 2, sharex=True).ravel()
    masked, rates = untagged("masked", data), untagged("rate", data)
    for masker, color in zip(_MASKERS, (BLUE, RED), strict=True):
        _against_strength(levels, masked.sel(masker=masker), color, masker)
        rate_db = rates["threshold"].sel(masker=masker).item()
        levels.axhline(rate_db, color=color, linestyle=":", label=f"{masker}, rates alone")
    _against_strength(release, _release(masked), BLUE)
    _against_strength(heard, _hearing_out(data), BLUE)
    for ax, band in ((release, LISTENERS_RELEASE_DB), (heard, _listeners_pct())):
        ax.axhspan(*band, color=GREY, alpha=0.25, linewidth=0, label="listeners")
    shift_pct, margin_pct = data["shift_outward_pct"], 1.96 * data["shift_sem_pct"]
    ends = {"low": shift_pct - margin_pct, "high": shift_pct + margin_pct}
    _against_strength(
        shift, xr.Dataset({"threshold": shift_pct, "too_hard": 0 * shift_pct, **ends}), BLUE
    )

    plot.log_axis(heard.yaxis, [0.5, 1, 1.5, 2, 3, 4, 8])
    levels.set(title="A masked tone", ylabel="Threshold (dB SPL)")
    release.set(title="Its release by a harmonic masker", ylabel="Release (dB)")
    heard.set(title="Hearing out", ylabel="Threshold (%)")
    shift.set(title="The partial's pitch", ylabel="Outward shift (%)")
    marks, names = levels.get_legend_handles_labels()
    shade, (name,) = heard.get_legend_handles_labels()
    figure.legend([*marks, *shade], [*names, name], loc="outside upper center", ncols=5)
    figure.supxlabel("Strength of the veto (fibres times ms; shipped: 1.8)", fontsize="medium")
    plot.letter(figure.axes)
    return figure
