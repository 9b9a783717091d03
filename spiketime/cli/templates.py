"""`spiketime learn` and `spiketime separate`"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from spiketime.cli import common
from spiketime.cli.common import RESULTS, Channel, Formats, Json, Out, Seed, Settings
from spiketime.errors import InputError


def learn(
    spiking: Annotated[bool, Option("--spiking", help="Learn from spikes, in a network.")] = False,
    duration: Annotated[float, Option(help="Of the white noise, in seconds.")] = 10,
    q: Annotated[float, Option("--q", help="The filters' CF over their bandwidth.")] = 12,
    jitter: Annotated[float, Option(help="Standard deviation of the pulses, in seconds.")] = 0,
    literal: Annotated[
        bool, Option("--literal", help="Use the paper's formula as printed.")
    ] = False,
    circuit: Annotated[str | None, Option(help="With --spiking.  [default: onset-matrix]")] = None,
    settings: Settings = None,
    engine: Annotated[str | None, Option(help="event or brian2.  [default: event]")] = None,
    fibres: Annotated[int | None, Option(help="In each channel.  [default: 200]")] = None,
    seed: Seed = 1,
    formats: Formats = "png",
    out: Out = RESULTS,
    as_json: Json = False,
) -> None:
    """Learn a harmonic template from noise."""
    import spiketime as st

    kinds, stem = common.formats_in(formats), common.writable(out) / "template"
    options: dict[str, Any] = {"circuit": circuit, "engine": engine, "fibres": fibres}
    options["parameters"] = common.settings_in(settings) or None
    options = {name: value for name, value in options.items() if value is not None}
    if options and not spiking:
        raise InputError("--circuit, --set, --engine and --fibres are for spikes. Add --spiking.")
    options |= {"duration_s": duration, "jitter_s": jitter, "literal": literal, "seed": seed}
    with common.progress_bar("Learning") as progress:
        template = st.learn_template(
            st.EarlyStage(q=q), spiking=spiking, progress=progress, **options
        )

    files = [st.save(template, stem.with_suffix(".nc"))]
    files += common.save_figure(st.plot.template_figure(template), stem, kinds)
    ridges = template.ridges_pct
    harmonics, heights = ridges["harmonic"].values.tolist(), ridges.values.tolist()
    if not as_json:
        columns = {"ratio of CFs": harmonics, "ridge (%)": heights}
        common.print_table("How far each ridge stands above its surroundings:", columns, digits=0)
    common.report(as_json, {"harmonic": harmonics, "ridge_pct": heights}, files)


def separate(
    file: Annotated[Path, Argument(help="A mixture of two harmonic sounds.")],
    channel: Channel = None,
    low: Annotated[float, Option(help="The lowest pitch, in Hz.")] = 80,
    high: Annotated[float, Option(help="The highest pitch, in Hz.")] = 500,
    template: Annotated[Path | None, Option(metavar="FILE", help="One from `learn`.")] = None,
    formats: Formats = "png",
    out: Out = RESULTS,
    as_json: Json = False,
) -> None:
    """Split two voices with a harmonic sieve, and save each."""
    import spiketime as st

    kinds, stem = common.formats_in(formats), common.writable(out) / "separate"
    model = st.Periodicity(template=st.load(template) if template else None)
    audio = st.AudioFile(file, level_db=None, channel=channel)  # the sieve is linear
    about = common.describe_audio(audio)
    with common.progress_bar("Separating") as progress:
        found = st.separate(audio.read(), model, low_hz=low, high_hz=high, progress=progress)

    sources = found.data["source"].values.tolist()
    files = [
        st.write_sound(x, f"{stem}-{name}.wav")
        for x, name in zip(found.sounds, sources, strict=True)
    ]
    files.append(st.save(common.with_audio(found.data, audio), stem.with_suffix(".nc")))
    files += common.save_figure(
        st.plot.separation_figure(found.data, common.printable(file.name)), stem, kinds
    )
    pitches_hz = found.data["pitch_hz"].median("time_s").values.tolist()
    if not as_json:
        columns = {"source": sources, "median pitch (Hz)": pitches_hz}
        common.print_table("Two sources are assumed throughout.", columns, digits=1)
    common.report(as_json, about | {"source": sources, "pitch_hz": pitches_hz}, files)
