"""`spiketime hear-out`"""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import spiketime as st
from spiketime._base.files import printable
from spiketime.cli import models, options, terminal
from spiketime.cli.options import Channel, Loss, Seed, Settings
from spiketime.cli.output import Output
from spiketime.cli.shared import saves

if TYPE_CHECKING:
    from xarray import Dataset

_KEYS = (
    *("partial_hz", "partial_sd_hz", "partial_sem_hz", "locked_hz", "found_pct"),
    *("harmonic", "low_pitch_hz"),
)


@saves()
def hear_out(
    output: Output,
    file: Annotated[
        Path, Argument(help="Any audio file; for the population, steady and up to 10 s.")
    ],
    near: Annotated[
        float | None,
        options.hertz("Attend to the partial nearest this.  [default: the one that stands out]"),
    ] = None,
    level: Annotated[float | None, options.decibels("Overall, in dB SPL.  [default: 60]")] = None,
    channel: Channel = None,
    trials: Annotated[int | None, Option(help="Draws of spikes.  [default: 5]")] = None,
    model: Annotated[
        str, Option(help=f"population, network, sieve, {models.YOURS}")
    ] = "population",
    circuit: Annotated[
        str | None, Option(help="A circuit to take the place of the model's own.")
    ] = None,
    settings: Settings = None,
    engine: Annotated[str | None, Option(help="event or brian2.  [default: event]")] = None,
    fibres: Annotated[int | None, Option(help="That a gate pools.  [default: 15]")] = None,
    nerve: Annotated[str | None, Option(help=f"{options.NERVE_HELP}  [default: active]")] = None,
    loss: Loss = None,
    low: Annotated[float, options.hertz("The lowest low pitch, in Hz.")] = 60,
    high: Annotated[float, options.hertz("The highest low pitch, in Hz.")] = 2000,
    seed: Seed = 1,
) -> None:
    """Predict the pitch of one partial in an audio file."""
    (listener,) = models.listeners_for(
        [models.model_in(model)],
        loss,
        circuit=circuit,
        parameters=options.settings_in(settings) or None,
        engine=engine,
        fibres=fibres,
        nerve=nerve,
    )
    audio = st.AudioFile(file, level_db=60 if level is None else level, channel=channel)
    about = terminal.describe_audio(audio, level is not None)
    with terminal.progress_bar("Hearing out") as progress:
        data = st.hear_out(
            audio,
            listener.model,
            near_hz=near,
            trials=trials,
            low_hz=low,
            high_hz=high,
            seed=seed,
            progress=progress if audio.duration_s > 1 or engine == "brian2" else None,
        )

    found: dict[str, Any] = {key: data[key].item() for key in _KEYS if key in data}
    if math.isfinite(found["harmonic"]):
        found["harmonic"] = int(found["harmonic"])
    if not output.as_json:
        _print(data, near)
    with output.result("hear-out") as draft:
        draft.table({key: [value] for key, value in found.items()})
        draft.data(data)
        draft.figure(st.plot.hear_out_figure(data, printable(file.name)))
    by_trial = {key: data[key].values for key in ["trial_partial_hz"] if key in data}
    output.report(about | {"model": listener.name} | found | by_trial)


def _print(data: "Dataset", near_hz: float | None) -> None:
    low_hz, harmonic, hz = (data[x].item() for x in ("low_pitch_hz", "harmonic", "partial_hz"))
    print(f"The low pitch is {low_hz:.1f} Hz." if math.isfinite(low_hz) else "No low pitch.")
    if math.isnan(hz) and "locked_hz" in data and data["locked_hz"].notnull():
        found = f"A partial lies at about {data['locked_hz'].item():.0f} Hz"
        print(f"{found}, but gives no valley, as when stronger neighbours mask it.")
        return
    if math.isnan(hz):
        unheard = f"No partial is heard near {near_hz:g} Hz." if near_hz else None
        print(unheard or "No partial stands out. To attend to one, give --near.")
        return
    name = f"Partial {harmonic:.0f}" if math.isfinite(harmonic) else "The partial"
    print(f"{name} is heard at {hz:.1f} Hz.")
    if "trial" in data.dims and (count := int(data["trial_partial_hz"].count())) > 1:
        scatter = f"a standard deviation of {data['partial_sd_hz'].item():.1f} Hz"
        print(f"That is the mean of {count} of {data.sizes['trial']} trials, with {scatter}.")
    if "locked_hz" in data:
        locked_hz = data["locked_hz"].item()
        shift_pct = 100 * (hz / locked_hz - 1)
        print(f"Its channels lock to about {locked_hz:.0f} Hz: a shift of {shift_pct:+z.1f} %.")
