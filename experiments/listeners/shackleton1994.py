"""Shackleton & Carlyon (1994): harmonics in alternating phase, heard at F0 or an octave up.

Three bands at 50 dB a harmonic, in noise, with fundamentals within 10 %. The scores are means over
six histograms of matches (125 and 250 Hz in each band), in bins 2.01 % wide.
"""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import Floats
from .drawing import finish, panel
from .scoring import published, scores
from .trials import Grid, Trial, butterworth_db, in_noise, ranks_of, shaped_complex, spread

UNIT = "% of matches"
_BANDS_HZ = {"low": (125, 625), "mid": (1375, 1875), "high": (3900, 5400)}
_SCORED_HZ = [125, 250]
_EDGES = 0.9 * 1.0201 ** np.arange(49)  # up to 2.3


def grid(quick: bool) -> Grid:
    f0s_hz = _SCORED_HZ if quick else published("shackleton1994_alt_phase_pref")["f0_hz"].unique()
    return {
        "region": list(_BANDS_HZ),
        "f0_hz": f0s_hz,
        "offset_pct": spread(6 if quick else 24, 10),
    }


def trial(seed: int, region: str, f0_hz: float, offset_pct: float) -> Trial:
    f0_hz *= 1 + offset_pct / 100
    levels_db = 50 + butterworth_db(f0_hz * ranks_of(f0_hz), *_BANDS_HZ[region], order=8)
    sound = in_noise(shaped_complex(f0_hz, levels_db, "alternating", seed), seed)
    return Trial(sound, f0_hz, f0_hz, octaves=1.5)


def _histogram_pct(ratios: Floats, weights: Floats | None = None) -> Floats:
    counts = np.histogram(np.nan_to_num(ratios), _EDGES, weights=weights)[0]
    return 100 * counts / (counts.sum() or 1)


def summary(ratio: xr.DataArray) -> xr.Dataset:
    def binned(dim: str, *arrays: xr.DataArray) -> Any:
        return xr.apply_ufunc(
            _histogram_pct,
            *(x.sel(f0_hz=_SCORED_HZ).rename(f0_hz="scored_hz") for x in arrays),
            input_core_dims=[[dim]] * len(arrays),
            output_core_dims=[["match"]],
            vectorize=True,
        ).assign_coords(match=np.sqrt(_EDGES[1:] * _EDGES[:-1]))

    table = published("shackleton1994_alt_phase_matches").set_index(["region", "f0_hz", "bin"])
    matches = table.to_xarray().sel(region=ratio["region"])
    ours = binned("offset_pct", ratio)
    theirs = binned("bin", matches["match_ratio"], matches["matches_pct"])
    each = [
        scores(ours.sel(at, drop=True), theirs.sel(at, drop=True))
        for at in ({"region": x, "scored_hz": hz} for x in _BANDS_HZ for hz in _SCORED_HZ)
    ]
    votes = published("shackleton1994_alt_phase_pref").groupby(["region", "f0_hz"])
    preferred = votes["octave_preference_pct"].mean().to_xarray().rename(f0_hz="listener_hz")
    # A model with no match in range has no correlation, which counts as 0.
    return (
        xr.concat(each, "histogram")
        .fillna(0)
        .mean("histogram")
        .assign(
            matches_pct=ours,
            listener_matches_pct=theirs,
            preference_pct=100 * xr.where(ratio > np.sqrt(2), 1, -1).mean("offset_pct"),
            listener_preference_pct=preferred.sel(region=ratio["region"]),
        )
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(5.6)
    axes = figure.subplots(3, 3, sharey="row")
    for (top, *lower), (name, (low_hz, high_hz)) in zip(axes.T, _BANDS_HZ.items(), strict=True):
        one = data.sel(region=name)
        panel(top, one["preference_pct"], one["listener_hz"], one["listener_preference_pct"])
        plot.log_axis(top.xaxis, [62.5, 125, 250])
        top.set(title=f"{low_hz}-{high_hz} Hz", xlabel="F0 (Hz)")
        for ax, hz in zip(lower, _SCORED_HZ, strict=True):
            heard = one["listener_matches_pct"].sel(scored_hz=hz)
            panel(ax, one["matches_pct"].sel(scored_hz=hz), heard["match"], heard.where(heard > 0))
            plot.log_axis(ax.xaxis, [1, 1.4, 2])
            ax.set(title=f"F0 = {hz} Hz", xlabel="Pitch / F0")
    labels = ["Preference for 2 F0 (%)", "Matches (%)", "Matches (%)"]
    for ax, label in zip(axes[:, 0], labels, strict=True):
        ax.set_ylabel(label)
    return finish(figure, "", "")
