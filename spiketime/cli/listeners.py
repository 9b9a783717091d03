"""`spiketime listeners`"""

import contextlib
import itertools
import sys
from typing import Annotated, Any

from typer import Option

import spiketime as st
from spiketime.cli import options, scoreboard, terminal
from spiketime.cli.models import YOURS, defined_in, models_in
from spiketime.cli.options import Jobs, Scheduler, Seed, Settings
from spiketime.cli.output import Output
from spiketime.cli.shared import saves
from spiketime.errors import InputError

_FILES = [f"listeners/*.{ending}" for ending in ("nc", "png", "svg", "pdf")]


@saves()
def listeners(
    output: Output,
    model: Annotated[
        str | None, Option(metavar="LIST", help=f"Built-in models, rate, {YOURS}  [default: all]")
    ] = None,
    circuit: Annotated[
        list[str] | None, Option(help="Add a circuit, in the spiking model. May be repeated.")
    ] = None,
    settings: Settings = None,
    function: Annotated[
        list[str] | None,
        Option(metavar="FILE.py:NAME", help="Add a function from a Sound to Hz. The file is run."),
    ] = None,
    study: Annotated[str | None, Option(metavar="LIST", help="[default: all of them]")] = None,
    quick: Annotated[bool, Option("--quick", help="Few trials, and rough scores.")] = False,
    observer: Annotated[
        bool | None,
        Option(help="Thresholds by the virtual listener.  [default: with network or rate]"),
    ] = None,
    seed: Seed = 1,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Score pitch models against real listeners."""
    from spiketime.experiments.listeners import palmer1986
    from spiketime.harness import board

    with contextlib.redirect_stdout(sys.stderr):  # a user's function may print
        models = _models(
            model or "all", circuit or [], options.settings_in(settings), function or []
        )
        studies = (
            "all" if study in (None, "", "all") else [x.strip() for x in str(study).split(",")]
        )
        are_ours = not function and ":" not in (model or "")  # as a journal needs
        is_long = are_ours and (observer or not {"network", "rate"}.isdisjoint(models))
        with terminal.progress_bar("Listening") as progress:
            found = st.listeners(
                models,
                studies=studies,
                quick=quick,
                seed=seed,
                progress=progress,
                observer=observer,
                jobs=jobs,
                scheduler=scheduler,
                journal=output.folder / "listeners.journal" if is_long else None,
            )

    rows = found.scores
    networks = board.networks()
    locking = palmer1986.measure(seed)
    names = dict.fromkeys(itertools.chain(board.COLUMNS, *rows))
    with output.result("listeners/scores", *_FILES) as draft:
        draft.table({name: [row.get(name) for row in rows] for name in names})
        for name, data in {**found.studies, "palmer1986": locking}.items():
            figure = palmer1986.draw(data) if data is locking else found.figure(name)
            draft.figure(figure, f"listeners/{name}", dpi=200)
            draft.data(data, f"listeners/{name}")
    fibres = {name: locking[name].values.tolist() for name in ("level_db", "r", "rms")}
    if not output.as_json:
        scoreboard.print_scores(found, networks)
        terminal.print_table("The fibres' phase locking against Palmer & Russell (1986):", fibres)
    content = {"scores": rows, "networks": networks, "phase_locking": fibres, "quick": quick}
    output.report(content)


def _models(
    names: str, circuits: list[str], parameters: dict[str, str], functions: list[str]
) -> dict[str, Any]:
    if parameters and not circuits:
        raise InputError("--set is for a circuit of yours. Add --circuit.")
    models: dict[str, Any] = {}
    for each in models_in(names, "rate"):
        name = each if isinstance(each, str) else each.name
        models[f"{name} (yours)" if name in models else name] = each
    for text in circuits:
        model = st.Spiking(text, parameters=parameters)
        models[f"{text} (yours)" if model.name in models else model.name] = model
    for text in functions:
        name = text.rpartition(":")[2]
        if not callable(function := defined_in(text, "--function")):
            raise InputError(f"--function {text} is no function. Correct the name.")
        models[text if name in models else name] = function
    return models
