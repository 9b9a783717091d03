"""How things show in Jupyter. Users' text is escaped; pictures are drawn only when asked for."""

from __future__ import annotations

import base64
import html
import io
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np

_painters: list[Callable[[object], bytes]] = []


def lend_pictures(png: Callable[[object], bytes]) -> None:
    """Set the function that draws a thing, so that no thing has to import the plots."""
    _painters[:] = [png]


def shown(thing: object, more: str = "") -> str:
    """Return HTML: the repr, the thing's picture, and `more`."""
    parts = [f"<pre>{html.escape(repr(thing))}</pre>"]
    for png in _painters:
        name = html.escape(type(thing).__name__)
        url = _url("image/png", png(thing))
        parts.append(f'<img alt="{name}" style="max-width:100%" src="{url}">')
    return "<br>".join([*parts, more] if more else parts)


def player(pascals: np.ndarray, rate_hz: float) -> str:
    """Return an audio element that peaks at half of full scale, whatever the sound's level."""
    import soundfile

    file = io.BytesIO()
    soundfile.write(file, pascals / (2 * abs(pascals).max() or 1), round(rate_hz), format="WAV")
    return f'<audio controls src="{_url("audio/wav", file.getvalue())}"></audio>'


def _url(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"
