"""`spiketime pitch`"""

import json
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Option

import spiketime as st
from spiketime._base.arguments import given
from spiketime._base.files import printable
from spiketime.cli import feeding, options, recordings, terminal
from spiketime.cli.models import NETWORKS, YOURS, models_in
from spiketime.cli.options import Channel, Seed, Settings
from spiketime.cli.output import Output, file_stem
from spiketime.cli.shared import also_takes, saves
from spiketime.errors import InputError

if TYPE_CHECKING:
    from xarray import Dataset

_REPLACEABLE = ("cancellation", *NETWORKS)  # by --circuit
_SHOWN_CANDIDATES = 4
_HEARD_OUT_S = 10  # a longer sound is no steady complex, and its spikes would all be held
_Report = tuple[list[dict[str, Any]], dict[str, list[Any]]]  # for JSON, and for the table


@saves()
@also_takes(recordings.OPTIONS)
def pitch(
    context: Context,
    output: Output,
    file: Annotated[Path, Argument(help="Any audio file, or recorded spikes.")],
    model: Annotated[
        str,
        Option(
            help="network (all in spikes), population (best in noise), cancellation, coincidence, "
            f"sacf, spinet, template, sieve, binaural (Huggins pitch); several; all (but network "
            f"and binaural); {YOURS}"
        ),
    ] = "cancellation",
    track: Annotated[bool, Option("--track", help="Follow the pitch over time.")] = False,
    voices: Annotated[int, Option(min=1, max=2, help="2 listens for a second voice too.")] = 1,
    level: Annotated[float | None, options.decibels("Overall, in dB SPL.  [default: 60]")] = None,
    channel: Channel = None,
    low: Annotated[float, options.hertz("The lowest pitch, in Hz; for two voices, 80.")] = 60,
    high: Annotated[float, options.hertz("The highest pitch, in Hz; for two voices, 400.")] = 2000,
    circuit: Annotated[
        str | None,
        Option(help="In place of the model's own circuit; for two voices, of three-pathway."),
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
    seed: Seed = 1,
) -> None:
    """Find the pitch of a sound under one model or all, or of recorded spikes."""
    parameters = options.settings_in(settings) or None
    spiking = given(engine=engine, fibres=fibres, nerve=nerve, parameters=parameters)
    if voices == 2:
        recordings.refuse(context, ("model", "template"), "one voice; two take --circuit")
    models = _models(model, circuit, spiking) if voices == 1 else {}
    if template:
        if "template" not in models:
            raise InputError("--template is for the template model. Add --model template.")
        models["template"] = st.Periodicity(template=st.load(template))
    heard, about, origin = _heard(file, context, any(x.has_two_ears for x in models.values()))

    results: dict[str, Any] = {}
    hear = st.pitch_track if track else st.pitch
    for name, each in models.items():
        with terminal.progress_bar(name) as progress:
            shown = progress if heard.duration_s > 3 or engine == "brian2" else None
            results[name] = hear(heard, each, low_hz=low, high_hz=high, seed=seed, progress=shown)
    if voices == 2:
        results = _two_voices(heard, context, **given(circuit=circuit), **spiking, seed=seed)
    for result in results.values():
        (result.attrs if track else result.settings).update(origin)

    rows, columns = (_report_tracks if track else _report_pitches)(results, output.as_json)
    if isinstance(heard, st.AudioFile) and not track and heard.duration_s <= _HEARD_OUT_S:
        for row, each in zip(rows, models.values(), strict=False):
            row |= _report_partial(heard, each, output.as_json, low_hz=low, high_hz=high, seed=seed)

    if voices == 2:
        about["pitches_hz"] = [row["pitch_hz"] for row in rows]

    stem = "track" if track else "pitch"
    draw = st.plot.track_figure if track else st.plot.pitch_figure
    with output.result(stem, f"{stem}-*.nc") as draft:
        draft.table(columns)
        for name, result in results.items():
            draft.data(result, f"{stem}-{file_stem(name)}")
        draft.figure(draw(list(results.values()), printable(file.name)))
    # The first model's answer stands at the top, so that one key serves for one model or several.
    output.report(about | rows[0] | {"models": rows})


def _heard(
    file: Path, context: Context, wants_both_ears: bool
) -> tuple[Any, dict[str, Any], dict[str, Any]]:
    """Return a file's spikes or sound, what JSON says of it, and what a result needs to rerun."""
    from spiketime._base.settings import flattened

    if recordings.holds_spikes(file, context):
        recordings.refuse(context, ("level", "channel", "nerve"), "audio")
        source = recordings.source_of(file, context)
        spikes = recordings.read(source)
        about = {"file": printable(file), "duration_s": spikes.duration_s, "spikes": len(spikes)}
        return spikes, about, {"recording": json.dumps(source)}

    recordings.refuse(context, recordings.OPTIONS, "a file of spikes")
    level, channel = context.params["level"], context.params["channel"]
    level_db = 60 if level is None else level
    if wants_both_ears and channel is None and (pair := feeding.pair_in(file, level_db)):
        source = {"file": printable(file.absolute()), "channel": "both", "level_db": level_db}
        about = {"file": printable(file), "duration_s": pair.duration_s, "rate_hz": pair.rate_hz}
        return pair, source | about, flattened({"audio": source})
    audio = st.AudioFile(file, level_db=level_db, channel=channel)
    about = terminal.describe_audio(audio, level is not None)
    if wants_both_ears:
        terminal.say("Both ears hear that one channel, so nothing differs between them.")
    return audio, about, {}


def _two_voices(heard: Any, context: Context, **settings: Any) -> dict[str, Any]:
    for limit in ("low", "high"):  # two voices have a range of their own
        if options.typed(context, limit) is not None:
            settings[f"{limit}_hz"] = context.params[limit]
    with terminal.progress_bar("Two voices") as progress:
        shown = progress if heard.duration_s > 1 else None
        both: Any = (
            st.two_pitch_tracks(heard, progress=shown, **settings)
            if context.params["track"]
            else st.two_pitches(heard, **settings)
        )
    return dict(zip(("first-voice", "second-voice"), both, strict=True))


def _models(
    text: str, circuit: str | None, spiking: dict[str, object]
) -> "dict[str, st.PitchModel]":
    """Give the options to the models that run an engine, so far as they bear on the low pitch."""
    from spiketime.models.named import model_of, pitch_settings

    chosen = models_in(text)
    replaced = next((name for name in _REPLACEABLE if name in chosen), None)
    if circuit and not replaced:
        raise InputError("--circuit takes the place of the model cancellation. Drop --model.")
    built = []
    unused = set(spiking)
    for each in chosen:
        taken = pitch_settings(model_of(each))
        own = {name: x for name, x in spiking.items() if name in taken and "engine" in taken}
        if each in NETWORKS and len(chosen) > 1:
            own.pop("parameters", None)
        unused -= own.keys()
        if circuit and each == replaced:
            own["circuit"] = circuit
        built.append(model_of(each, **own))
    if unused:
        raise InputError(
            "--engine, --fibres, --nerve and --set are for spiking models, and --set would not "
            "change the population's low pitch. Drop them."
        )
    return {model.name: model for model in built}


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


def _report_partial(
    audio: "st.AudioFile", model: "st.PitchModel", quiet: bool, **search: Any
) -> dict[str, object]:
    """Say which partial stands out, if the model tells that unasked."""
    from spiketime.models.named import own_listener

    if not ((listener := own_listener(model)) and listener.volunteers):
        return {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "No pitch")  # it has been said already
        heard = st.hear_out(audio.read(), model, **search)
    harmonic = None if heard["harmonic"].isnull() else int(heard["harmonic"])
    if harmonic and not quiet:
        hz = float(heard["partial_hz"])
        print(f"The {model.name} hears harmonic {harmonic} apart, at {hz:.0f} Hz.")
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
