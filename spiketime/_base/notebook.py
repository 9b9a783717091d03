"""How things show in Jupyter. Users' text is escaped; pictures are drawn only when asked for."""

import base64
import html
import importlib
import io
from typing import Any


def shown(thing: Any, picture: str | None = None, more: str = "") -> str:
    """Return HTML: the repr, what the function `picture` of `plot.notebook` draws, and `more`."""
    parts = [f"<pre>{html.escape(repr(thing))}</pre>"]
    if picture:  # by name, since the plots depend on what they draw and not the other way round
        png = importlib.import_module("spiketime.plot.notebook").png(picture, thing)
        parts.append(f'<img alt="{picture}" style="max-width:100%" src="{_url("image/png", png)}">')
    return "<br>".join([*parts, more] if more else parts)


def player(pascals: Any, rate_hz: float) -> str:
    """Return an audio element that peaks at half of full scale, whatever the sound's level."""
    import soundfile

    file = io.BytesIO()
    soundfile.write(file, pascals / (2 * abs(pascals).max() or 1), round(rate_hz), format="WAV")
    return f'<audio controls src="{_url("audio/wav", file.getvalue())}"></audio>'


def _url(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"
