"""`spiketime circuits`"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import spiketime as st
from spiketime.cli import terminal
from spiketime.cli.options import RESULTS, Formats, Json, Out
from spiketime.cli.output import Output
from spiketime.errors import InputError

_ACTIONS = ("list", "show", "draw", "check")


def circuits(
    action: Annotated[str, Argument(help="list, show, draw or check.")] = "list",
    names: Annotated[
        list[str] | None, Argument(help="Shipped names or TOML files.  [default: all shipped]")
    ] = None,
    formats: Formats = "png",
    out: Out = RESULTS,
    as_json: Json = False,
) -> None:
    """List, show, draw or check circuits.

    To start one of your own: spiketime circuits show three-pathway > mine.toml
    """
    from spiketime._base.checks import choice

    choice("action", action, _ACTIONS)
    loaded = [st.load_circuit(name) for name in names or st.list_circuits()]
    rows: list[dict[str, Any]] = [
        {"name": x.name, "description": x.description, "read": x.read, "toml": x.text}
        | {"parameters": {name: x.defaults.get(name) for name in x.parameters}}
        for x in loaded
    ]
    files: list[Path] = []
    lines = []
    if action == "list":
        width = max(len(circuit.name) for circuit in loaded)
        lines = [f"{circuit.name:{width}}  {circuit.description}" for circuit in loaded]
    elif action == "show":
        lines = [circuit.text.rstrip() for circuit in loaded]
    elif action == "draw":
        if len({circuit.name for circuit in loaded}) < len(loaded):
            raise InputError("Two circuits have the same name, and so one picture. Rename one.")
        output = Output(out, formats)
        for circuit in loaded:
            with output.result(circuit.name) as draft:
                draft.figure(st.plot.circuit_figure(circuit))
        files = output.files
    else:
        from spiketime.engines.check import remarks_on

        for circuit, row in zip(loaded, rows, strict=True):
            row["remarks"] = remarks_on(circuit)
            lines.append(
                f"{circuit.name}: ok ({', '.join(map(circuit.describe, circuit.parameters))})"
            )
            lines += [f"  {remark}" for remark in row["remarks"]]
    if lines and not as_json:
        print("\n".join(lines))
    terminal.report(as_json, {"circuits": rows}, files)
