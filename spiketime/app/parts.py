"""Small pieces that every view uses."""

from __future__ import annotations

import html
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import panel as pn

FILES = Path(__file__).parent / "static"
STYLE = (FILES / "style.css").read_text(encoding="utf-8")
STALE_OPACITY = "0.35"


class Text(pn.pane.HTML):
    """Text that stays text, whoever wrote it."""

    def __init__(self, text: str = "", classes: Sequence[str] = (), **options: Any) -> None:
        options = {"margin": (4, 10), **options}
        super().__init__(
            css_classes=list(classes), disable_math=True, stylesheets=[STYLE], **options
        )
        self.show(text)

    def show(self, text: object) -> None:
        """Replace the text. An empty one takes no room."""
        self.param.update(object=html.escape(str(text)), visible=bool(str(text)))


def heading(text: str) -> Text:
    """Return the title of a group of controls."""
    return Text(text, ["heading"], margin=(10, 10, 0, 10))


def prose(text: str) -> Text:
    """Return a paragraph."""
    return Text(text, ["prose"], sizing_mode="stretch_width")


def mistake() -> Text:
    """Return a place for an error's message."""
    return Text(classes=["mistake"], sizing_mode="stretch_width")


def button(label: str, action: Any, *, main: bool = False, **options: Any) -> pn.widgets.Button:
    """Return a button that calls `action`, which takes the click and may be a coroutine."""
    made = pn.widgets.Button(label=label, color="primary" if main else "default", **options)
    made.on_click(action)
    return made


def picture(description: str) -> pn.pane.PNG:
    """Return a place for a figure, which fills the width."""
    return pn.pane.PNG(alt_text=description, sizing_mode="scale_width")


def from_address(name: str) -> str:
    """Return a value in the page's address. It is anybody's text: look it up, and use no more."""
    return pn.state.session_args.get(name, [b""])[0].decode(errors="replace")


def to_address(**values: str) -> None:
    """Put values in the page's address, so that a reload comes back to them."""
    if pn.state.location:
        pn.state.location.update_query(**values)
