"""What a view gives away: its figures, its data, its circuit, and the commands that repeat it."""

from __future__ import annotations

import io
import json
import os
import shlex
import string
import subprocess
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import panel as pn
import tomlkit
import xarray as xr

import spiketime as st
from spiketime.app.parts import STALE_OPACITY, Text
from spiketime.app.work import drawn


def command(*words: object, **options: object) -> str:
    """Return a command line. An option that is None or False is left out, and a list repeated."""
    line = ["spiketime", *map(str, words)]
    for name, value in options.items():
        flag = f"--{name.replace('_', '-')}"
        if isinstance(value, bool):
            line += [flag] if value else []
        elif value is not None:
            values = value if isinstance(value, list) else [value]
            line += [f"{flag}={_in_full(each)}" for each in values]
    return subprocess.list2cmdline(line) if os.name == "nt" else shlex.join(line)


def _in_full(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_in_full, value))
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def as_csv(numbers: xr.Dataset) -> str:
    """Return numbers along one dimension as a table."""
    table = numbers.reset_coords(drop=True).to_dataframe()
    return str(table.to_csv(index=table.index.name in numbers.coords, lineterminator="\n"))


def _with_values(circuit_text: str, parameters: Mapping[str, str]) -> str:
    """Return a circuit's text with other defaults, such as "110us", and its comments intact."""
    if not parameters:
        return circuit_text
    document: Any = tomlkit.parse(circuit_text.replace("\N{NO-BREAK SPACE}", " ").lstrip("\ufeff"))
    for name, value in parameters.items():
        number = value.rstrip(string.ascii_letters)
        unit = value.removeprefix(number)
        document["parameters"][name] = f"{number} {unit}" if unit else json.loads(number)
    return tomlkit.dumps(document)


class Exports:
    """A row of downloads above the commands, for figures and tables with these files' stems."""

    def __init__(self, figures: Sequence[str], tables: Sequence[str]) -> None:
        names = [f"{stem}.{kind}" for stem in figures for kind in ("svg", "pdf")]
        names += [*(f"{stem}.csv" for stem in tables), "circuit.toml"]
        # The row is built once, since rebuilding it would lose a download that is under way.
        self._buttons = {name: self._button(name) for name in names}
        self._makers: dict[str, Callable[[], Any]] = {}
        self._commands = Text(classes=["command"], sizing_mode="stretch_width")
        self._stale = Text(classes=["note"], align="center")
        row = pn.FlexBox(
            *self._buttons.values(), self._stale, sizing_mode="stretch_width", margin=(0, 6)
        )
        self.view = pn.Column(row, self._commands, sizing_mode="stretch_width")

    def offer(
        self,
        figures: Mapping[str, Callable[[], Any]],
        tables: Mapping[str, Callable[[], str]],
        circuit: st.Circuit | None,
        commands: Sequence[str],
        parameters: Mapping[str, str] | None = None,
    ) -> None:
        """Offer these figures and tables, by their files' stems. Each is made when asked for."""
        self._makers = {f"{x}.{kind}": figures[x] for x in figures for kind in ("svg", "pdf")}
        self._makers |= {f"{stem}.csv": table for stem, table in tables.items()}
        if circuit:
            self._makers["circuit.toml"] = lambda: _with_values(circuit.text, parameters or {})
        assert self._makers.keys() <= self._buttons.keys()
        for name, download in self._buttons.items():
            download.visible = name in self._makers
        self._commands.show("\n".join(commands))
        self.mark(is_stale=False)

    def mark(self, *, is_stale: bool) -> None:
        """Withhold the files while they belong to other settings than those on the screen."""
        for download in self._buttons.values():
            download.disabled = is_stale
        self._commands.styles = {"opacity": STALE_OPACITY if is_stale else "1"}
        self._stale.show("Out of date: the settings have changed." if is_stale else "")

    def clear(self) -> None:
        """Offer nothing."""
        self.offer({}, {}, None, [])

    def _button(self, name: str) -> pn.widgets.FileDownload:
        async def content() -> io.BytesIO:
            kind = name.rpartition(".")[2]
            if kind in ("svg", "pdf"):
                return await drawn(self._makers[name], kind)
            return io.BytesIO(self._makers[name]().encode())

        label = f"\N{DOWNWARDS ARROW} {name}"
        return pn.widgets.FileDownload(
            callback=content, filename=name, label=label, margin=4, visible=False
        )
