"""A circuit's text, and its mistake."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

import panel as pn

import spiketime as st
from spiketime.app.browser import TabOut
from spiketime.app.folder import Folder
from spiketime.app.parts import from_address, mistake, to_address

_EDITED = "your own"
_PAUSE_S = 0.3  # in the typing, before the text is read
_LONGEST_TEXT = 100_000
HEIGHT = 200


class Editor:
    """`circuit` is the last sound one, and `source` is what a command calls it.

    The first change to a shipped circuit begins a new one of the user's `drafts`. All of those stay
    in the list, so that no other circuit takes the place of one.
    """

    def __init__(
        self,
        folder: Folder,
        on_change: Callable[[bool], Awaitable[None]],
        usual: str,
        takes_networks: bool,
    ) -> None:
        self._folder = folder
        self._on_change = on_change  # told whether another circuit was picked
        shipped = map(st.load_circuit, st.list_circuits())
        self._shipped = {x.name: x for x in shipped if takes_networks or not x.is_network}
        self._in_address = "network" if takes_networks else "circuit"
        self.source = folder.source_of(from_address(self._in_address)) or usual
        try:
            self.circuit = st.load_circuit(self.source)
        except st.InputError:  # changed since it was kept
            self.source = usual
            self.circuit = self._shipped[usual]
        self.is_faulty = False
        self._draft = None if self.source in self._shipped else _EDITED
        self.drafts = {self._draft: self.circuit.text} if self._draft else {}
        self._choice: str | None = None
        self._was_picked = False

        self.picker = pn.widgets.Select(sizing_mode="stretch_width", margin=(4, 12))
        self._text = pn.widgets.CodeEditor(
            value=self.circuit.text,
            language="toml",
            theme="github_light_default",
            sizing_mode="stretch_both",
            min_height=HEIGHT,
            styles={"border": "1px solid #d5dbe0", "flex": "1 1 0", "min-width": "0"},
            stylesheets=[".ace_editor { font-size: clamp(12px, 0.9vw, 18px) !important; }"],
        )
        self.mistake = mistake()
        self.view = pn.Row(
            self._text,
            TabOut(),
            sizing_mode="stretch_both",
            styles={"flex": "1 1 0", "min-width": "0"},
        )
        self._show_choice()
        self.picker.param.watch(self._picked, "value")
        self._text.param.watch(self._typed, "value")

    @property
    def has_no_curve(self) -> bool:
        """Whether the text is that of a shipped circuit with another job than finding a period."""
        return self._choice in self._shipped and not self.circuit.uses("tau")

    def show_mistake(self, error: Exception | None) -> None:
        """Show an error beside the text, and mark its line; or with None, clear it."""
        line = st.error_line(error, self._text.value[:_LONGEST_TEXT]) if error else None
        message = str(error or "").removeprefix(f"{self.circuit.name}: ").removeprefix("circuit: ")
        self.mistake.show(f"Line {line}: {message}" if line else message)
        mark = {"row": (line or 0) - 1, "column": 0, "type": "error", "text": "See the message"}
        self._text.annotations = [mark] if line else []

    def restore(self, drafts: Mapping[str, str]) -> None:
        """Put the user's own texts from before a reload in the list."""
        texts = [*drafts.values(), *self.drafts.values()]
        self.drafts = {}
        for text in dict.fromkeys(texts):
            self.drafts[self._new_name()] = text
        self._draft = next((x for x in self.drafts if self.drafts[x] == self._text.value), None)
        self._show_choice()

    async def _picked(self, event: Any) -> None:
        if event.new == self._choice:
            return
        self._choice = event.new
        self._draft = event.new if event.new in self.drafts else None
        text = self.drafts[event.new] if self._draft else self._shipped[event.new].text
        self._was_picked = text != self._text.value
        self._text.value = text

    async def _typed(self, event: Any) -> None:
        text = event.new
        was_picked, self._was_picked = self._was_picked, False
        shipped = next((name for name, x in self._shipped.items() if x.text == text), None)
        if not shipped:
            self._draft = self._draft or self._new_name()
            self.drafts[self._draft] = text
        await asyncio.sleep(0 if was_picked else _PAUSE_S)
        if text != self._text.value:
            return
        try:
            self.source = shipped or self._kept(text)
            self.circuit = st.load_circuit(self.source)
            self.is_faulty = False
        except st.InputError as error:
            self.is_faulty = True
            self.show_mistake(error)
        self._show_choice()
        to_address(**{self._in_address: self.circuit.name})
        await self._on_change(was_picked)

    def _kept(self, text: str) -> str:
        if len(text) > _LONGEST_TEXT:
            raise st.InputError(
                f"The page takes {_LONGEST_TEXT:,} characters. Shorten the circuit."
            )
        if not text.strip():
            raise st.InputError("The text is empty. Undo with Ctrl-Z, or pick a circuit.")
        st.parse_circuit(text)
        return str(self._folder.keep_circuit(text))

    def _new_name(self) -> str:
        return f"{_EDITED} {len(self.drafts) + 1}" if self.drafts else _EDITED

    def _show_choice(self) -> None:
        is_shipped = self.source in self._shipped and not self.is_faulty
        self._choice = self.source if is_shipped else self._draft
        self.picker.param.update(options=[*self._shipped, *self.drafts], value=self._choice)
