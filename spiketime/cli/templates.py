"""`spiketime learn` and `spiketime separate`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import spiketime as st
from spiketime._base.arguments import given
from spiketime._base.files import printable
from spiketime.cli import options, terminal
from spiketime.cli.options import Channel, Seed, Settings
from spiketime.cli.output import Output
from spiketime.cli.shared import saves
from spiketime.errors import InputError


@saves()
def learn(
    output: Output,
    spiking: Annotated[bool, Option("--spiking", help="Learn from spikes, in a network.")] = False,
    duration: Annotated[float, options.seconds("Of the white noise, in seconds.")] = 10,
    q: Annotated[float, Option("--q", help="The filters' CF over their bandwidth.")] = 12,
    jitter: Annotated[float, options.seconds("Standard deviation of the pulses, in seconds.")] = 0,
    literal: Annotated[
        bool, Option("--literal", help="Use the paper's formula as printed.")
    ] = False,
    circuit: Annotated[str | None, Option(help="With --spiking.  [default: onset-matrix]")] = None,
    settings: Settings = None,
    engine: Annotated[str | None, Option(help="event or brian2.  [default: event]")] = None,
    fibres: Annotated[int | None, Option(help="In each channel.  [default: 200]")] = None,
    seed: Seed = 1,
) -> None:
    """Learn a harmonic template from noise."""
    parameters = options.settings_in(settings) or None
    network = given(circuit=circuit, engine=engine, fibres=fibres, parameters=parameters)
    if network and not spiking:
        raise InputError("--circuit, --set, --engine and --fibres are for spikes. Add --spiking.")
    with terminal.progress_bar("Learning") as progress:
        template = st.learn_template(
            st.EarlyStage(q=q),
            spiking=spiking,
            duration_s=duration,
            jitter_s=jitter,
            literal=literal,
            seed=seed,
            progress=progress,
            **network,
        )

    with output.result("template") as draft:
        draft.data(template)
        draft.figure(st.plot.template_figure(template))
    ridges = template.ridges_pct
    harmonics = ridges["harmonic"].values.tolist()
    heights = ridges.values.tolist()
    if not output.as_json:
        columns = {"ratio of CFs": harmonics, "ridge (%)": heights}
        terminal.print_table("How far each ridge stands above its surroundings:", columns, digits=0)
    output.report({"harmonic": harmonics, "ridge_pct": heights})


@saves()
def separate(
    output: Output,
    file: Annotated[Path, Argument(help="A mixture of two harmonic sounds.")],
    channel: Channel = None,
    low: Annotated[float, options.hertz("The lowest pitch, in Hz.")] = 80,
    high: Annotated[float, options.hertz("The highest pitch, in Hz.")] = 500,
    template: Annotated[Path | None, Option(metavar="FILE", help="One from `learn`.")] = None,
) -> None:
    """Split two voices with a harmonic sieve, and save each."""
    model = st.Periodicity(template=st.load(template) if template else None)
    audio = st.AudioFile(file, level_db=None, channel=channel)  # the sieve is linear
    about = terminal.describe_audio(audio)
    with terminal.progress_bar("Separating") as progress:
        found = st.separate(audio.read(), model, low_hz=low, high_hz=high, progress=progress)

    sources = found.data["source"].values.tolist()
    with output.result("separate") as draft:
        for sound, name in zip(found.sounds, sources, strict=True):
            st.write_sound(sound, draft.path(f"separate-{name}.wav"))
        draft.data(terminal.with_audio(found.data, audio))
        draft.figure(st.plot.separation_figure(found.data, printable(file.name)))
    pitches_hz = found.data["pitch_hz"].median("time_s").values.tolist()
    if not output.as_json:
        columns = {"source": sources, "median pitch (Hz)": pitches_hz}
        terminal.print_table("Two sources are assumed throughout.", columns, digits=1)
    output.report(about | {"source": sources, "pitch_hz": pitches_hz})
