"""What a view gives away: its figures, its data, its circuit, and the commands that repeat it."""

from __future__ import annotations

import io
import os
import shlex
import subprocess
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import panel as pn
import xarray as xr

import spiketime as st
from spiketime.app.parts import STALE_OPACITY, Text
from spiketime.app.surgery import with_values
from spiketime.app.words import in_page_words
from spiketime.app.work import drawn, made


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


class Exports:
    """A row of downloads above the commands, for figures and tables by stem, and others by name."""

    def __init__(
        self, figures: Sequence[str], tables: Sequence[str], others: Sequence[str] = ()
    ) -> None:
        names = [f"{stem}.{kind}" for stem in figures for kind in ("svg", "pdf")]
        names += [*(f"{stem}.csv" for stem in tables), "circuit.toml", *others]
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
        others: Mapping[str, Callable[[], bytes]] | None = None,
    ) -> None:
        """Offer these figures and tables, by their files' stems. Each is made when asked for."""
        self._makers = {f"{x}.{kind}": figures[x] for x in figures for kind in ("svg", "pdf")}
        self._makers |= {f"{stem}.csv": table for stem, table in tables.items()}
        self._makers |= others or {}
        if circuit:
            self._makers["circuit.toml"] = lambda: with_values(circuit.text, parameters or {})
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
        self._stale.show(
            "Out of date: the settings have changed." * (is_stale and bool(self._makers))
        )

    def clear(self) -> None:
        """Offer nothing."""
        self.offer({}, {}, None, [])

    def _button(self, name: str) -> pn.widgets.FileDownload:
        async def content() -> io.BytesIO | None:
            kind = name.rpartition(".")[2]
            if kind in ("svg", "pdf"):
                return await drawn(self._makers[name], kind)
            if kind in ("csv", "toml"):
                return io.BytesIO(self._makers[name]().encode())
            try:
                return io.BytesIO(await made(self._makers[name]))
            except st.SpiketimeError as error:
                self._stale.show(in_page_words(error))
                return None

        label = f"\N{DOWNWARDS ARROW} {name}"
        return pn.widgets.FileDownload(
            callback=content, filename=name, label=label, margin=4, visible=False
        )
