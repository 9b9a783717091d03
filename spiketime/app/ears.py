"""A sound for one ear or two."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import spiketime as st

Heard = st.Sound | st.Stereo


def ears_of(sound: Heard) -> list[st.Sound]:
    """Return one sound, or the left and the right."""
    return [sound.left, sound.right] if isinstance(sound, st.Stereo) else [sound]


def in_each_ear(sound: Heard, edit: Callable[[st.Sound], st.Sound]) -> Heard:
    """Edit a sound, or both of a pair."""
    ears = [edit(ear) for ear in ears_of(sound)]
    return st.Stereo(*ears) if len(ears) == 2 else ears[0]


def part_of(sound: Heard, start_s: float, stop_s: float) -> Heard:
    """Return a stretch of a sound, or as much of it as there is."""
    part = slice(round(start_s * sound.rate_hz), round(stop_s * sound.rate_hz))
    return in_each_ear(sound, lambda ear: st.Sound(ear.pascals[part], ear.rate_hz))


def read_ears(path: Path, level_db: float | None) -> Heard:
    """Read a file of two channels as a pair, and any other as one sound."""
    if st.AudioFile(path, level_db=None, channel=0).n_channels == 2:
        return st.read_sound(path, level_db=level_db, channel="both")
    return st.read_sound(path, level_db=level_db)
