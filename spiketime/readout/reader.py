"""From summed evidence to a pitch, wherever the evidence came from."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import number
from spiketime._base.settings import Settings
from spiketime._compute.threads import serial_products
from spiketime.errors import InputError
from spiketime.readout.evidence import BIN_S, Evidence
from spiketime.readout.model import PitchModel
from spiketime.readout.notes import is_within
from spiketime.readout.periods import ruled_out
from spiketime.readout.pitch import Pitch
from spiketime.sound.audibility import Audibility

LOW_HZ = 60.0
HIGH_HZ = 2000.0
_SURELY_A_PITCH = 0.8
_MOST_ROUNDS = 3  # a carrier may give way to a subharmonic, and that to the period


class Reader:
    """One model's read-out, within one range of pitches."""

    def __init__(self, model: PitchModel, low_hz: float, high_hz: float) -> None:
        self.model = model
        samples_a_bin = number("rate_hz", model.rate_hz, "Hz", above=0) * BIN_S
        if abs(samples_a_bin - round(samples_a_bin)) > 1e-6:
            raise InputError(f"rate_hz={model.rate_hz:g} does not fit 5 ms bins. Use 16000, say.")
        self.low_hz = number("low_hz", low_hz, "Hz", at_least=10)
        highest_hz = model.rate_hz / 4
        self.high_hz = number("high_hz", high_hz, "Hz", above=self.low_hz, at_most=highest_hz)
        self.pitches_hz = model.pitches_hz(self.low_hz, self.high_hz)
        self.timing = model.timing(self.low_hz, self.high_hz)

    def candidates(self, function: Evidence) -> tuple[Floats, Floats, Floats]:
        """Return the pitch, height and strength of each peak within the range."""
        hz, heights, strengths = self.model.candidates(function)
        inside = self._is_within(hz)
        return hz[inside], heights[inside], strengths[inside]

    def corrected_hz(self, function: Evidence, hz: float) -> float:
        """Return the model's correction of a candidate, unless that leaves the range."""
        better_hz = self.model.corrected_hz(function, hz)
        return better_hz if self._is_within(better_hz) else hz

    def possible(
        self, function: Evidence, hz: Floats, best_among: Callable[[Ints], int], *, is_brief: bool
    ) -> Ints:
        """Return the candidates that are left, once the best is one that may be the period.

        `best_among` takes some candidates' indices, and returns the place of the best among those.
        """
        left = np.arange(len(hz))
        for _ in range(_MOST_ROUNDS if self.model.thresholds.by_lag else 0):
            is_out = ruled_out(function, self.model.rate_hz, hz[left], best_among(left), is_brief)
            if is_out.all() or not is_out.any():
                break
            left = left[~is_out]
        return left

    @serial_products
    def best_hz(self, total: Evidence) -> float:
        """Return the best candidate, however weak; NaN if there is none."""
        hz, _ = self._ranked(self.model.function(total), needed=0)
        return float(hz[0]) if hz.size else np.nan

    def forced_hz(self, total: Evidence, heard_s: float, level: Audibility) -> float:
        """Return `best_hz`, unless the sound is so faint that it may be a chance peak."""
        is_doubtful = level.is_faint and not self.pitch(total, heard_s, {}).pitch_hz
        return np.nan if level.is_inaudible or is_doubtful else self.best_hz(total)

    def pitch(self, total: Evidence, heard_s: float, settings: Settings) -> Pitch:
        """Read the sum of so many seconds of evidence."""
        function = self.model.function(total)
        thresholds = self.model.thresholds
        needed = min(thresholds.floor + thresholds.chance / math.sqrt(heard_s), _SURELY_A_PITCH)
        hz, strengths = self._ranked(function, needed)
        pitch_hz = None
        strength = 0.0
        if hz.size:
            hz[0] = self.corrected_hz(function, hz[0])
            strength = float(strengths[0])
            if strength >= needed:
                pitch_hz = float(hz[0])

        rising = np.argsort(self.pitches_hz)
        coords = {"pitch_hz": self.pitches_hz[rising]}
        return Pitch(
            pitch_hz=pitch_hz,
            strength=strength,
            candidates=xr.DataArray(strengths, {"pitch_hz": hz}, name="candidates"),
            function=xr.DataArray(function.by_pitch[rising], coords, name="function"),
            settings=settings,
        )

    def _is_within(self, hz: Any) -> Any:
        return is_within(hz, self.low_hz, self.high_hz, self.model.thresholds.beyond)

    def _ranked(self, function: Evidence, needed: float) -> tuple[Floats, Floats]:
        """Return the candidates' pitches and strengths: the chosen one first, then by height.

        A choice that has the `needed` strength is checked. Weaker peaks are too rough for that,
        and the model's own correction of a subharmonic goes first.
        """
        hz, heights, strengths = self.candidates(function)
        order = np.argsort(-heights, kind="stable")
        if not hz.size:
            return hz, strengths

        @cache
        def choice(among: tuple[int, ...]) -> tuple[int, float]:
            return self.model.choose(function, hz[list(among)], heights[list(among)])

        left = np.arange(len(hz))
        first, first_hz = choice(tuple(left))
        knows_better = self.corrected_hz(function, first_hz) > 1.5 * first_hz
        if strengths[first] >= needed and not knows_better:
            left = self.possible(
                function, hz, lambda among: choice(tuple(among))[0], is_brief=False
            )
        place, chosen_hz = choice(tuple(left))
        chosen = left[place]
        hz[chosen] = chosen_hz
        order = np.append(chosen, order[order != chosen])
        return hz[order], strengths[order]
