"""`spiketime streams`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from spiketime.cli import common
from spiketime.cli.common import RESULTS, Channel, Formats, Json, Out

_LEVELLED = {
    "local": "each spectral peak within 20 dB of the strongest was brought to its working level",
    "overall": "the strongest component was brought to its working level",
    "none": "but the level was left as it is",
}


def streams(
    file: Annotated[Path, Argument(help="Any audio file. Only 100-2000 Hz is heard.")],
    count: Annotated[int, Option("--streams", help="How many streams the model has.")] = 2,
    parameters: Annotated[str, Option(help="harmonic, minimal or printed.")] = "harmonic",
    levelling: Annotated[str, Option(help="local, overall or none.")] = "local",
    level: Annotated[float, Option(help="Overall dB SPL; matters with --levelling none.")] = 60,
    channel: Channel = None,
    formats: Formats = "png",
    out: Out = RESULTS,
    as_json: Json = False,
) -> None:
    """Split a sound into streams with ARTSTREAM, and save each.

    It is a model of percepts for simple tones and glides. It does not separate speech or music.
    """
    import spiketime as st

    kinds, stem = common.formats_in(formats), common.writable(out) / "streams"
    model = st.Artstream.named(parameters, streams=count)
    audio = st.AudioFile(file, level_db=level, channel=channel)
    about = common.describe_audio(audio)
    with common.progress_bar("Streaming") as progress:
        shown = progress if audio.duration_s > 3 else None
        found = st.streams(audio.read(), model, levelling=levelling, progress=shown)
    common.say(f"The model works only within a few dB of one level; {_LEVELLED[levelling]}.")

    data = common.with_audio(found.data, audio)
    names, pitch_hz = data["stream"].values.tolist(), data["pitch_hz"].to_pandas()
    files = [
        st.write_sound(sound, f"{stem}-{name}.wav", full_scale_pa=audio.full_scale_pa)
        for sound, name in zip(found.sounds, names, strict=True)
    ]
    files.append(st.save(data, stem.with_suffix(".nc")))
    files += common.save_figure(
        st.plot.streams_figure(data, common.printable(file.name)), stem, kinds
    )
    active_pct = (100 * pitch_hz.notna().mean(axis=1)).tolist()
    medians_hz = [float(row.dropna().median()) for _, row in pitch_hz.iterrows()]
    if not as_json:
        columns = {
            "stream": names,
            "active (% of time)": active_pct,
            "median pitch (Hz)": medians_hz,
        }
        common.print_table(f"Parameter set: {parameters}.", columns, digits=0)
    found_json = {"stream": names, "active_pct": active_pct, "pitch_hz": medians_hz}
    common.report(as_json, about | {"levelling": levelling} | found_json, files)
