"""The files, the table and the JSON of `spiketime explore`."""

import re
from collections import defaultdict
from typing import TYPE_CHECKING, Any

import spiketime as st
from spiketime._base.files import printable, write_text
from spiketime.cli import terminal
from spiketime.cli.output import Output

if TYPE_CHECKING:
    from xarray import Dataset

Row = dict[str, Any]
_FIELDS = ("rank", "name", "verdict", "formula", "read", "gates", "pathways", "trials")
_ADDED = ("class_number", "same_as_rank", "listener_rms_pct", "k")
_WORST_LAST = ("not judged", "pass", "unclear", "fail")


def save(data: "Dataset", output: Output, best: int) -> None:
    """Write the table, the data, the figure, and the best circuits and classes as TOML."""
    columns = _columns(data)
    for partial, own in _by_partial(data).items():
        which = f"_partial_{partial}" if partial != data.attrs["partial"] else ""
        for name in ("shift_pct", "sem_pct"):
            for pct, values in zip(data["mistuning_pct"].values, own[name].values.T, strict=True):
                columns[f"{name}_at_{pct:g}{which}"] = values.tolist()
    leaders = data.isel(rank=data["smallest"].values).sortby("class_number")
    patterns = (f"{folder}/[0-9][0-9]*-*.toml" for folder in ("explore", "explore-classes"))
    with output.result("explore", *patterns) as draft:
        draft.table(columns)
        draft.data(data)
        draft.figure(st.plot.explore_figure(data))
        for folder, ranked in (("explore", data), ("explore-classes", leaders)):
            for index, text in enumerate(ranked["toml"].values[:best]):
                name = re.sub(r"[^\w-]", "_", ranked["name"].values[index])
                write_text(draft.path(f"{folder}/{index + 1:02}-{name}.toml"), text)


def report(data: "Dataset", output: Output, best: int) -> None:
    """Print the classes, or everything as JSON."""
    circuits = _circuits(data)
    classes = _classes(data, circuits)
    if not output.as_json:
        _print(data, classes, best)
        if sum(each["verdict"] == "survives" for each in classes) > 1:
            saved = printable(output.folder / "explore.nc")
            print(f"For the experiment that would tell them apart: spiketime decide {saved}")
    content = {"mistuning_pct": data["mistuning_pct"].values, "partials": list(_by_partial(data))}
    content |= {x: data.attrs[x] for x in ("model", "tried", "baseline_rms_pct") if x in data.attrs}
    output.report(content | {"circuits": circuits, "classes": classes})


def _by_partial(data: "Dataset") -> dict[int, "Dataset"]:
    if "partial" not in data.dims:
        return {data.attrs["partial"]: data}
    return {partial: data.sel(partial=partial) for partial in data["partial"].values.tolist()}


def _columns(data: "Dataset") -> dict[str, list[Any]]:
    """Return a column for each field, and each criterion's worst outcome over the partials."""
    columns = {name: data[name].values.tolist() for name in _FIELDS}
    for criterion in data["criterion"].values.tolist():
        outcomes = data["outcome"].sel(criterion=criterion).values.reshape(data.sizes["rank"], -1)
        columns[criterion] = [max(own, key=_WORST_LAST.index) for own in outcomes.tolist()]
    return columns | {name: data[name].values.tolist() for name in _ADDED if name in data}


def _circuits(data: "Dataset") -> list[Row]:
    """Return a row for each circuit. Its own curve is the first partial's; `curves` has each."""
    rows = terminal.rows_of(_columns(data))
    for partial, own in _by_partial(data).items():
        shifts = {
            x: own[x].values for x in ("shift_pct", "sem_pct", "context_shift_pct") if x in own
        }
        outcomes = dict(
            zip(data["criterion"].values.tolist(), own["outcome"].values.T, strict=True)
        )
        for row, curve in zip(rows, terminal.rows_of(shifts | outcomes), strict=True):
            row |= {name: row.get(name, curve[name]) for name in shifts}
            row.setdefault("curves", []).append({"partial": partial, **curve})
    return rows


def _classes(data: "Dataset", circuits: list[Row]) -> list[Row]:
    """Return each class as its smallest circuit, with its members."""
    members = defaultdict(list)
    for row in circuits:
        members[row["class_number"]].append(row)
    verdicts = data["class_verdict"].values.tolist()
    misses = data["class_misses"].values.tolist()
    fresh = {"fresh_rms_pct": data["fresh_rms_pct"].values} if "fresh_rms_pct" in data else {}
    classes = []
    for place in data["smallest"].values.nonzero()[0]:
        own = members[circuits[place]["class_number"]]
        classes.append(
            circuits[place]
            | {"verdict": verdicts[place], "confirmed": verdicts[place] == "survives"}
            | {"misses": misses[place]}
            | {"members": [row["name"] for row in own]}
            | {"distinct": len({row["same_as_rank"] for row in own})}
            | {name: values[place] for name, values in fresh.items()}
        )
    return sorted(classes, key=lambda row: row["class_number"])


def _print(data: "Dataset", classes: list[Row], best: int) -> None:
    from spiketime.search.verdicts import CRITERIA, POPULATION_CRITERIA

    criteria = data["criterion"].values.tolist()
    at_4 = [data["mistuning_pct"].values.tolist().index(pct) for pct in (-4, 4)]

    top = classes[:best]
    shown = {
        "class": [row["class_number"] for row in top],
        "circuits": [len(row["members"]) for row in top],
        "smallest": [row["name"] for row in top],
        "verdict": [row["verdict"] for row in top],
        "on": [row["misses"] for row in top],
        "-4 %": [row["shift_pct"][at_4[0]] for row in top],
        "+4 %": [row["shift_pct"][at_4[1]] for row in top],
    }
    if "k" in data:
        shown["k"] = [row["k"] for row in top]
        shown["error, fresh (%)"] = [f"{row['fresh_rms_pct']:.2f}" for row in top]
    shown["circuit (! veto, | either)"] = [row["formula"] for row in top]
    verdicts = [row["verdict"] for row in classes]
    if data.attrs["tried"] > data.sizes["rank"]:
        print(f"The paper's model first screened {data.attrs['tried']} circuits.")
    terminal.print_table(
        f"Circuits: {data.sizes['rank']}. Classes: {len(classes)} ({verdicts.count('survives')} "
        f"surviving on fresh spikes, {verdicts.count('unclear')} unclear, "
        f"{verdicts.count('fails')} failing).\n"
        f"The best classes, with partial {data.attrs['partial']}'s shifts:",
        shown,
        digits=1,
    )
    for name in criteria:
        print(f"{name}: {(CRITERIA | POPULATION_CRITERIA)[name]}")
    if "k" in data:
        print(f"Predicting no shift gives an RMS error of {data.attrs['baseline_rms_pct']:.2f} %.")
