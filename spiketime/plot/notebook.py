"""Small pictures for Jupyter."""

import io
from typing import Any

from spiketime import plot
from spiketime.plot.look import new_figure


def png(picture: str, thing: Any) -> bytes:
    """Draw `thing` with the public function named `picture`."""
    draw, file = getattr(plot, picture), io.BytesIO()
    with plot.style():
        if picture.endswith("_figure"):
            figure = draw(thing)
        else:
            figure = new_figure(2.0, 5.5)
            draw(thing, ax=figure.subplots())
        figure.savefig(file, format="png", dpi=110)
    return file.getvalue()
