"""`spiketime explore`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

import spiketime as st
from spiketime._base.arguments import given
from spiketime.cli import options, search_report, searching
from spiketime.cli.options import Jobs, Scheduler, Seed
from spiketime.cli.output import Output
from spiketime.cli.searching import Fibres, Model
from spiketime.cli.shared import saves
from spiketime.errors import InputError


@saves()
def explore(
    context: Context,
    output: Output,
    circuits: Annotated[
        list[str] | None, Argument(help="Files or shipped names.  [default: generate them all]")
    ] = None,
    gates: Annotated[int | None, Option(help="The most gates.  [default: 2]")] = None,
    pathways: Annotated[int | None, Option(help="The most delayed pathways.  [default: 3]")] = None,
    delays: Annotated[
        str | None, Option(metavar="LIST", help="[default: tau,T0,2*T0,T0-tau]")
    ] = None,
    feedback: Annotated[bool, Option("--feedback", help="Allow loops.")] = False,
    partial: Annotated[
        str, Option(metavar="LIST", help="The harmonics that are mistuned, each in turn.")
    ] = "5",
    f0: Annotated[float, options.hertz("The fundamental, in Hz.")] = 200,
    model: Model = "paper",
    fibres: Fibres = 100,
    listeners: Annotated[
        Path | None, Option(metavar="CSV", help="Your listeners' shifts: rank by the fit to them.")
    ] = None,
    trials: Annotated[
        int, Option(help="For circuits that do not fail with fewer; 16 for the population.")
    ] = 160,
    best: Annotated[int, Option(min=1, help="How many circuits and classes to save.")] = 12,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    seed: Seed = 1,
) -> None:
    """Find the classes of circuits that shift a partial as listeners do.

    After any interruption, the same command goes on from there.
    """
    size = given(
        gates=gates,
        pathways=pathways,
        feedback=feedback or None,
        delays=None if delays is None else delays.split(","),
    )
    if circuits and size:
        raise InputError(f"--{next(iter(size))} is for generated circuits. Drop it or the files.")
    partials = options.integers_in("--partial", partial)
    asked = given(
        partial=partials if options.typed(context, "partial") else None,
        points=st.read_points(listeners) if listeners else None,
        trials=options.typed(context, "trials"),
        **searching.model_options(model, options.typed(context, "fibres")),
    )
    for each in partials:  # a bad one need not wait for the circuits
        st.MistunedComplex(partial=each, f0_hz=f0)
    with searching.resumable(context, output, "Exploring") as run:
        found = circuits or (st.topologies(**size) if size else None)
        data = st.explore(found, f0_hz=f0, seed=seed, **asked, **run)
        search_report.save(data, output, best)
    search_report.report(data, output, best)
