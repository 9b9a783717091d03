"""What `run`, `raster` and `circuits export` share: the spikes that feed a whole circuit."""

from pathlib import Path
from typing import Annotated, Any

from typer import Context, Option

import spiketime as st
from spiketime._base.files import printable
from spiketime.cli import cells, options, recordings, terminal

MISTUNING_PCT = 4  # of the sound that is heard if no file is given
STIMULUS_S = 0.05
CHANNELS = 60
FIBRES = 100
OPTIONS = {
    "level": Annotated[float | None, options.decibels("Sound: in dB SPL.  [default: 60]")],
    "channel": options.Channel,
    "cf": Annotated[float | None, options.hertz("Sound: only one channel, at this CF.")],
    "channels": Annotated[int | None, Option(help=f"Sound: how many CFs.  [default: {CHANNELS}]")],
    "fibres": Annotated[int | None, Option(help=f"Sound: at each CF.  [default: {FIBRES}]")],
    "trials": Annotated[int | None, Option(help="Sound: how often it is heard.  [default: 1]")],
    "nerve": Annotated[str | None, Option(help=f"Sound: {options.NERVE_HELP}")],
}


def spikes_for(
    circuit: "st.Circuit", file: Path | None, context: Context, **reading: Any
) -> "st.Spikes":
    """Return a file's spikes; or the nerve's, for its sound or for a usual one."""
    if file and recordings.holds_spikes(file, context):
        recordings.refuse(context, OPTIONS.keys() & context.params.keys(), "a sound")
        return recordings.read(recordings.source_of(file, context, **reading))
    given = sound_options(circuit, file, context)
    return nerve_for(circuit, sound_for(circuit, file, given), given, context)


def sound_options(circuit: "st.Circuit", file: Path | None, context: Context) -> dict[str, Any]:
    """Return those that were typed; and with no file, the CF of a circuit that is one cell."""
    recordings.refuse(context, recordings.OPTIONS, "a file of spikes")
    given = {
        name: context.params[name]
        for name in (*OPTIONS, "start", "duration")
        if name in context.params and options.typed(context, name) is not None
    }
    if "cf" in given:
        recordings.refuse(context, ["channels"], "a whole nerve, without --cf")
    if circuit.tone_hz and file is None and "channels" not in given:
        given.setdefault("cf", circuit.tone_hz)
    return given


def nerve_for(
    circuit: "st.Circuit", sound: Any, given: dict[str, Any], context: Context
) -> "st.Spikes":
    """Play a sound to the nerve that the options and the circuit call for."""
    from spiketime.tasks.feeding import spikes_heard_by, usual_nerve

    nerve = given.get("nerve") or usual_nerve(circuit)
    spikes = spikes_heard_by(
        circuit,
        sound,
        settings_of(context),
        cf_hz=given.get("cf"),
        channels=given.get("channels"),
        fibres=given.get("fibres"),
        nerve=nerve,
        trials=given.get("trials", 1),
        seed=context.params["seed"],
    )
    terminal.say(f"The {nerve} nerve: {str(spikes).strip('<>')}.")
    return spikes


def sound_for(circuit: "st.Circuit", file: Path | None, given: dict[str, Any]) -> Any:
    """Return a file's sound, as a pair if the circuit names ears; or else a usual one."""
    from spiketime.network.circuit import ears_of

    has_two_ears = len(ears_of(circuit)) == 2
    if file is None:
        if given.keys() & {"channel", "start"}:
            raise st.InputError("--channel and --start choose a part of a file. Give the file too.")
        if circuit.tone_hz:
            tone = given.get("level", cells.TONE_DB), given.get("duration", cells.TONE_S)
            return cells.tone_for(circuit, given.get("cf", circuit.tone_hz), *tone)
        duration_s = given.get("duration", STIMULUS_S)
        tones = st.MistunedComplex(level_db=given.get("level", 40), duration_s=duration_s)
        terminal.say(f"No file is given, so it hears a complex of {tones.f0_hz:g} Hz, mistuned.")
        sound = tones.sound(MISTUNING_PCT)
        return st.Stereo(sound, sound) if has_two_ears else sound

    level_db, start_s = given.get("level", 60), given.get("start", 0)
    stop_s = start_s + given["duration"] if "duration" in given else None
    channel = given.get("channel")
    if channel is None and ears_of(circuit) and (pair := pair_in(file, level_db)):
        first = round(start_s * pair.rate_hz)
        part = slice(first, first + len(st.AudioFile(file, channel=0).read(start_s, stop_s)))
        return st.Stereo(*(st.Sound(x.pascals[part], x.rate_hz) for x in (pair.left, pair.right)))
    audio = st.AudioFile(file, level_db=level_db, channel=channel)
    terminal.describe_audio(audio, "level" in given)
    sound = audio.read(start_s, stop_s)
    if has_two_ears:
        terminal.say("Both ears hear that one channel.")
    return st.Stereo(sound, sound) if has_two_ears else sound


def pair_in(file: Path, level_db: float) -> "st.Stereo | None":
    """Return a file's two channels, and say so; None if it has another number."""
    if st.AudioFile(file, channel=0).n_channels != 2:
        return None
    pair = st.read_sound(file, level_db=level_db, channel="both")
    terminal.say(f"{printable(file)}: {str(pair).strip('<>')}.")
    return pair


def one_condition(circuit: "st.Circuit", file: Path | None, context: Context) -> dict[str, Any]:
    """Return keywords for a run. Unless set, tau is a period of --cf and T0 the complex's."""
    from spiketime.tasks.feeding import step_for

    values: dict[str, Any] = {"tau": 1 / (context.params["cf"] or 1000)}
    if file is None:
        values["T0"] = 1 / st.MistunedComplex().f0_hz
    usual = {x: s for x, s in values.items() if circuit.uses(x) and x not in circuit.defaults}
    return usual | settings_of(context) | {"dt_s": step_for(circuit)}


def settings_of(context: Context) -> dict[str, Any]:
    """Return the values from --set, unless one would be taken for an argument of `run`."""
    from spiketime.network.circuit_file import RESERVED

    values: dict[str, Any] = dict(options.settings_in(context.params["settings"]))
    if taken := values.keys() & set(RESERVED):
        raise st.InputError(
            f"{taken.pop()} is no parameter of a circuit. See spiketime {context.info_name} --help."
        )
    return values
