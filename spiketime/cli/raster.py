"""`spiketime raster`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import spiketime as st
from spiketime.cli import options, terminal
from spiketime.cli.options import RESULTS, Channel, Formats, Json, Out, Seed, Settings
from spiketime.cli.output import Output
from spiketime.errors import InputError

_MISTUNING_PCT = 4
_STIMULUS_S = 0.05
_LONGEST_S = 10.0


def raster(
    file: Annotated[
        Path | None, Argument(help="Audio.  [default: 200 Hz with partial 5 mistuned by 4 %]")
    ] = None,
    level: Annotated[
        float | None, options.decibels("In dB SPL.  [default: 60 for a file; else 40 a partial]")
    ] = None,
    channel: Channel = None,
    start: Annotated[float, options.seconds("Where in the file to begin, in seconds.")] = 0,
    duration: Annotated[
        float | None, options.seconds("In seconds.  [default: up to 10 of a file; else 0.05]")
    ] = None,
    cf: Annotated[float, options.hertz("The channel that feeds the circuit, in Hz.")] = 1000,
    channels: Annotated[int, Option(help="How many CFs the nerve has.")] = 60,
    fibres: Annotated[int, Option(help="In each channel.")] = 100,
    circuit: Annotated[
        str | None, Option(help="[default: cancellation for a file; else three-pathway]")
    ] = None,
    settings: Settings = None,
    engine: Annotated[str, Option(help="brian2 or event.  [default: the quicker]")] = "",
    nerve: Annotated[str, Option(help=options.NERVE_HELP)] = "meddis",
    seed: Seed = 1,
    formats: Formats = "png,svg,pdf",
    out: Out = RESULTS,
    as_json: Json = False,
) -> None:
    """Draw the nerve's spikes, and those that a gate vetoed.

    The circuit's tau is one period of the channel's CF, unless you --set it.
    """
    from spiketime._base.checks import number
    from spiketime.plot.survey import survey

    output = Output(out, formats)
    loaded = st.load_circuit(circuit or ("cancellation" if file else "three-pathway"))
    delays = {"tau": 1 / number("--cf", cf, "Hz", above=0)}
    about: dict[str, object] = {}
    if file:
        audio = st.AudioFile(file, level_db=60 if level is None else level, channel=channel)
        about = terminal.describe_audio(audio, level is not None)
        if duration is None and audio.duration_s > start + _LONGEST_S:
            terminal.say(f"Showing {_LONGEST_S:g} s; choose others with --start and --duration.")
        sound = audio.read(start, start + (_LONGEST_S if duration is None else duration))
    elif channel is not None or start:
        raise InputError("--channel and --start choose a part of a file. Give the file too.")
    else:
        model = st.MistunedPartial(
            level_db=40 if level is None else level,
            duration_s=_STIMULUS_S if duration is None else duration,
            discard_s=0,
        )
        sound = model.sound(_MISTUNING_PCT)
        delays["T0"] = 1 / model.f0_hz

    found = survey(
        sound,
        loaded,
        {name: x for name, x in delays.items() if loaded.uses(name)}
        | options.settings_in(settings),
        cf_hz=cf,
        n_channels=channels,
        fibres=fibres,
        seed=seed,
        engine=engine or loaded.quickest_engine,
        start_s=start,
        nerve=nerve,
    )
    with output.result("raster") as draft:
        draft.figure(found.figure())
        draft.data(found.result)
    passed = len(found.result.passed())
    vetoed = len(found.result.vetoed())
    if not as_json:
        print(f"The nerve fired {len(found.nerve):,} spikes.")
        print(f"At CF {cf:g} Hz, {loaded.name} passed {passed:,} and vetoed {vetoed:,}.")
    counts = {"nerve_spikes": len(found.nerve), "passed": passed, "vetoed": vetoed}
    terminal.report(as_json, about | counts, output.files)
