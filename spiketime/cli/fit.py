"""`spiketime fit`"""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

import spiketime as st
from spiketime.cli import options, searching, terminal
from spiketime.cli.options import Jobs, Scheduler, Seed, Settings
from spiketime.cli.output import Output
from spiketime.cli.searching import Fibres, Model
from spiketime.cli.shared import saves
from spiketime.errors import InputError

if TYPE_CHECKING:
    from xarray import Dataset

_ERRORS = ("listener_rms_pct", "left_out_rms_pct", "baseline_rms_pct")


@saves()
def fit(
    context: Context,
    output: Output,
    circuit: Annotated[str, Argument(help="A shipped name, or a TOML file.")],
    listeners: Annotated[Path, Option(metavar="CSV", help="Your listeners' shifts.")],
    vary: Annotated[
        list[str],
        Option(metavar="NAME=LOW:HIGH", help="As in window0=20us:200us. May be repeated."),
    ],
    settings: Settings = None,
    k: Annotated[
        float | None, Option("--k", help="The shift's divisor.  [default: fitted; population: 1]")
    ] = None,
    partial: Annotated[
        str | None, Option(metavar="LIST", help="[default: those of the points, or 5]")
    ] = None,
    f0: Annotated[float, options.hertz("The fundamental, in Hz.")] = 200,
    level: Annotated[float, options.decibels("Of each partial, in dB SPL.")] = 40,
    model: Model = "paper",
    fibres: Fibres = 100,
    trials: Annotated[
        int | None, Option(help="For each point.  [default: 40; population: 4]")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    seed: Seed = 1,
) -> None:
    """Fit a circuit's parameters to your listeners' shifts."""
    with searching.resumable(context, output, "Fitting") as run:
        data = st.fit_circuit(
            circuit,
            st.read_points(listeners),
            _ranges_in(vary),
            k=k,
            parameters=options.settings_in(settings),
            partial=options.integers_in("--partial", partial) if partial else None,
            f0_hz=f0,
            level_db=level,
            trials=trials,
            seed=seed,
            **searching.model_options(model, options.typed(context, "fibres")),
            **run,
        )
        columns = {
            x: data[x].values.tolist() for x in ("parameter", "value", "low", "high", "unit")
        }
        with output.result("fit") as draft:
            draft.table(columns)
            draft.data(data)
            draft.figure(st.plot.fit_figure(data))
    if not output.as_json:
        _print(data)
    content = {x: data[x].values for x in ("partial", "mistuning_pct", "shift_pct", "sem_pct")}
    content |= {name: data.attrs[name] for name in _ERRORS}
    output.report({"parameters": terminal.rows_of(columns), **content})


def _ranges_in(items: list[str]) -> dict[str, list[str]]:
    ranges = {}
    for item in items:
        name, _, ends = (part.strip() for part in item.partition("="))
        if ends.count(":") != 1 or name in ranges:
            raise InputError(f"Cannot use --vary {item}. Give each once, as in window0=20us:200us.")
        ranges[name] = ends.split(":")
    return ranges


def _print(data: "Dataset") -> None:
    from spiketime._base.units import Quantity

    def texts(name: str) -> list[str]:
        return [
            str(Quantity(float(f"{value:.3g}"), unit)) if math.isfinite(value) else "no limit"
            for value, unit in zip(data[name].values, data["unit"].values.tolist(), strict=True)
        ]

    columns = {"parameter": data["parameter"].values.tolist(), "best": texts("value")}
    columns |= {"from": texts("low"), "to": texts("high")}
    terminal.print_table("The fitted values, with 95 % intervals:", columns)
    fitted, left_out, baseline = (data.attrs[name] for name in _ERRORS)
    print(
        f"The RMS error is {fitted:.2f} % with fresh spikes, and {left_out:.2f} % on a point that "
        f"is left out of the fit. Predicting no shift gives {baseline:.2f} %."
    )
