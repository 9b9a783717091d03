"""`spiketime listeners`"""

import contextlib
import itertools
import runpy
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import spiketime as st
from spiketime.cli import options, terminal
from spiketime.cli.options import RESULTS, Formats, Json, Out, Seed, Settings
from spiketime.cli.output import Output
from spiketime.errors import InputError

_COLUMNS = ("model", "study", "r", "rms", "unit")
_FILES = [f"listeners/*.{ending}" for ending in ("nc", "png", "svg", "pdf")]
_CAVEAT = (
    "The listeners' numbers are second-hand. The networks are Saddler et al.'s (2021): the median "
    "of a\nsearch over architectures, and the best of twenty that predate their paper. They were "
    "scored by\ntheir authors, on more trials, and r ignores scale."
)


def listeners(
    model: Annotated[
        str | None, Option(metavar="LIST", help="Built-in models.  [default: all of them]")
    ] = None,
    circuit: Annotated[
        list[str] | None, Option(help="Add a circuit, in the spiking model. May be repeated.")
    ] = None,
    settings: Settings = None,
    function: Annotated[
        list[str] | None,
        Option(metavar="FILE.py:NAME", help="Add a function from a Sound to Hz. The file is run."),
    ] = None,
    study: Annotated[str | None, Option(metavar="LIST", help="[default: all six]")] = None,
    quick: Annotated[bool, Option("--quick", help="Few trials, and rough scores.")] = False,
    seed: Seed = 1,
    formats: Formats = "png",
    out: Out = RESULTS,
    as_json: Json = False,
) -> None:
    """Score pitch models against real listeners."""
    from spiketime.experiments.listeners import STUDIES, palmer1986
    from spiketime.harness import board

    output = Output(out, formats)
    with contextlib.redirect_stdout(sys.stderr):  # a user's function may print
        models = _models(
            model or "all", circuit or [], options.settings_in(settings), function or []
        )
        studies = [name.strip() for name in study.split(",")] if study else STUDIES
        with terminal.progress_bar("Listening") as progress:
            found = st.listeners(models, studies=studies, quick=quick, seed=seed, progress=progress)

    rows = found.scores
    networks = board.networks()
    locking = palmer1986.measure(seed)
    names = dict.fromkeys(itertools.chain(_COLUMNS, *rows))
    with output.result("listeners/scores", *_FILES) as draft:
        draft.table({name: [row.get(name) for row in rows] for name in names})
        for name, data in {**found.studies, "palmer1986": locking}.items():
            figure = palmer1986.draw(data) if data is locking else found.figure(name)
            draft.figure(figure, f"listeners/{name}", dpi=200)
            draft.data(data, f"listeners/{name}")
    fibres = {name: locking[name].values.tolist() for name in ("level_db", "r", "rms")}
    if not as_json:
        _print(rows, networks)
        terminal.print_table("The fibres' phase locking against Palmer & Russell (1986):", fibres)
    content = {"scores": rows, "networks": networks, "phase_locking": fibres, "quick": quick}
    terminal.report(as_json, content, output.files)


def _models(
    names: str, circuits: list[str], parameters: dict[str, str], functions: list[str]
) -> dict[str, Any]:
    if parameters and not circuits:
        raise InputError("--set is for a circuit of yours. Add --circuit.")
    models: dict[str, Any] = {name: name for name in options.model_names(names)}
    for text in circuits:
        model = st.Spiking(text, parameters=parameters)
        models[f"{text} (yours)" if model.name in models else model.name] = model
    for text in functions:
        name = text.rpartition(":")[2]
        models[text if name in models else name] = _function(text)
    return models


def _function(text: str) -> Any:
    path, _, name = text.rpartition(":")
    if not Path(path).is_file():
        raise InputError(f"--function {text} names no file. Write it as in mine.py:my_pitch.")
    try:
        names = runpy.run_path(path)
    except Exception as error:
        raise InputError(f"{path} failed with {error!r}. Check it with Python itself.") from None
    if not callable(names.get(name)):
        raise InputError(f"{path} has no function {name!r}. Define it, or correct the name.")
    return names[name]


def _print(rows: list[dict[str, Any]], networks: dict[str, dict[str, float]]) -> None:
    def cell(row: dict[str, Any], suffix: str = "") -> str:
        return f"{row['r' + suffix]:5.2f} ({row['rms' + suffix]:.2f})".replace("  nan", "    -")

    studies = {row["study"]: row["unit"] for row in rows}
    columns = {"model": [*dict.fromkeys(row["model"] for row in rows)]}
    columns["model"] += ["networks: median", "networks: best"]
    for study, unit in studies.items():
        theirs = [f"{r:5.2f}" for r in networks.get(study, {}).values()] or ["", ""]
        columns[f"{study}\n({unit})"] = [cell(x) for x in rows if x["study"] == study] + theirs
    terminal.print_table("Pearson r with the listeners, and the RMS error in brackets:", columns)
    print(f"{_CAVEAT}\n")
    if moore := [row for row in rows if row["study"] == "moore1985"]:
        parts = {"105 measured": "_measured", "200 Hz": "_200", "100 and 400 Hz": "_100_400"}
        columns = {"model": [row["model"] for row in moore]}
        for name, suffix in parts.items():
            columns[name] = [cell(row, suffix) for row in moore]
        terminal.print_table(
            "moore1985 without the filled-in zeros. The sieve was fitted on 200 Hz and on darwin.",
            columns,
        )
        best = {name.removeprefix("ceiling_"): x for name, x in moore[0].items() if "ceil" in name}
        print(
            f"The listeners' own scatter allows at best {cell(best).strip()} on all 147 points, "
            f"and {cell(best, '_measured').strip()} on the 105.\n"
        )
