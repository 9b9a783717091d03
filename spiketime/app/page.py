"""The page: a header, and one of four views."""

from __future__ import annotations

from typing import Any

import panel as pn

from spiketime.app.explore import Explore
from spiketime.app.folder import Folder
from spiketime.app.inside import Inside
from spiketime.app.listen import Listen
from spiketime.app.own_file import OwnFile
from spiketime.app.parts import STYLE, Text, from_address, to_address

_VIEWS: dict[str, tuple[str, Any]] = {
    "explore": ("Explore", Explore),
    "inside": ("Inside a network", Inside),
    "file": ("Your sound or spikes", OwnFile),
    "listen": ("Listen", Listen),
}


def page(folder: Folder) -> pn.Column:
    """Return one visitor's page."""
    first = from_address("view") if from_address("view") in _VIEWS else "explore"
    labels = {label: name for name, (label, _) in _VIEWS.items()}
    tabs = pn.widgets.RadioButtonGroup(
        options=labels, value=first, align="center", css_classes=["tabs"], stylesheets=[STYLE]
    )
    places = {name: pn.Column(sizing_mode="stretch_width") for name in _VIEWS}

    def show(chosen: str) -> None:
        if not places[chosen].objects:  # only now, since a view sets to work at once
            places[chosen].append(_VIEWS[chosen][1](folder).view)
        for name, place in places.items():
            place.visible = name == chosen

    show(first)
    tabs.param.watch(lambda event: show(event.new), "value")
    tabs.param.watch(lambda event: to_address(view=event.new), "value")
    header = pn.Row(
        Text("spiketime", ["title"], align="center", margin=(4, 10, 4, 18)),
        Text("How the timing of nerve spikes becomes pitch", ["motto"], align="center"),
        pn.HSpacer(),
        tabs,
        styles={"background": "#08405f"},
        sizing_mode="stretch_width",
        height=48,
    )
    return pn.Column(header, *places.values(), sizing_mode="stretch_width")
