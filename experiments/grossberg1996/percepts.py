"""Reading percepts from the spectral layer's activity."""

import itertools
from typing import Any

import numpy as np
import xarray as xr

import spiketime as st

from ..kit import Floats
from .stimuli import Scene, Span

SHARE = 0.75  # that a source's stream must hold of it
GAP = 0.35  # a bridge this low is heard as a break
BRIDGED = 0.5  # and one this high as a tone that goes on
FACTORS = np.geomspace(0.77, 1.27, 20)
_LAG_S = 0.012
_NEAR_CHANNELS = 1.5


class Heard:
    """One scene under one model."""

    def __init__(
        self, scene: Scene, model: st.Artstream, factor: float, seed: list[int], **given: Any
    ) -> None:
        self._scene = scene
        self._model = model
        self._factor = factor
        self.data = model.activity(scene.sound(factor, seed), hop_s=2e-3, **given)
        self._active = self.data["spectrum"].values.clip(0)
        self._time_s = self.data["time_s"].values

    def levels(self, course: int = 0) -> Floats:
        """Return each stream's greatest activity near a tone's course, over time."""
        hz = self._scene.frequency_hz(course, self._time_s - _LAG_S, self._factor)
        distance = np.arange(self._model.channels)[:, None] - self._model.channel_of(hz)
        near = abs(distance) <= _NEAR_CHANNELS * (self._model.channels - 1) / 59
        return (self._active * near).max(axis=1)

    def mean(self, course: int, span: Span) -> Floats:
        return self.levels(course)[:, self._during(span)].mean(axis=1)

    @property
    def share(self) -> float:
        """The least share of any part that its source's stream holds, under the best pairing."""
        parts = [[self.mean(*part) for part in source] for source in self._scene.sources]
        shares = [np.min([x / (x.sum() + 0.02) for x in source], axis=0) for source in parts]
        pairings = itertools.permutations(range(self._model.streams), len(shares))
        return max(min(x[i] for x, i in zip(shares, each, strict=True)) for each in pairings)

    @property
    def tone_stream(self) -> int:
        return int(self.mean(0, (100, 200)).argmax())

    def remaining(self, span: Span) -> float:
        """Return the tone's level in its own stream, as a fraction of that before 200 ms."""
        before = self.mean(0, (100, 200)).max()
        return float(self.mean(0, span)[self.tone_stream] / before) if before else 0.0

    @property
    def bridge(self) -> float:
        """What remains of the tone at the end of the interruption."""
        return self.remaining((280, 310))

    @property
    def afterwards(self) -> float:
        return self.remaining((400, 500))

    @property
    def elsewhere(self) -> float:
        """The fraction of all activity in the interruption that is not in the tone's stream."""
        totals = self._active[..., self._during((220, 310))].sum(axis=(1, 2))
        return float(1 - totals[self.tone_stream] / totals.sum()) if totals.any() else 0.0

    def _during(self, span: Span) -> np.ndarray:
        return (self._time_s >= span[0] / 1e3) & (self._time_s <= span[1] / 1e3)


# Each margin is 0 or more where the percept is there. A share alone stays high while the activity
# dies away, so continuity is judged by what is left of the tone too.
def grouped(heard: Heard | xr.Dataset) -> Any:
    return heard.share - SHARE


def broken(heard: Heard | xr.Dataset) -> Any:
    return np.minimum(grouped(heard), GAP - heard.bridge)


def continued(heard: Heard | xr.Dataset) -> Any:
    return np.minimum(grouped(heard), heard.bridge - BRIDGED)


def variants(scene: Scene, model: st.Artstream, seed: int, *measures: str) -> xr.Dataset:
    """Return measures of `Heard` for 20 transpositions, each with its own noise."""
    heard = (Heard(scene, model, factor, [seed, n]) for n, factor in enumerate(FACTORS))
    values = np.array([[getattr(each, name) for name in measures] for each in heard])
    columns = {name: ("factor", x) for name, x in zip(measures, values.T, strict=True)}
    return xr.Dataset(columns, {"factor": FACTORS})
