"""A circuit's diagram in a frame. A large one is shown whole, and can be enlarged."""

from __future__ import annotations

import struct

import panel as pn

_READABLE = 0.42  # screen pixels for each of the picture's
_FRAME = 470, 240  # the least that a usual window leaves
_OVER_THE_PAGE = {
    "position": "fixed",
    "inset": "0",
    "height": "100vh",
    "z-index": "1000",
    "background": "white",
}
_IN_THE_PAGE = dict.fromkeys(_OVER_THE_PAGE, "")  # Bokeh keeps a style that is merely left out


class Diagram:
    """At its readable size, a large diagram covers the page, and scrolls."""

    def __init__(self) -> None:
        self._picture = pn.pane.PNG(alt_text="The circuit's diagram", margin=0)
        self._enlarged = pn.widgets.Toggle(visible=False)
        self._enlarged.param.watch(self._fit, "value")
        scrolling = {"overflow": "auto", "max-height": "calc(100vh - 50px)"}
        frame = pn.Row(self._picture, sizing_mode="stretch_width", margin=(0, 10), styles=scrolling)
        self.view = pn.Column(frame, self._enlarged, sizing_mode="stretch_width")

    def show(self, png: bytes) -> None:
        """Replace the picture."""
        self._picture.object = png
        self._fit()

    def _fit(self, *_: object) -> None:
        width, height = struct.unpack(">II", self._picture.object[16:24])  # from the PNG's header
        whole = min(_READABLE, _FRAME[0] / width, _FRAME[1] / height)
        is_enlarged = self._enlarged.value and whole < _READABLE
        scale = _READABLE if is_enlarged else whole
        self._picture.param.update(width=round(scale * width), height=round(scale * height))
        self._enlarged.visible = whole < _READABLE
        self._enlarged.label = "Back to the page" if is_enlarged else "Enlarge the diagram"
        self.view.styles = _OVER_THE_PAGE if is_enlarged else _IN_THE_PAGE
