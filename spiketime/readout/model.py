"""The joint between a pitch model and the read-outs."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.settings import Settings, flattened, is_users, label, not_rerunnable
from spiketime._compute.peaks import peaks
from spiketime.readout.evidence import BIN_S, Evidence
from spiketime.readout.notes import ON_THE_LIMIT
from spiketime.sound.sound import Sound

_USUAL_STEP = 0.002  # between the pitches that are tried, as a fraction


@dataclass(frozen=True, kw_only=True)
class Thresholds:
    """When a model's best candidate counts as a pitch."""

    # A whole sound needs a strength of floor + chance / sqrt(seconds heard): chance peaks shrink
    # as evidence adds up.
    floor: float
    chance: float
    frame: float  # the strength at which a track's frame is as likely to have a pitch as not
    octave_bonus: float  # what a frame's candidate gains in relative height, for each octave up
    frame_chance: float = 0.0  # adds to `frame`, over the root of the window's length
    jump_cost: float = 2.0  # for each octave between frames 10 ms apart, where the best peak has 1
    voicing_cost: float = 0.6  # for starting or stopping
    beyond: float = ON_THE_LIMIT  # a candidate may lie this fraction outside the range
    by_lag: bool = False  # the function is one of whole lags, so a pitch must pass `periods.py` too


@dataclass(frozen=True, kw_only=True)
class Timing:
    """How a model's bins lie against the sound."""

    shortest_s: float  # the sound's age when the first bin with a full history ends
    latency_s: float = 0.0  # how long before a bin's centre the sound lay that it tells of
    periods_back: float = 0.0  # and how many periods of each pitch more
    tail_s: float = 0.0  # how long after the sound's end the bins go on being full of it
    bins_a_piece: int = 100


class PitchModel(ABC):
    """A model of pitch: it turns each 5 ms of sound into evidence. Subclass it, and write `listen`.

    An instance goes wherever a model is taken. The read-outs sum its evidence, over the whole sound
    or under a track's window, and pass that through `function`, `candidates` and `choose`. Those
    and all else here have defaults, which suit evidence that peaks at the pitch.

    Attributes
    ----------
    name : str
        For tables and figures. By default that of the class.
    rate_hz : float
        The sample rate that the model hears at, a multiple of 200 Hz. By default 16 kHz.
    losses_db : tuple of float
        The ear's audiogram, by default (0,). A sound that it leaves inaudible gets no pitch.
    thresholds
        The strength that a pitch needs: `floor` plus `chance` over the root of the seconds heard,
        or `frame` in a track; and a track's `octave_bonus`. The defaults are assumed. Change them
        with `dataclasses.replace`.
    has_two_ears : bool
        If true, `listen` is given each piece of a pair as a `Stereo`. Otherwise it gets the left.
    """

    thresholds: ClassVar[Thresholds] = Thresholds(floor=0.1, chance=0, frame=0.1, octave_bonus=0)
    has_two_ears: ClassVar[bool] = False

    @cached_property
    def name(self) -> str:
        """What tables and figures call the model."""
        return type(self).__name__

    @cached_property
    def rate_hz(self) -> float:
        """The sample rate that the model hears at."""
        return 16_000.0

    @cached_property
    def losses_db(self) -> tuple[float, ...]:
        """The hearing loss at each frequency of the ear's audiogram."""
        return (0.0,)

    @abstractmethod
    def listen(self, pieces: Iterable[Sound], pitches_hz: Floats, seed: int) -> Iterator[Evidence]:
        """Yield the evidence for each of `pitches_hz`, with a bin for each 5 ms of each piece.

        The pieces follow one another, at `rate_hz`, and each is a whole number of bins long.
        """

    def pitches_hz(self, low_hz: float, high_hz: float) -> Floats:
        """Return the pitches to try, reaching a little beyond the range; by default 0.2 % apart."""
        count = math.ceil(math.log(high_hz / low_hz) / _USUAL_STEP)
        return low_hz * np.exp(_USUAL_STEP * np.arange(-5, count + 6))

    def timing(self, low_hz: float, high_hz: float) -> Timing:
        """Return how the bins lie against the sound; by default they are not late.

        Its `latency_s`, and `periods_back` of each pitch, are taken off a track's times. A whole
        sound is read from `shortest_s` until `tail_s` after its end. Change them with
        `dataclasses.replace`.
        """
        return Timing(shortest_s=BIN_S + 1 / low_hz)

    def function(self, evidence: Evidence) -> Evidence:
        """Turn summed evidence into the pitch function; by default, divide it by its scale.

        For a track, the arrays have a first axis of frames.
        """
        assert evidence.scale is not None
        scale = np.maximum(evidence.scale, 1e-12)
        return Evidence(evidence.pitches_hz, evidence.by_pitch / scale[..., None])

    def candidates(self, function: Evidence) -> tuple[Floats, Floats, Floats]:
        """Return the pitch, the height and the strength (0 to 1) of each peak of the function."""
        hz, heights = peaks(function.pitches_hz, function.by_pitch)
        return hz, heights, heights.clip(0, 1)

    def choose(self, function: Evidence, hz: Floats, heights: Floats) -> tuple[int, float]:
        """Return the index and the pitch of a whole sound's candidate; by default the tallest."""
        tallest = int(heights.argmax())
        return tallest, float(hz[tallest])

    def corrected_hz(self, function: Evidence, hz: float) -> float:
        """Return `hz`, unless the whole function shows the pitch better than any one peak does."""
        return hz

    def hear_partial(self, sound: Sound, near_hz: float | None, seed: int) -> float | None:
        """Return the pitch of the partial nearest `near_hz`, in one trial; None if none is heard.

        If `near_hz` is None, it is the partial that stands out. The sound is whole, and at
        `rate_hz`. Write this, and the model goes into `hear_out`, `mistuned` and their sweeps, and
        is scored on hearing out. By default a model gives only the pitch of the whole sound.
        """
        return None


def settings_of(model: PitchModel) -> Settings:
    """Return a model's class and parameters, as a result file holds them."""
    own = not_rerunnable(label(model)) if is_users(model) else flattened(model)
    return {"model_class": type(model).__name__} | own
