"""What needs the browser itself: sound, keys, dropped files, and a memory across reloads."""

from __future__ import annotations

import base64
from collections.abc import Callable
from typing import Any

import numpy as np
import param
from panel.custom import JSComponent

from spiketime.app.ears import Heard, ears_of, in_each_ear
from spiketime.app.folder import MAX_UPLOAD_BYTES
from spiketime.app.parts import FILES, STYLE

_RATE_HZ = 48_000  # which every browser plays


def _script(name: str) -> str:
    return (FILES / name).read_text(encoding="utf-8")


class Player(JSComponent):
    """Plays one sound at a time, and fades out the one before."""

    _esm = _script("player.js")

    def play(self, sound: Heard, full_scale_pa: float, volume_db: float) -> None:
        """Play a sound, with that pressure at `volume_db` below the sound card's limit."""
        gain = 10 ** (min(volume_db, 0) / 20) / full_scale_pa
        ears = [np.clip(gain * ear.pascals, -1, 1).astype("<f4") for ear in ears_of(sound)]
        packed = [base64.b64encode(samples.tobytes()).decode() for samples in ears]
        self._send_msg({"ears": packed, "rate_hz": sound.rate_hz})

    def play_at(self, sound: Heard, volume_db: float) -> None:
        """Play a sound with its peak at `volume_db`, whatever level a model hears it at."""
        sound = in_each_ear(sound, lambda ear: ear.resampled(_RATE_HZ))
        if peak_pa := max(abs(ear.pascals).max() for ear in ears_of(sound)):
            self.play(sound, peak_pa, volume_db)


class Keys(JSComponent):
    """Reports the `wanted` keys while it is on screen, such as "Enter" or "Shift+ArrowUp"."""

    wanted = param.List()
    _esm = _script("keys.js")

    def __init__(self, actions: dict[str, Callable[[], None]]) -> None:
        super().__init__(wanted=list(actions), css_classes=["keys"], width=1, height=1, margin=0)
        self._actions = actions

    def _handle_msg(self, key: Any) -> None:
        if isinstance(key, str) and key in self._actions:
            self._actions[key]()


class TabOut(JSComponent):
    """Lets the Tab key leave a code editor."""

    _esm = _script("tab.js")

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=0)


class Memory(JSComponent):
    """Text that the browser's tab holds. On opening, `recalled` gets what was last `kept`."""

    kept = param.String()
    recalled = param.String()
    _esm = _script("memory.js")

    def __init__(self) -> None:
        super().__init__(width=0, height=0, margin=0)


class DropZone(JSComponent):
    """Takes a file. One that is over the limit is never sent: only its size is."""

    limit_bytes = param.Integer(MAX_UPLOAD_BYTES, constant=True)
    wanted = param.String()
    _esm = _script("drop.js")
    _stylesheets = [STYLE]  # noqa: RUF012

    def __init__(self, on_file: Callable[[str, int, bytes], None], wanted: str) -> None:
        super().__init__(wanted=wanted, sizing_mode="stretch_width", margin=10)
        self._on_file = on_file

    def _handle_msg(self, file: Any) -> None:
        self._on_file(str(file["name"]), int(file["size"]), base64.b64decode(file["content"]))
