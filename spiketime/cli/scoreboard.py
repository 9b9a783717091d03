"""The tables that `spiketime listeners` prints."""

from __future__ import annotations

from typing import TYPE_CHECKING

from spiketime.cli import terminal

if TYPE_CHECKING:
    import xarray as xr

    from spiketime.harness.board import Scoreboard

_KEY = """\
r is Pearson's, with its 95 % interval; it ignores scale, so read the RMS error too. Both count
octave errors and trials with no answer against a model. Saddler's r forgives those, and is the one
to compare with the networks of Saddler et al. (2021). Most listeners' numbers are second-hand.
"""


def print_scores(board: Scoreboard, networks: dict[str, dict[str, float]]) -> None:
    """Print a table for each study."""
    from spiketime.experiments.listeners.drawing import distinct

    print(_KEY)
    for study, data in board.studies.items():
        shown = distinct(data)
        columns = _columns(shown) | {
            "octave errors": _percentages(shown["octave_errors_pct"]),
            "no answer": _percentages(shown["unanswered_pct"]),
            "Saddler's r": _numbers(shown["saddler_r"]),
            "fitted on": [f"{n} points" if n else "" for n in shown["fitted_points"].values],
        }
        if data.attrs.get("observer") and "points_within_2" in shown:
            counts = zip(
                *(shown[x].values for x in ("points_within_2", "predicted_points")), strict=True
            )
            columns["within a factor of 2"] = [f"{near} of {n}" if n else "" for near, n in counts]
        title = [
            f"{study}, with the RMS error in {data.attrs['unit']}",
            f"Baseline r = {data['baseline_r'].item():.2f}: {data.attrs['baseline']}",
        ]
        if theirs := networks.get(study):
            title.append(
                "Networks: median {median_r:.2f} in a search of 346; twenty earlier ones, "
                "{worst_r:.2f} to {best_r:.2f}".format(**theirs)
            )
        terminal.print_table("\n".join(title), columns)
        if study == "moore1985":
            terminal.print_table(
                "moore1985 at 100 and 400 Hz: 70 measured points, on which nothing was fitted\n"
                f"Baseline r = {data['baseline_r_100_400'].item():.2f}",
                _columns(shown, "_100_400"),
            )


def _columns(data: xr.Dataset, ending: str = "") -> dict[str, list[str]]:
    ends = zip(_numbers(data[f"r_low{ending}"]), _numbers(data[f"r_high{ending}"]), strict=True)
    return {
        "model": data["model"].values.tolist(),
        "r": _numbers(data[f"r{ending}"]),
        "interval": ["-" if low == "-" else f"{low} to {high}" for low, high in ends],
        "RMS": _numbers(data[f"rms{ending}"]),
    }


def _percentages(values: xr.DataArray) -> list[str]:
    return [f"{value:.0f} %".replace("nan %", "-") for value in values.values]


def _numbers(values: xr.DataArray) -> list[str]:
    return [f"{value:z.2f}".replace("nan", "-") for value in values.values]
