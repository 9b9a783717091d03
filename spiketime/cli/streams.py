"""`spiketime streams`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import spiketime as st
from spiketime._base.files import printable
from spiketime.cli import options, terminal
from spiketime.cli.options import Channel
from spiketime.cli.output import Output
from spiketime.cli.shared import saves

_LEVELLED = {
    "local": "each spectral peak within 20 dB of the strongest was brought to its working level",
    "overall": "the strongest component was brought to its working level",
    "none": "but the level was left as it is",
}


@saves()
def streams(
    output: Output,
    file: Annotated[Path, Argument(help="Any audio file. Only 100-2000 Hz is heard.")],
    count: Annotated[int, Option("--streams", help="How many streams the model has.")] = 2,
    parameters: Annotated[str, Option(help="harmonic, joint, minimal or printed.")] = "harmonic",
    levelling: Annotated[str, Option(help="local, overall or none.")] = "local",
    level: Annotated[
        float, options.decibels("Overall dB SPL; matters with --levelling none.")
    ] = 60,
    channel: Channel = None,
) -> None:
    """Split a sound into streams with ARTSTREAM, and save each.

    It is a model of percepts for simple tones and glides. It does not separate speech or music.
    """
    model = st.Artstream.named(parameters, streams=count)
    audio = st.AudioFile(file, level_db=level, channel=channel)
    about = terminal.describe_audio(audio)
    with terminal.progress_bar("Streaming") as progress:
        shown = progress if audio.duration_s > 3 else None
        found = st.streams(audio.read(), model, levelling=levelling, progress=shown)
    terminal.say(f"The model works only within a few dB of one level; {_LEVELLED[levelling]}.")

    data = terminal.with_audio(found.data, audio)
    names = data["stream"].values.tolist()
    pitch_hz = data["pitch_hz"].to_pandas()
    with output.result("streams", "streams-[0-9]*.wav") as draft:
        for sound, name in zip(found.sounds, names, strict=True):
            path = draft.path(f"streams-{name}.wav")
            st.write_sound(sound, path, full_scale_pa=audio.full_scale_pa)
        draft.data(data)
        draft.figure(st.plot.streams_figure(data, printable(file.name)))

    active_pct = (100 * pitch_hz.notna().mean(axis=1)).tolist()
    medians_hz = [float(row.dropna().median()) for _, row in pitch_hz.iterrows()]
    if not output.as_json:
        columns = {
            "stream": names,
            "active (% of time)": active_pct,
            "median pitch (Hz)": medians_hz,
        }
        terminal.print_table(f"Parameter set: {parameters}.", columns, digits=0)
    found_json = {"stream": names, "active_pct": active_pct, "pitch_hz": medians_hz}
    output.report(about | {"levelling": levelling} | found_json)
