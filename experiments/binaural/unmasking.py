"""Binaural unmasking in five studies.

The virtual listener sees what `out` passes at each delay, in five channels within an ERB of the
tone, and has no internal noise. Unmasking is how far a threshold lies below that with both ears
alike (N0S0). Each threshold has 50 trials at nine levels, and N0S0 is the mean of three. The jitter
was fitted to the five points with N0Sπ at 500 Hz in wide noise, which are ringed. All others are
predictions, though we knew the studies' summaries when we built the circuit. We run three of van de
Par & Kohlrausch's bandwidths, every other delay of Rabiner et al., and Bernstein & Trahiotis's wide
noise. Durations, and levels that a study does not give, are van de Par & Kohlrausch's. The interval
of an RMS error is from drawing the points again.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from spiketime import plot

from ..kit import COLOURS, MARKERS, Claim, Control, Outcome, judge, listed, on_every_core
from .studies import FITTED_JITTER, ToneInNoise, points

STUDIES = {
    "vandepar1999": ("van de Par & Kohlrausch 1999", "Tone (Hz)"),
    "langford1964": ("Langford & Jeffress 1964", "The noise's delay (ms)"),
    "rabiner1966": ("Rabiner et al. 1966", "The delay of both (ms)"),
    "robinson1963": ("Robinson & Jeffress 1963", "The noise's correlation"),
    "bernstein2020": ("Bernstein & Trahiotis 2020", "The delay of both (ms)"),
}
_REFERENCE_RUNS = 3
_WIDEST = "N0Sπ, widest"


def _threshold_db(stimulus: ToneInNoise, seed: int, vetoing: int | None) -> float:
    parameters = {} if vetoing is None else {"vetoing": vetoing}
    return float(stimulus.threshold(seed, parameters=parameters)["threshold"])


def _means_db(
    stimuli: list[ToneInNoise], runs: int, rng: np.random.Generator, vetoing: int | None = None
) -> np.ndarray:
    """Return each stimulus's mean threshold. One that is listed twice is measured once."""
    distinct = list(dict.fromkeys(stimuli))
    seeds = rng.integers(2**31, size=runs * len(distinct)).tolist()
    found_db = on_every_core(_threshold_db, distinct * runs, seeds, [vetoing] * len(seeds))
    means_db = xr.DataArray(np.reshape(found_db, (runs, -1))).mean("dim_0").values
    return np.array([means_db[distinct.index(each)] for each in stimuli])


def measure(seed: int) -> xr.Dataset:
    rng = np.random.default_rng(seed)
    listed_points = points()
    stimuli = [each.stimulus for each in listed_points]
    diotic_db = _means_db([each.diotic for each in stimuli], _REFERENCE_RUNS, rng)
    plain = ToneInNoise(bandwidth_hz=1000)
    unvetoed_db = _means_db([plain.diotic, plain], _REFERENCE_RUNS, rng, vetoing=0)
    columns = {
        "model_db": diotic_db - _means_db(stimuli, 1, rng),
        "diotic_db": diotic_db,
        "listeners_db": [each.unmasking_db for each in listed_points],
        **{x: [getattr(each, x) for each in listed_points] for x in ("study", "curve", "x")},
        "is_fitted": [int(each.is_fitted) for each in listed_points],
    }
    data = xr.Dataset({name: ("point", values) for name, values in columns.items()})
    return data.assign(unvetoed_db=unvetoed_db[0] - unvetoed_db[1])


def _widest_db(data: xr.Dataset, hz: float) -> float:
    return float(data["model_db"][(data["curve"] == _WIDEST) & (data["x"] == hz)].item())


def _rms_db(errors_db: np.ndarray) -> np.ndarray:
    return np.asarray(np.sqrt(np.mean(errors_db**2, axis=-1)))


def _is_near(data: xr.Dataset) -> Outcome:
    """A point with no threshold counts as no unmasking."""
    errors_db = (data["model_db"].fillna(0) - data["listeners_db"]).values
    again = np.random.default_rng(0).choice(errors_db, (2000, len(errors_db)))
    interval = listed(np.percentile(_rms_db(again), [2.5, 97.5])).replace(", ", " to ")
    by_study = [_rms_db(errors_db[data["study"] == study]) for study in STUDIES]
    value = (
        f"{_rms_db(errors_db):.1f} dB ({interval}) on {len(errors_db)} points, of which "
        f"{data['model_db'].isnull().sum().item()} have no threshold; by study, {listed(by_study)}"
    )
    return Outcome(value, _rms_db(errors_db) < 3, _rms_db(errors_db) < data["listeners_db"].std())


def claims(data: xr.Dataset) -> Iterator[Claim]:
    yield judge(
        "In the widest noise, the release at 500 Hz is 10 to 16 dB",
        "An inverted tone of 500 Hz is released from masking by 12 to 16 dB.",
        lambda db: Outcome(f"{db:.1f} dB", 10 <= db <= 16),
        _widest_db(data, 500),
        Control("Without the veto", data["unvetoed_db"].item()),
        departure="a jitter that was fitted to this",
    )
    yield judge(
        "At 4 kHz it is under 6 dB",
        "At 4 kHz, 2 dB are left.",
        lambda db: Outcome(f"{db:.1f} dB", db < 6),
        _widest_db(data, 4000),
        Control("At 500 Hz", _widest_db(data, 500)),
        departure=FITTED_JITTER,
    )
    predicted = data.isel(point=data["is_fitted"].values == 0)
    flat_db = xr.full_like(predicted["model_db"], predicted["listeners_db"].mean())
    yield judge(
        "The predicted points are within 3 dB RMS of the listeners'",
        "Unmasking depends on the frequency, and on the noise's bandwidth, delay and correlation.",
        _is_near,
        predicted,
        Control("The listeners' own mean at every point", predicted.assign(model_db=flat_db)),
        departure=FITTED_JITTER,
        why="The curves have the listeners' shapes, but delay and decorrelation take away too "
        "little. Narrow bands above 1 kHz get no release.",
        headline=True,
    )


def draw(data: xr.Dataset) -> Figure:
    figure = plot.new_figure(6.6)
    axes = figure.subplot_mosaic("aa;bc;de")
    for ax, (study, (title, label)) in zip(axes.values(), STUDIES.items(), strict=True):
        own = data.isel(point=data["study"].values == study)
        curves = dict.fromkeys(own["curve"].values)
        for name, colour, marker in zip(curves, COLOURS, MARKERS, strict=False):
            one = own.isel(point=own["curve"].values == name)
            ax.plot(one["x"], one["listeners_db"], marker, color=colour, label=name)
            ax.plot(one["x"], one["model_db"], color=colour)
        fitted = own.isel(point=own["is_fitted"].values == 1)
        ax.plot(fitted["x"], fitted["listeners_db"], "o", ms=8, mfc="none", color="black")
        ax.set(title=title, xlabel=label, ylabel="Unmasking (dB)", ylim=(-3, 19))
        if len(curves) > 1:
            ax.legend(loc="upper center", ncols=2, columnspacing=0.6, handletextpad=0)
    plot.log_axis(axes["a"].xaxis, [125, 250, 500, 1000, 2000, 4000])
    axes["a"].set_ylim(-3, 26)
    axes["a"].legend(
        title="Points: listeners\nLines: model", loc="upper left", bbox_to_anchor=(1, 1)
    )
    plot.letter(list(axes.values()))
    return figure
