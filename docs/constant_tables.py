"""Write constants.md from the models' own fields. Run this after changing a constant."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import spiketime as st
from spiketime._base.constants import Constant, constants_of
from spiketime.models.partial.paper import Paper
from spiketime.models.partial.procedure import Procedure
from spiketime.models.voices import constants as voices
from spiketime.tasks.forced_choice import constants as observer

PAGE = Path(__file__).with_name("constants.md")
_INTRODUCTION = """\
# Constants

This page says where each value in our spiking models came from. It is written from the code, by
`python docs/constant_tables.py`. [The ear](models/ear.md), [the active nerve](nerve.md) and the
other papers' models list theirs on their own pages.

| Label | The value is |
|---|---|
| published | A paper's |
| fitted | Chosen for its results, by an algorithm or by trial |
| assumed | Our guess |
| numerical | Of no consequence: a test halves it, and the pitches stay within their scatter |"""


def _table(constants: list[Constant]) -> str:
    rows = ["| Name | Value | Meaning | Label |", "|---|---|---|---|"]
    for each in constants:
        value = ", ".join(x if isinstance(x, str) else f"{x:.6g}" for x in np.ravel(each.value))
        link = {"fitted": " to ", "published": " by "}.get(each.label, "")
        rows.append(
            f"| `{each.name}` | {value} | {each.meaning} | {each.label}{link}{each.source} |"
        )
    return "\n".join(rows)


def constants_in(circuit: st.Circuit) -> list[Constant]:
    """Return the parameters whose comments in a circuit's file give them a label."""
    lines = re.findall(r'(?m)^(\w+) = "?(.*?)"? +# (assumed|fitted): (.*)', circuit.text)
    return [
        Constant(
            name=name,
            value=value,
            label=label,
            meaning=meaning[0].upper() + meaning[1:],
            source="synthetic sounds, by trial" * (label == "fitted"),
        )
        for name, value, label, meaning in lines
    ]


def _parts() -> Iterator[str]:
    yield _INTRODUCTION
    yield "## The network"
    yield "These are the parameters of [its file](../circuits/network.toml):"
    yield _table(constants_in(st.load_circuit("network")))
    yield "And these are of its ear and its read-outs:"
    yield _table(constants_of(type(st.Network.constants)))
    yield "## Two ears"
    yield "These are of `Binaural`. [Its file](../circuits/binaural.toml) labels the circuit's."
    yield _table(constants_of(type(st.Binaural.constants)))
    yield "## Two voices"
    yield _table(constants_of(voices.Constants))
    yield "## The population"
    yield (
        "The first table has the parameters of `Population`, and the last its `thresholds`. The "
        "others are its `constants`."
    )
    yield _table(constants_of(st.Population))
    for stage in (*type(st.Population.constants).__bases__, type(st.Population.thresholds)):
        yield f"### {inspect.getdoc(stage).removesuffix('.')}"
        yield _table(constants_of(stage))
    yield "## The virtual listener"
    yield _table(constants_of(observer.Constants))
    yield "Its internal noise is a multiple of the scatter that a model has without any:"
    yield _table(constants_of(observer.InternalNoise))
    yield "## The paper's model"
    yield _table(constants_of(Procedure) + constants_of(Paper))
    yield "## The cancellation model and the sieve"
    yield _table(constants_of(st.Sieve))


def page() -> str:
    """Return the text of the page."""
    return "\n\n".join(_parts()) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
