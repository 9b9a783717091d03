"""`spiketime mistuned`"""

import itertools
from functools import partial as bound
from typing import Annotated

from typer import Context, Option

import spiketime as st
from spiketime._base.arguments import given
from spiketime.cli import models, options, shift_report, terminal
from spiketime.cli.options import Listeners, Loss, Seed, Settings
from spiketime.cli.output import Output
from spiketime.cli.shared import saves

_PAPERS = "The paper's model only."


@saves()
def mistuned(
    context: Context,
    output: Output,
    model: Annotated[
        str, Option(metavar="LIST", help=f"paper, network, population, sieve, {models.YOURS}")
    ] = "paper",
    partial: Annotated[
        str, Option(metavar="LIST", help="The harmonic that is mistuned, or several in turn.")
    ] = "5",
    f0: Annotated[float, options.hertz("The fundamental, in Hz.")] = 200,
    mistuning: Annotated[
        str, Option(metavar="LIST", help="In per cent, as in --mistuning=-4,4.")
    ] = "-8,-4,-2,-1,-0.5,0,0.5,1,2,4,8",
    level: Annotated[float, options.decibels("Of each partial, in dB SPL.")] = 40,
    partials: Annotated[int, Option(help="How many harmonics the complex has.")] = 16,
    duration: Annotated[float, options.seconds("Of the sound; 0.4 for other models.")] = 0.1,
    ramp: Annotated[
        float | None, options.seconds("At each end.  [default: 0; other models: 0.02]")
    ] = None,
    omit: Annotated[str | None, Option(metavar="LIST", help="Harmonics to leave out.")] = None,
    gap: Annotated[int, Option(help="Leave out so many on each side of the partial.")] = 0,
    shift: Annotated[float, options.hertz("Added to every partial of the series.")] = 0,
    stretch: Annotated[float, options.percent("By which each gap exceeds the one below.")] = 0,
    jitter: Annotated[float, options.percent("Of F0: move the others by up to this.")] = 0,
    add_back: Annotated[
        bool, Option("--add-back", help="Add an in-tune partial beside the mistuned one.")
    ] = False,
    lead: Annotated[float, options.seconds("The partial starts this much early.")] = 0,
    partial_level: Annotated[float | None, options.decibels("The partial's own level.")] = None,
    noise: Annotated[float | None, options.decibels("Add pink noise of this level.")] = None,
    loss: Loss = None,
    save_audio: Annotated[
        bool, Option("--save-audio", help="Save the stimuli too, as WAV files in pascals.")
    ] = False,
    close_up: Annotated[
        float | None, options.percent("Also save the first trial's spikes at this mistuning.")
    ] = None,
    circuit: Annotated[str, Option(help="A shipped name, or a TOML file.")] = "three-pathway",
    settings: Settings = None,
    engine: Annotated[
        str, Option(help="brian2, event or expected. The population takes event.")
    ] = "brian2",
    target: Annotated[
        str, Option(help=f"For brian2: numpy, cython or cpp_standalone. {_PAPERS}")
    ] = "numpy",
    fibres: Annotated[int, Option(help="How many a gate pools; 15 for the population.")] = 100,
    nerve: Annotated[
        str, Option(help=f"{options.NERVE_HELP} The population takes active.")
    ] = "meddis",
    cf: Annotated[
        float | None, options.hertz(f"{_PAPERS}  [default: the partial's, in tune]")
    ] = None,
    dt: Annotated[float, options.seconds(f"The longest time step. {_PAPERS}")] = 1e-5,
    valley: Annotated[int, Option(help=f"Read at this multiple of the period. {_PAPERS}")] = 1,
    k: Annotated[float, Option("--k", help=f"The shift's fitted divisor. {_PAPERS}")] = 8,
    estimate_t0: Annotated[
        bool, Option("--estimate-t0", help=f"Take T0 from the spikes, not from --f0. {_PAPERS}")
    ] = False,
    trials: Annotated[int, Option(help="For each mistuning.")] = 10,
    listeners: Listeners = None,
    seed: Seed = 1,
) -> None:
    """Measure the pitch shift of a mistuned partial."""
    from spiketime.models.named import PAPER
    from spiketime.tasks.close_up import check_close_up
    from spiketime.tasks.mistuned import shift_curve

    typed = bound(options.typed, context)
    points = st.read_points(listeners) if listeners else None
    stimulus = given(
        f0_hz=f0,
        n_partials=partials,
        level_db=level,
        duration_s=typed("duration"),
        ramp_s=ramp,
        omit=options.integers_in("--omit", omit) if omit else None,
        gap=gap,
        shift_hz=shift,
        stretch_pct=stretch,
        jitter_pct=jitter,
        add_back=add_back,
        lead_s=lead,
        partial_level_db=partial_level,
        noise_db=noise,
    )
    ranks = options.integers_in("--partial", partial)
    mistunings = options.percentages_in("--mistuning", mistuning)
    names = sorted(dict.fromkeys(map(str.strip, model.split(","))), key=lambda name: name != PAPER)
    sitting = models.listeners_for(
        [models.model_in(name, PAPER) for name in names],
        loss,
        circuit=typed("circuit"),
        parameters=options.settings_in(settings) or None,
        engine=typed("engine"),
        fibres=typed("fibres"),
        nerve=typed("nerve"),
        target=typed("target"),
        cf_hz=cf,
        dt_s=typed("dt"),
        valley=typed("valley"),
        k=typed("k"),
        estimate_t0=typed("estimate_t0"),
    )
    runs = list(itertools.product(sitting, ranks))
    for listener, rank in runs:  # so that a bad one is refused before any has run
        listener.stimulus(partial=rank, **stimulus)
        if close_up is not None:
            check_close_up(listener, close_up, mistunings)

    results = {}
    for listener, rank in runs:
        with terminal.progress_bar(f"Partial {rank}, {listener.name}") as progress:
            own = stimulus | {"partial": rank}
            curve = shift_curve(listener, own, mistunings, trials, seed, progress=progress)
        results[listener.name, rank] = curve
    if points is not None:
        results = shift_report.with_listeners(results, points)
    shift_report.report(results, output, save_audio, close_up)
