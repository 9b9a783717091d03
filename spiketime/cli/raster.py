"""`spiketime raster`"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

import spiketime as st
from spiketime.cli import cells, feeding, options, recordings, terminal
from spiketime.cli.options import Channel, Seed, Settings
from spiketime.cli.output import Output
from spiketime.cli.shared import also_takes, saves
from spiketime.errors import InputError

_LONGEST_S = 10.0
_FOR_A_SOUND = ("cf", "channels", "fibres", "circuit", "settings", "engine", "nerve")
_FOR_SPIKES = ("by", "order", "fold", "sound", "beside")


@saves("png,svg,pdf")
@also_takes(recordings.OPTIONS)
def raster(
    context: Context,
    output: Output,
    file: Annotated[
        Path | None, Argument(help="Audio or spikes.  [default: a complex with a mistuned partial]")
    ] = None,
    level: Annotated[
        float | None, options.decibels("In dB SPL.  [default: 60 for a file; else 40 a partial]")
    ] = None,
    channel: Channel = None,
    start: Annotated[float, options.seconds("Where in the file to begin, in seconds.")] = 0,
    duration: Annotated[
        float | None,
        options.seconds("In seconds.  [default: all spikes, 10 of audio, or else 0.05]"),
    ] = None,
    cf: Annotated[float, options.hertz("The channel that feeds the circuit, in Hz.")] = 1000,
    channels: Annotated[int, Option(help="How many CFs the nerve has.")] = feeding.CHANNELS,
    fibres: Annotated[int, Option(help="In each channel.")] = feeding.FIBRES,
    trials: Annotated[
        int | None,
        Option(help=f"For a circuit of format 2.  [default: 1; a cell's tone: {cells.TRIALS}]"),
    ] = None,
    circuit: Annotated[
        str | None, Option(help="[default: cancellation for a file; else three-pathway]")
    ] = None,
    settings: Settings = None,
    engine: Annotated[str, Option(help="brian2 or event.  [default: the quicker]")] = "",
    nerve: Annotated[str, Option(help=options.NERVE_HELP)] = "meddis",
    by: Annotated[
        str | None, Option(metavar="LIST", help="Spikes: a band each.  [default: the conditions]")
    ] = None,
    order: Annotated[
        str | None, Option(metavar="NAME", help="Spikes: sort the rows.  [default: cf_hz, if any]")
    ] = None,
    fold: Annotated[float | None, options.seconds("Spikes: fold them on this period.")] = None,
    sound: Annotated[
        Path | None, Option(metavar="FILE", help="Spikes: the audio that they heard.")
    ] = None,
    beside: Annotated[
        str | None, Option(metavar="NERVE", help="Spikes: draw this model nerve's beside them.")
    ] = None,
    seed: Seed = 1,
) -> None:
    """Draw a file of spikes; or a sound's, and those that a gate vetoed.

    The circuit's tau is one period of the channel's CF, unless you --set it. A circuit of format 2
    takes the whole nerve, or the file's spikes, and gets a raster for each of its groups. One
    that stands for a cell, such as chopper, hears a tone at its CF and gets a histogram too.
    """
    if circuit and (network := st.load_circuit(circuit)).version > 1:
        return _draw_network(network, file, context, output)
    recordings.refuse(context, ["trials"], "a circuit of format 2")
    if file and recordings.holds_spikes(file, context):
        recordings.refuse(context, _FOR_A_SOUND, "a sound's own raster")
        return _draw_recording(file, context, output)
    recordings.refuse(context, (*recordings.OPTIONS, *_FOR_SPIKES), "a file of spikes")
    loaded = st.load_circuit(circuit or ("cancellation" if file else "three-pathway"))
    period = {}
    about: dict[str, object] = {}
    if file:
        audio = st.AudioFile(file, level_db=60 if level is None else level, channel=channel)
        about = terminal.describe_audio(audio, level is not None)
        if duration is None and audio.duration_s > start + _LONGEST_S:
            terminal.say(f"Showing {_LONGEST_S:g} s; choose others with --start and --duration.")
        heard = audio.read(start, start + (_LONGEST_S if duration is None else duration))
    elif channel is not None or start:
        raise InputError("--channel and --start choose a part of a file. Give the file too.")
    else:
        tones = st.MistunedComplex(
            level_db=40 if level is None else level,
            duration_s=feeding.STIMULUS_S if duration is None else duration,
        )
        heard = tones.sound(feeding.MISTUNING_PCT)
        period = {"T0": 1 / tones.f0_hz} if loaded.uses("T0") else {}

    found = st.overview(
        heard,
        loaded,
        parameters=period | options.settings_in(settings),
        cf_hz=cf,
        channels=channels,
        fibres=fibres,
        nerve=nerve,
        engine=engine,
        seed=seed,
    )
    with output.result("raster") as draft:
        draft.figure(st.plot.overview_figure(found, start_s=start))
        draft.data(found.result)
    passed = len(found.result.passed())
    vetoed = len(found.result.vetoed())
    if not output.as_json:
        print(f"The nerve fired {len(found.nerve):,} spikes.")
        print(f"At CF {cf:g} Hz, {loaded.name} passed {passed:,} and vetoed {vetoed:,}.")
    counts = {"nerve_spikes": len(found.nerve), "passed": passed, "vetoed": vetoed}
    output.report(about | counts)


def _draw_network(
    circuit: "st.Circuit", file: Path | None, context: Context, output: Output
) -> None:
    asked = context.params
    recordings.refuse(context, _FOR_SPIKES, "a raster of spikes with no circuit")
    given: dict[str, Any] = {}
    if recordings.holds_spikes(file, context):
        spikes = feeding.spikes_for(circuit, file, context)
        if asked["start"] or asked["duration"]:
            stop_s = asked["duration"] and asked["start"] + asked["duration"]
            spikes = spikes.between(asked["start"], stop_s)
    else:
        given = feeding.sound_options(circuit, file, context)
        if circuit.tone_hz and "cf" in given and file is None:
            given.setdefault("trials", cells.TRIALS)
        sound = feeding.sound_for(circuit, file, given)
        spikes = feeding.nerve_for(circuit, sound, given, context)
    values = feeding.one_condition(circuit, file, context)
    engine = asked["engine"] or circuit.quickest_engine
    with terminal.progress_bar("Running") as progress:
        result = st.run(
            circuit,
            spikes,
            engine=engine,
            record=True,
            seed=asked["seed"],
            progress=progress,
            **values,
        )
    if circuit.tone_hz and "cf" in given:
        return cells.report(result, sound, given["cf"], file is None, output)
    with output.result("raster") as draft:
        draft.figure(st.plot.result_figure(result))
        draft.data(result)
    fired = {name: len(result.passed(name)) for name in circuit.gates}
    if not output.as_json:
        print(f"The nerve fired {len(spikes):,} spikes.")
        print("\n".join(f"{name} fired {count:,}." for name, count in fired.items()))
    output.report({"nerve_spikes": len(spikes), "passed": fired["out"], "gates": fired})


def _draw_recording(file: Path, context: Context, output: Output) -> None:
    from spiketime.plot.rasters import MAX_GROUPS

    asked = context.params
    spikes = recordings.read(recordings.source_of(file, context))
    panels = {"Recording" if asked["beside"] else "": spikes}
    sound = None
    if asked["sound"]:
        level_db = 60 if asked["level"] is None else asked["level"]
        audio = st.AudioFile(asked["sound"], level_db=level_db, channel=asked["channel"])
        terminal.describe_audio(audio, asked["level"] is not None)
        sound = audio.read()
    else:
        recordings.refuse(context, ("beside", "level", "channel"), "a raster with --sound")
    if sound and asked["beside"]:
        model = st.fire_like(spikes, sound, nerve=asked["beside"], seed=asked["seed"])
        panels[f"Model: the {asked['beside']} nerve"] = model

    by = [name.strip() for name in asked["by"].split(",")] if asked["by"] else None
    if by is None:
        by = spikes.conditions
        while len(spikes.groups(*by)) > MAX_GROUPS:  # the histogram warns of those left out
            by.pop()
    start_s = asked["start"] if options.typed(context, "start") is not None else spikes.start_s
    stop_s = spikes.duration_s if asked["duration"] is None else asked["start"] + asked["duration"]
    figure = st.plot.raster_figure(
        panels, sound, by=by, order=asked["order"], period_s=asked["fold"], span_s=(start_s, stop_s)
    )
    with output.result("raster") as draft:
        draft.figure(figure)
        draft.data(spikes)
    content = {"spikes": len(spikes), "cells": spikes.n_cells, "conditions": spikes.conditions}
    output.report(content | {"columns": list(spikes.columns)})
