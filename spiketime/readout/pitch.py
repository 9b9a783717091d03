"""What a model hears in a whole sound."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np
import xarray as xr

from spiketime._base.notebook import shown
from spiketime._base.settings import Settings


@dataclass(frozen=True, eq=False, kw_only=True)
class Pitch:
    """What a model hears in a sound.

    Attributes
    ----------
    pitch_hz : float or None
        None if no candidate is strong enough, or the sound is a note that the model cannot place.
    strength : float
        Of the best candidate, from 0 to 1. Each model has its own scale.
    candidates : DataArray
        The strength of every peak over `pitch_hz`: the best first, then by height.
    function : DataArray
        The whole pitch function over `pitch_hz`.
    settings : dict
        The model and all its parameters.
    """

    pitch_hz: float | None
    strength: float
    candidates: xr.DataArray = dataclasses.field(repr=False)
    function: xr.DataArray = dataclasses.field(repr=False)
    settings: Settings = dataclasses.field(repr=False)

    def _repr_html_(self) -> str:
        return shown(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pitch) and self.to_dataset().identical(other.to_dataset())

    def to_dataset(self) -> xr.Dataset:
        """Return everything as labelled arrays."""
        return xr.Dataset(
            {
                "heard_hz": np.nan if self.pitch_hz is None else self.pitch_hz,
                "strength": self.strength,
                "candidates": self.candidates.rename(pitch_hz="candidate_hz"),
                "function": self.function,
            },
            attrs=self.settings,
        )

    @classmethod
    def from_dataset(cls, data: xr.Dataset) -> Pitch:
        """Undo `to_dataset`."""
        return cls(
            pitch_hz=None if data["heard_hz"].isnull() else data["heard_hz"].item(),
            strength=data["strength"].item(),
            candidates=data["candidates"].rename(candidate_hz="pitch_hz"),
            function=data["function"],
            settings={k: x for k, x in data.attrs.items() if k != "kind" and "version" not in k},
        )
