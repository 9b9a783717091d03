"""`spiketime threshold`"""

import functools
import inspect
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import spiketime as st
from spiketime._base.arguments import given
from spiketime.cli import models, options, terminal
from spiketime.cli.options import Jobs, Scheduler, Seed, Settings
from spiketime.cli.output import Output
from spiketime.cli.shared import saves
from spiketime.errors import InputError

if TYPE_CHECKING:
    from spiketime.tasks.forced_choice.named import NamedTask

_TASKS = "tone-in-noise, tone-in-harmonics, frequency, f0 or mistuning"
_COLUMNS = ("value", "d_prime", "d_prime_low", "d_prime_high", "correct", "trials")
_OWN = "  [default: the task's]"


@saves()
def threshold(
    output: Output,
    task: Annotated[
        str, Argument(help=f"{_TASKS}; or a CSV file of your sounds, with columns file and value.")
    ],
    model: Annotated[
        str, Option(help=f"rate, a pitch model, a circuit, {models.YOURS}")
    ] = "network",
    settings: Settings = None,
    values: Annotated[
        str | None, Option(metavar="LIST", help=f"The levels or percentages to try.{_OWN}")
    ] = None,
    frequency: Annotated[float | None, options.hertz(f"Of the tone.{_OWN}")] = None,
    f0: Annotated[float | None, options.hertz("Of the harmonics.  [default: 200]")] = None,
    partial: Annotated[int | None, Option(help="The one that is mistuned.  [default: 4]")] = None,
    level: Annotated[
        float | None,
        options.decibels(f"Of the noise, of each partial, or of your loudest file.{_OWN}"),
    ] = None,
    duration: Annotated[float | None, options.seconds("Of each sound.  [default: 0.2]")] = None,
    cue: Annotated[
        str | None, Option(help=f"counts (which differs?) or pitch (which is higher?){_OWN}")
    ] = None,
    method: Annotated[str, Option(help="constant (stimuli) or adaptive (tracks).")] = "constant",
    trials: Annotated[
        int | None, Option(help="At each value, or in each track.  [default: 25]")
    ] = None,
    criterion: Annotated[float, Option(help="The d' at threshold.")] = 1.0,
    rove: Annotated[
        float | None,
        options.decibels("Levels move so far either way.  [default: 3, and for your files 0]"),
    ] = None,
    internal_noise: Annotated[
        float | None, Option(help="As a multiple of the model's own scatter.  [default: as fitted]")
    ] = None,
    seed: Seed = 1,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Find a model's threshold in a forced choice.

    Sounds that were heard are kept, so after any interruption the same command goes on from there.
    """
    from spiketime.plot.thresholds import in_brief
    from spiketime.tasks.forced_choice.sound_table import SoundTable
    from spiketime.tasks.forced_choice.threshold import LEAST_TRIALS, TRIALS

    sound = given(
        frequency_hz=frequency, f0_hz=f0, partial=partial, level_db=level, duration_s=duration
    )
    if settings and model == "rate":
        raise InputError("--set is for a circuit, and rate has none. Drop it.")
    if Path(task).suffix:
        chosen = _from_table(task, sound | given(values=values))
    else:
        chosen = _named(task, sound, values)
    table = chosen.stimulus if isinstance(chosen.stimulus, SoundTable) else None
    if trials is None:
        trials = min(table.fewest, TRIALS) if table and table.fewest >= LEAST_TRIALS else TRIALS

    try:
        with terminal.progress_bar("Listening") as progress:
            data = st.threshold(
                chosen.stimulus,
                chosen.values,
                model=models.model_in(model) if ".py:" in model else model,
                cue=cue or chosen.cue,
                method=method,
                trials=trials,
                criterion=criterion,
                rove_db=chosen.rove_db if rove is None else rove,
                internal_noise=internal_noise,
                seed=seed,
                jobs=jobs,
                scheduler=scheduler,
                journal=output.folder / "threshold.journal",
                progress=progress,
                **_pitch_range(chosen),
                **given(parameters=options.settings_in(settings) or None),
            )
    except KeyboardInterrupt:
        terminal.say("Stopped. What was heard is kept: the same command goes on from here.")
        raise
    if table and table.has_repeated:
        terminal.say(
            "Some files were played more than once, so the observer could learn any noise in "
            "them. To rule that out, give each value a file for every trial."
        )

    data.attrs |= {"task": task, **sound}
    columns = {name: data[name].values.tolist() for name in _COLUMNS}
    with output.result("threshold") as draft:
        draft.table(columns)
        draft.data(data)
        draft.figure(st.plot.threshold_figure(data, chosen.value_name))
    if not output.as_json:
        shown = columns | {"value": [f"{value:g}" for value in columns["value"]]}
        terminal.print_table(f"{chosen.value_name}, for {data.attrs['model']}:", shown)
        print(f"Found {in_brief(data)}.".replace("\N{PRIME}", "'"))
    found = {name: data[name].item() for name in ("threshold", "low", "high")}
    about = {name: data.attrs[name] for name in ("model", "task", "criterion", "internal_noise")}
    output.report(found | columns | about)


def _named(name: str, sound: dict[str, Any], values: str | None) -> "NamedTask":
    from spiketime._base.checks import choice, number
    from spiketime.tasks.forced_choice.named import RAMP_S, TASKS

    task = TASKS[choice("task", name, TASKS)]
    _refuse(sound.keys() - inspect.signature(task.stimulus).parameters.keys(), name)
    if "duration_s" in sound:
        number("--duration", sound["duration_s"], "s", at_least=2 * RAMP_S)
    if values is not None:
        task = task._replace(values=options.numbers_in("--values", values, task.unit))
    return task._replace(stimulus=functools.partial(task.stimulus, **sound))


def _pitch_range(task: "NamedTask") -> dict[str, float]:
    """Hold a model within half an octave of the pitch in question, as the scoreboard does."""
    if task.cue != "pitch":
        return {}
    options = inspect.signature(task.stimulus).parameters
    hz = options["f0_hz" if "f0_hz" in options else "frequency_hz"].default
    return {"low_hz": hz / 2**0.5, "high_hz": hz * 2**0.5}


def _from_table(path: str, typed: dict[str, Any]) -> "NamedTask":
    from spiketime.tasks.forced_choice.named import NamedTask
    from spiketime.tasks.forced_choice.sound_table import read_sound_table

    _refuse(typed.keys() - {"level_db"}, "your own sounds")
    loudest_db = typed.get("level_db", 60)
    table = read_sound_table(path, loudest_db)
    if table.has_own_levels:
        _refuse(set(typed), "a table with a column level_db")
    elif not typed:
        terminal.say(f"The loudest file has {loudest_db} dB SPL (assumed; set it with --level).")
    return NamedTask(table, "Value", "", table.values, rove_db=0)


def _refuse(names: set[str], owner: str) -> None:
    for name in sorted(names):
        raise InputError(f"--{name.split('_')[0]} is not for {owner}. Drop it.")
