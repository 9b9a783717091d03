"""`spiketime circuits`"""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context

import spiketime as st
from spiketime._base.files import printable
from spiketime.cli import feeding, recordings, terminal
from spiketime.cli.options import RESULTS, Formats, Json, Out, Seed, Settings
from spiketime.cli.output import Output, file_stem
from spiketime.cli.shared import also_takes
from spiketime.errors import InputError

_ACTIONS = ("list", "show", "draw", "check", "export")


@also_takes(recordings.OPTIONS | feeding.OPTIONS)
def circuits(
    context: Context,
    action: Annotated[str, Argument(help="list, show, draw, check or export.")] = "list",
    names: Annotated[
        list[str] | None, Argument(help="Shipped names or TOML files.  [default: all shipped]")
    ] = None,
    settings: Settings = None,
    seed: Seed = 1,
    formats: Formats = "png",
    out: Out = RESULTS,
    as_json: Json = False,
) -> None:
    """List, show, draw or check circuits, or export one as a Brian2 script.

    To start one of your own: spiketime circuits show three-pathway > mine.toml

    To export it with the spikes for a sound, or recorded ones: circuits export mine.toml FILE
    """
    from spiketime._base.checks import choice
    from spiketime.network.summary import summary

    if choice("action", action, _ACTIONS) == "export":
        return _export(names or [], context, Output(out, as_json=as_json))
    recordings.refuse(
        context, ["settings", "seed", *recordings.OPTIONS, *feeding.OPTIONS], "export"
    )
    loaded = [st.load_circuit(name) for name in names or st.list_circuits()]
    rows: list[dict[str, Any]] = [
        {"name": x.name, "description": x.description, "read": x.read, "toml": x.text}
        | {"parameters": {name: x.defaults.get(name) for name in x.parameters}}
        | {"summary": summary(x)}
        for x in loaded
    ]
    files: list[Path] = []
    lines = []
    if action == "list":
        width = max(len(circuit.name) for circuit in loaded)
        lines = [f"{circuit.name:{width}}  {circuit.description}" for circuit in loaded]
    elif action == "show":
        for circuit in loaded:  # as comments, so that what is shown is still a circuit file
            lines.append(circuit.text.rstrip())
            lines += ["", *(f"# {x}" for x in summary(circuit))] * (circuit.version > 1)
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
        from spiketime.network.lines import naming_the_line

        for circuit, row in zip(loaded, rows, strict=True):
            with naming_the_line(circuit.text):
                row["remarks"] = remarks_on(circuit)
            values = ", ".join(map(circuit.describe, circuit.parameters))
            lines.append(f"{circuit.name}: ok" + f" ({values})" * bool(values))
            lines += [f"  {remark}" for remark in row["remarks"]]
    if lines and not as_json:
        print("\n".join(lines))
    terminal.report(as_json, {"circuits": rows}, files)


def _export(names: list[str], context: Context, output: Output) -> None:
    if len(names) not in (1, 2):
        raise InputError(
            "export takes one circuit, and then any file of audio or spikes. Give those."
        )
    circuit = st.load_circuit(names[0])
    file = Path(names[1]) if names[1:] else None
    spikes = feeding.spikes_for(circuit, file, context)
    values = feeding.one_condition(circuit, file, context)
    folder = file_stem(circuit.name)
    with output.result(folder, f"{folder}/raster.png") as draft:
        script = draft.path(f"{folder}/run.py")
        draft.path(f"{folder}/network.npz")
        st.export_brian2(circuit, spikes, script.parent, seed=context.params["seed"], **values)
    output.report({"script": printable(output.files[0])})
