"""`spiketime pitch`"""

import json
import re
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Option

import spiketime as st
from spiketime._base.files import printable
from spiketime.cli import options, recordings, terminal
from spiketime.cli.options import RESULTS, Channel, Formats, Json, Out, Seed, Settings
from spiketime.cli.output import Output
from spiketime.errors import InputError

if TYPE_CHECKING:
    from xarray import Dataset

_SHOWN_CANDIDATES = 4
_HEARD_OUT_S = 10  # a longer sound is no steady complex, and its spikes would all be held
_Report = tuple[list[dict[str, Any]], dict[str, list[Any]]]  # for JSON, and for the table


def pitch(
    context: Context,
    file: Annotated[Path, Argument(help="Any audio file, or recorded spikes.")],
    model: Annotated[
        str,
        Option(
            help="population (best in noise), cancellation, coincidence, sacf, spinet, template, "
            "sieve; several; all."
        ),
    ] = "cancellation",
    track: Annotated[bool, Option("--track", help="Follow the pitch over time.")] = False,
    level: Annotated[float | None, options.decibels("Overall, in dB SPL.  [default: 60]")] = None,
    channel: Channel = None,
    low: Annotated[float, options.hertz("The lowest pitch, in Hz.")] = 60,
    high: Annotated[float, options.hertz("The highest pitch, in Hz.")] = 2000,
    circuit: Annotated[
        str | None, Option(help="A circuit to take the place of cancellation.")
    ] = None,
    settings: Settings = None,
    engine: Annotated[
        str | None, Option(help="For spiking models: event, brian2 or expected.  [default: event]")
    ] = None,
    fibres: Annotated[
        int | None, Option(help="That share a gate.  [default: 100; population: 15]")
    ] = None,
    nerve: Annotated[str | None, Option(help=options.NERVE_HELP)] = None,
    template: Annotated[
        Path | None, Option(metavar="FILE", help="For the template model: one from `learn`.")
    ] = None,
    variable: recordings.Variable = None,
    time_unit: recordings.TimeUnit = None,
    layout: recordings.Layout = None,
    cell_column: recordings.CellColumn = None,
    onset_column: recordings.OnsetColumn = None,
    bin_width: recordings.BinWidth = None,
    role: recordings.Role = None,
    select: recordings.Select = None,
    ignore: recordings.Ignore = None,
    seed: Seed = 1,
    formats: Formats = "png",
    out: Out = RESULTS,
    as_json: Json = False,
) -> None:
    """Find the pitch of a sound under one model or all, or of recorded spikes."""
    output = Output(out, formats)
    parameters = options.settings_in(settings) or None
    spiking = options.given(engine=engine, fibres=fibres, nerve=nerve, parameters=parameters)
    models = _models(model, circuit, spiking)
    if template:
        if "template" not in models:
            raise InputError("--template is for the template model. Add --model template.")
        models["template"] = st.Periodicity(template=st.load(template))
    heard: st.AudioFile | st.Spikes
    origin = {}
    if recordings.holds_spikes(file, context):
        recordings.refuse(context, ("level", "channel", "nerve"), "audio")
        source = recordings.source_of(file, context)
        heard = recordings.read(source)
        origin["recording"] = json.dumps(source)
        about = {"file": printable(file), "duration_s": heard.duration_s, "spikes": len(heard)}
    else:
        recordings.refuse(context, recordings.OPTIONS, "a file of spikes")
        heard = st.AudioFile(file, level_db=60 if level is None else level, channel=channel)
        about = terminal.describe_audio(heard, level is not None)

    results: dict[str, Any] = {}
    hear = st.pitch_track if track else st.pitch
    for name, each in models.items():
        with terminal.progress_bar(name) as progress:
            shown = progress if heard.duration_s > 3 or engine == "brian2" else None
            results[name] = hear(heard, each, low_hz=low, high_hz=high, seed=seed, progress=shown)
        (results[name].attrs if track else results[name].settings).update(origin)

    rows, columns = (_report_tracks if track else _report_pitches)(results, as_json)
    sieve = models.get("sieve")
    is_steady = not track and heard.duration_s <= _HEARD_OUT_S
    if isinstance(sieve, st.Sieve) and isinstance(heard, st.AudioFile) and is_steady:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "No pitch")  # it has been said above
            partial = st.hear_out(heard.read(), sieve, low_hz=low, high_hz=high, seed=seed)
        rows[list(models).index("sieve")] |= _report_partial(partial, as_json)

    stem = "track" if track else "pitch"
    draw = st.plot.track_figure if track else st.plot.pitch_figure
    with output.result(stem, f"{stem}-*.nc") as draft:
        draft.table(columns)
        for name, result in results.items():
            draft.data(result, f"{stem}-{re.sub(r'[^A-Za-z0-9-]', '_', name)}")
        draft.figure(draw(list(results.values()), printable(file.name)))
    # The first model's answer stands at the top, so that one key serves for one model or several.
    terminal.report(as_json, about | rows[0] | {"models": rows}, output.files)


def _models(
    text: str, circuit: str | None, spiking: dict[str, object]
) -> "dict[str, st.PitchModel]":
    from spiketime.models.named import MODELS

    models = {name: MODELS[name]() for name in options.model_names(text)}
    if circuit and "cancellation" not in models:
        raise InputError("--circuit takes the place of the model cancellation. Drop --model.")
    kinds = st.Spiking | st.Population
    spiking_names = [name for name, model in models.items() if isinstance(model, kinds)]
    if spiking and not spiking_names:
        raise InputError("--engine, --fibres, --nerve and --set are for spiking models. Drop them.")
    if "parameters" in spiking and spiking_names == ["population"]:
        raise InputError("--set would not change the population's low pitch. Drop it.")
    for name in spiking_names:
        own = spiking | ({"circuit": circuit} if circuit and name == "cancellation" else {})
        if name == "population":  # its circuit judges partials, and has no part in the low pitch
            own.pop("parameters", None)
        models[name] = MODELS[name](**own)
    return {model.name: model for model in models.values()}


def _report_pitches(results: "dict[str, st.Pitch]", quiet: bool) -> _Report:

    rows: list[dict[str, Any]] = [
        {
            "model": name,
            "pitch_hz": result.pitch_hz,
            "strength": result.strength,
            "candidates_hz": result.candidates["pitch_hz"].values[:_SHOWN_CANDIDATES].tolist(),
        }
        for name, result in results.items()
    ]
    columns = {key: [row[key] for row in rows] for key in ("model", "pitch_hz", "strength")}
    if not quiet:
        others: list[Any] = [row["candidates_hz"][1:] if row["pitch_hz"] else [] for row in rows]
        terminal.print_table(
            "Each model's strength runs from 0 to 1 on a scale of its own.",
            {
                "model": columns["model"],
                "pitch (Hz)": [hz or "no pitch" for hz in columns["pitch_hz"]],
                "strength": columns["strength"],
                "other candidates (Hz)": [", ".join(f"{x:.1f}" for x in hz) for hz in others],
            },
        )
    return rows, columns


def _report_partial(heard: "Dataset", quiet: bool) -> dict[str, object]:
    harmonic = None if heard["harmonic"].isnull() else int(heard["harmonic"])
    if harmonic and not quiet:
        print(f"The sieve hears harmonic {harmonic} apart, at {float(heard['partial_hz']):.0f} Hz.")
    return {"mistuned_harmonic": harmonic, "partial_hz": float(heard["partial_hz"])}


def _report_tracks(results: "dict[str, Dataset]", quiet: bool) -> _Report:

    keys = ("time_s", "pitch_hz", "strength")
    rows = [
        {"model": name} | {key: result[key].values.tolist() for key in keys}
        for name, result in results.items()
    ]
    if not quiet:
        voiced = [result["pitch_hz"].dropna("time_s").to_series() for result in results.values()]
        terminal.print_table(
            f"{len(rows[0]['time_s'])} frames, 10 ms apart.",
            {
                "model": list(results),
                "with a pitch (%)": [100 * len(hz) / len(rows[0]["time_s"]) for hz in voiced],
                "lowest (Hz)": [hz.min() for hz in voiced],
                "median (Hz)": [hz.median() for hz in voiced],
                "highest (Hz)": [hz.max() for hz in voiced],
            },
            digits=1,
        )
    columns = {"model": [row["model"] for row in rows for _ in row["time_s"]]}
    for key in keys:
        columns[key] = [value for row in rows for value in row[key]]
    return rows, columns
