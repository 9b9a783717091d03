"""`spiketime decide`"""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Option

import spiketime as st
from spiketime.cli import options, searching, terminal
from spiketime.cli.options import Jobs, Scheduler, Seed
from spiketime.cli.output import Output
from spiketime.cli.shared import saves
from spiketime.errors import InputError

if TYPE_CHECKING:
    from xarray import Dataset

_MOST_PRINTED = 12


@saves()
def decide(
    context: Context,
    output: Output,
    circuits: Annotated[
        list[str] | None,
        Argument(help="The .nc file of explore, or circuits.  [default: explore.nc in --out]"),
    ] = None,
    scatter: Annotated[float, options.percent("Of a listener's single matches; assumed.")] = 0.5,
    matches: Annotated[int, Option(help="How many would be made in each condition.")] = 20,
    conditions: Annotated[int, Option(help="How many to pick.")] = 3,
    partial: Annotated[
        str, Option(metavar="LIST", help="The harmonics that may be mistuned.")
    ] = "2,3,5,7",
    model: Annotated[
        str | None, Option(help="paper or population.  [default: the search's, or paper]")
    ] = None,
    trials: Annotated[
        int | None, Option(help="For each candidate.  [default: 40; population: 4]")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    seed: Seed = 1,
) -> None:
    """Find the experiment that would tell the surviving circuits apart."""
    from spiketime.search.deciding import sound_of

    names = circuits or [str(output.folder / "explore.nc")]
    if len(names) > 1 and any(name.endswith(".nc") for name in names):
        raise InputError("Give one result of explore, or else circuits, but not both.")
    with searching.resumable(context, output, "Comparing") as run:
        data = st.deciding_experiment(
            st.load(names[0]) if names[0].endswith(".nc") else names,
            scatter_pct=scatter,
            matches=matches,
            conditions=conditions,
            partials=options.integers_in("--partial", partial),
            model=model,
            trials=trials,
            seed=seed,
            **run,
        )
        chosen = {x: data[x].values.tolist() for x in ("condition", "partial", "mistuning_pct")}
        chosen["context"] = data["context"].values.tolist()
        table = data[["name", "k", *chosen, "shift_pct", "sem_pct"]].to_dataframe().reset_index()
        with output.result("decide", "decide-audio/condition*.wav") as draft:
            draft.table(table.to_dict("list"))
            draft.data(data)
            draft.figure(st.plot.deciding_figure(data))
            for number in chosen["condition"]:
                sound = sound_of(data.sel(condition=number))
                st.write_sound(sound, draft.path(f"decide-audio/condition{number}.wav"))

    pairs = _pairs(data)
    if not output.as_json:
        _print(data, pairs)
    predictions = {x: data[x].values for x in ("name", "formula", "k", "shift_pct", "sem_pct")}
    content = {
        "conditions": terminal.rows_of(chosen),
        "circuits": terminal.rows_of(predictions),
        "separation": data["separation"].values,
        "scatter_pct": scatter,
        "matches": matches,
    }
    output.report(content | pairs)


def _pairs(data: "Dataset") -> dict[str, Any]:
    from spiketime.search.deciding import TOLD_APART

    def apart(name: str) -> int:
        return int((data[name] >= TOLD_APART).sum()) // 2

    count = data.sizes["circuit"]
    return {
        "pairs": count * (count - 1) // 2,
        "pairs_told_apart": apart("separation"),
        "usual_pairs_told_apart": apart("usual_separation"),
    }


def _print(data: "Dataset", pairs: dict[str, Any]) -> None:
    from spiketime.sound.mistuned import context_in_words

    attrs = data.attrs
    terminal.print_table(
        f"Of {attrs['candidates']} conditions, these tell the circuits apart best:",
        {
            "condition": data["condition"].values.tolist(),
            "partial": data["partial"].values.tolist(),
            "mistuning (%)": [f"{pct:+g}" for pct in data["mistuning_pct"].values],
            "context": [context_in_words(text) for text in data["context"].values],
        },
    )
    shown = data.isel(circuit=slice(_MOST_PRINTED))
    columns = {"circuit": shown["name"].values.tolist(), "k": shown["k"].values.tolist()}
    for number in data["condition"].values:
        columns[f"in {number}"] = shown["shift_pct"].sel(condition=number).values.tolist()
    terminal.print_table("The predicted shifts (%), divided by k:", columns)
    print(
        f"With {attrs['matches']} matches in each and a scatter of {attrs['scatter_pct']:g} %, "
        f"{pairs['pairs_told_apart']} of {pairs['pairs']} pairs of circuits lie 3 standard errors "
        "apart or more. With as many matches in the usual stimulus, "
        f"{pairs['usual_pairs_told_apart']} do."
    )
