"""How a function that makes results says how to make one again.

A result's `made_by` is the public name of its maker. Beside the maker stands a function that
`repeats` it, and `rerun` finds the one by the other.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from spiketime._base.aliases import Progress
from spiketime._base.settings import Settings


@dataclass(frozen=True)
class Saved:
    """A result that is to be made again."""

    result: Any
    settings: Settings  # its attributes, nested
    sound: Callable[[], Any]  # returns the Sound or AudioFile that it heard, or refuses
    progress: Progress | None

    def picked(self, *names: str) -> Settings:
        """Return those of these settings that the result has."""
        picked = {name: self.settings[name] for name in names if name in self.settings}
        if "seed" in picked:  # a large one is saved as text
            picked["seed"] = int(picked["seed"])
        return picked


Repeater = TypeVar("Repeater", bound=Callable[[Saved], object])
REPEATERS: dict[str, Callable[[Saved], object]] = {}


def repeats(maker: Callable[..., object]) -> Callable[[Repeater], Repeater]:
    """Register the function that makes a result of `maker` again."""

    def register(repeater: Repeater) -> Repeater:
        REPEATERS[maker.__name__] = repeater
        return repeater

    return register
