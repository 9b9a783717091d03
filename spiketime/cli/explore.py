"""`spiketime explore`"""

import re
from typing import Annotated, Any

from typer import Argument, Option

import spiketime as st
from spiketime.cli import options, terminal
from spiketime.cli.options import RESULTS, Formats, Json, Out, Seed
from spiketime.cli.output import Output
from spiketime.errors import InputError

_FIELDS = ("rank", "name", "verdict", "formula", "read", "gates", "pathways", "trials")


def explore(
    circuits: Annotated[
        list[str] | None, Argument(help="Files or shipped names.  [default: generate them all]")
    ] = None,
    gates: Annotated[int | None, Option(help="The most gates.  [default: 2]")] = None,
    pathways: Annotated[int | None, Option(help="The most delayed pathways.  [default: 3]")] = None,
    delays: Annotated[
        str | None, Option(metavar="LIST", help="[default: tau,T0,2*T0,T0-tau]")
    ] = None,
    feedback: Annotated[bool, Option("--feedback", help="Allow loops.")] = False,
    partial: Annotated[int, Option(help="The harmonic that is mistuned.")] = 5,
    f0: Annotated[float, options.hertz("The fundamental, in Hz.")] = 200,
    fibres: Annotated[int, Option(help="How many are pooled.")] = 100,
    trials: Annotated[int, Option(help="For circuits that do not fail with fewer.")] = 160,
    best: Annotated[int, Option(min=1, help="How many circuits to print and save.")] = 12,
    seed: Seed = 1,
    formats: Formats = "png",
    out: Out = RESULTS,
    as_json: Json = False,
) -> None:
    """Rank circuits by how like listeners they shift a partial."""
    from spiketime._base.files import write_text

    output = Output(out, formats)
    size = options.given(
        gates=gates,
        pathways=pathways,
        feedback=feedback or None,
        delays=None if delays is None else delays.split(","),
    )
    if circuits and size:
        raise InputError(f"--{next(iter(size))} is for generated circuits. Drop it or the files.")
    st.MistunedPartial(partial=partial, f0_hz=f0, fibres=fibres)  # need not wait for the circuits
    with terminal.progress_bar("Exploring") as progress:
        found = circuits or st.topologies(**size)
        data = st.explore(
            found,
            trials=trials,
            seed=seed,
            progress=progress,
            partial=partial,
            f0_hz=f0,
            fibres=fibres,
        )

    columns = {name: data[name].values.tolist() for name in _FIELDS}
    columns |= {
        str(x): data["outcome"].sel(criterion=x).values.tolist() for x in data["criterion"].values
    }
    curves = {
        f"{name}_at_{pct:g}": data[name].sel(mistuning_pct=pct).values.tolist()
        for name in ("shift_pct", "sem_pct")
        for pct in data["mistuning_pct"].values
    }
    with output.result("explore", "explore/[0-9][0-9]*-*.toml") as draft:
        draft.table(columns | curves)
        draft.data(data)
        draft.figure(st.plot.explore_figure(data))
        for index, text in enumerate(data["toml"].values[:best]):
            name = re.sub(r"[^\w-]", "_", columns["name"][index])
            write_text(draft.path(f"explore/{index + 1:02}-{name}.toml"), text)
    if not as_json:
        _print(columns, curves, best)
    columns |= {name: data[name].values.tolist() for name in ("shift_pct", "sem_pct")}
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    terminal.report(
        as_json, {"mistuning_pct": data["mistuning_pct"].values, "circuits": rows}, output.files
    )


def _print(columns: dict[str, list[Any]], curves: dict[str, list[float]], best: int) -> None:
    from spiketime.search.verdicts import CRITERIA, PASS

    verdicts = columns["verdict"]
    shown = {
        "#": columns["rank"],
        "name": columns["name"],
        "verdict": verdicts,
        "on": [
            " ".join(x for x in CRITERIA if columns[x][i] != PASS) for i in range(len(verdicts))
        ],
        "-4 %": curves["shift_pct_at_-4"],
        "+4 %": curves["shift_pct_at_4"],
        "circuit (! veto, | either)": columns["formula"],
    }
    terminal.print_table(
        f"Of {len(verdicts)} circuits, {verdicts.count('survives')} survive, "
        f"{verdicts.count('unclear')} are unclear and {verdicts.count('fails')} fail. The best:",
        {heading: values[:best] for heading, values in shown.items()},
        digits=1,
    )
    print("; ".join(f"{name}: {meaning}" for name, meaning in CRITERIA.items()) + ".")
