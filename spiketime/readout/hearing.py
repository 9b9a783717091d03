"""One sound under one model: feeding it in pieces, and reading what comes of it."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from spiketime._base.aliases import Progress
from spiketime._base.checks import whole
from spiketime._base.settings import Settings, flattened
from spiketime._compute.threads import serial_products
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.readout import notes
from spiketime.readout.evidence import BIN_S, Evidence, summed
from spiketime.readout.model import PitchModel, settings_of
from spiketime.readout.pitch import Pitch
from spiketime.readout.reader import Reader
from spiketime.readout.track import Tracker
from spiketime.sound.audibility import Audibility, audibility, audibility_near
from spiketime.sound.editing import Source, pieces, silence
from spiketime.sound.files import AudioFile
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import Stereo, ears_of, louder_ear, one_ear

# A faint sound's pitch must be stronger than what the same nerve shows in catch trials of silence.
_CATCH_S = 1.0
_CATCH_TRIALS = 4
_BEYOND_CHANCE = 1.6  # times their mean strength; assumed
_BEYOND_FRAMES = 1.25  # times the strongest of a track's frames; assumed


class Hearing:
    """A sound, a model and a range of pitches. It refuses a sound that is too short for them."""

    def __init__(
        self, sound: Source | Stereo, model: PitchModel, low_hz: float, high_hz: float, seed: int
    ) -> None:
        self._ears: Sequence[Source] = []
        if model.has_two_ears and isinstance(sound, Stereo):
            self._ears = ears_of(sound)
            sound = louder_ear(sound)  # on which the checks are made
        if not hasattr(sound := one_ear(sound), "blocks"):
            raise InputError(
                f"Got a {type(sound).__name__}. Give Sound(pascals, rate_hz), AudioFile(path) or "
                "Spikes."
            )
        self.sound = sound
        self.model = model
        self.seed = whole("seed", seed, at_least=0)
        self.reader = Reader(model, low_hz, high_hz)

        timing = self.reader.timing
        first = math.ceil((timing.shortest_s + timing.tail_s) / BIN_S - 1e-6) - 1
        stop = math.floor((sound.duration_s + timing.tail_s) / BIN_S + 1e-6)
        if stop <= first:
            needed_ms = math.ceil(1e3 * ((first + 1) * BIN_S - timing.tail_s) - 1e-6)
            raise InputError(
                f"The sound is too short: it lasts {1e3 * sound.duration_s:.3g} ms. For pitches "
                f"down to {self.reader.low_hz:g} Hz, {model.name} needs at least {needed_ms} ms."
            )
        self.full_bins = range(first, stop)  # hold nothing but the sound, with a full history

    def pieces(self, n_bins: int) -> Iterator[Any]:
        """Yield that many bins of the sound, or of the pair, at the model's rate."""
        rate_hz = self.model.rate_hz
        samples_a_bin = round(BIN_S * rate_hz)
        length = self.reader.timing.bins_a_piece * samples_a_bin
        ears = self._ears or [self.sound]
        by_ear = [pieces(ear, rate_hz, length, n_bins * samples_a_bin) for ear in ears]
        for parts in zip(*by_ear, strict=True):
            sounds = [Sound(pascals, rate_hz) for pascals in parts]
            yield Stereo(*sounds) if self._ears else sounds[0]

    def evidence(self, n_bins: int, progress: Progress | None = None) -> Iterator[Evidence]:
        """Yield that many bins of the model's evidence, piece by piece."""
        done = 0
        for piece in self.model.listen(self.pieces(n_bins), self.reader.pitches_hz, self.seed):
            yield self._checked(piece)
            done += len(piece)
            if progress:
                progress(done / n_bins)
        if done != n_bins:
            raise InputError(
                f"{self.model.name} gave {done} bins of evidence for {n_bins} of sound. Give one "
                "for each 5 ms."
            )

    @serial_products
    def total(self, progress: Progress | None = None) -> Evidence:
        """Return the evidence of the whole sound."""
        return self.summed(self.evidence(self.full_bins.stop, progress))

    def summed(self, evidence: Iterable[Evidence]) -> Evidence:
        """Add up the full bins."""
        return summed(evidence, self.full_bins.start)

    def bins_after(self, start_s: float) -> range:
        """Return the full bins that are left when so much of the sound is passed over."""
        return self.full_bins[round(start_s / BIN_S) :] or self.full_bins[-1:]

    @cached_property
    def audibility(self) -> Audibility:
        """How far above this ear's threshold the sound is."""
        return audibility(self.sound, self.model.losses_db)

    @serial_products
    def pitch(self, total: Evidence) -> Pitch:
        """Read the whole sound's pitch, and withhold it if the sound cannot have caused it."""
        heard = self.unchecked_pitch(total)
        if self.audibility.warn_if_inaudible():
            return replace(heard, pitch_hz=None)
        if why := self._objection(heard):
            _warn(f"No pitch: {why}")
            return replace(heard, pitch_hz=None)
        return heard

    @serial_products
    def track(self, hop_s: float, window_s: float, progress: Progress | None) -> xr.Dataset:
        """Follow the pitch, and withhold it in the frames whose sound cannot have caused it."""
        reader = self.reader
        data = self.unchecked_track(hop_s, window_s, progress)
        data.attrs = self.settings("pitch_track") | data.attrs
        time_s = data["time_s"].values
        heard_hz = data["pitch_hz"].values

        reach_s = data.attrs["window_s"] / 2
        nearby = audibility_near(self.sound, time_s, reach_s, self.model.losses_db)
        nearby.warn_if_inaudible()
        heard_hz[nearby.is_inaudible] = np.nan
        if np.isfinite(heard_hz[nearby.is_faint]).any():
            in_silence = self._catch_trial(_CATCH_S, 0).unchecked_track(hop_s, window_s, None)
            by_chance = _BEYOND_FRAMES * in_silence["strength"].max().item()
            heard_hz[nearby.is_faint & (data["strength"].values <= by_chance)] = np.nan

        notes_hz = notes.rivals_hz(self.sound, time_s, heard_hz, reader.low_hz, reader.high_hz)
        belied = np.flatnonzero(np.isfinite(notes_hz) & ~nearby.is_inaudible)
        heard_hz[belied] = np.nan
        if belied.size:
            middle = belied[len(belied) // 2]
            level = replace(nearby, above_db=nearby.above_db[middle])
            why = self._explanation(notes_hz[middle], level)
            _warn(f"No pitch in {len(belied):,} frames. At {time_s[middle]:g} s {why}")
        return data

    def settings(self, made_by: str) -> Settings:
        """Return all that a result depends on but the samples, as its file can hold it."""
        about = {
            "made_by": made_by,
            "model": self.model.name,
            "low_hz": self.reader.low_hz,
            "high_hz": self.reader.high_hz,
            "seed": self.seed,
            "audio": self.sound if isinstance(self.sound, AudioFile) else None,
        }
        return flattened(about) | settings_of(self.model)

    def unchecked_pitch(self, total: Evidence) -> Pitch:
        """Return the model's own answer."""
        return self.reader.pitch(total, len(self.full_bins) * BIN_S, self.settings("pitch"))

    def unchecked_track(
        self, hop_s: float, window_s: float, progress: Progress | None
    ) -> xr.Dataset:
        """Return the model's own track."""
        tracker = Tracker(self.reader, self.sound.duration_s, hop_s, window_s)
        return tracker.follow(self.evidence(tracker.bins_needed, progress))

    def _objection(self, heard: Pitch) -> str | None:
        """Say why the model's answer cannot stand, or why it has none; or return None."""
        level = self.audibility
        if level.is_faint and heard.pitch_hz and heard.strength <= self._chance_strength():
            return level.explanation()
        reader = self.reader
        note_hz = notes.rival_hz(self.sound, heard.pitch_hz, reader.low_hz, reader.high_hz)
        return None if note_hz is None else self._explanation(note_hz, level)

    def _explanation(self, note_hz: float, level: Audibility) -> str:
        low_hz, high_hz = self.reader.low_hz, self.reader.high_hz
        if level.is_faint and notes.is_within(note_hz, low_hz, high_hz):
            return level.explanation()
        why = notes.explanation(note_hz, self.model.name, low_hz, high_hz)
        return f"{why} Besides, {level.explanation('it')}" if level.is_faint else why

    def _chance_strength(self) -> float:
        """Return a strength that this model hardly reaches in a silence as long as the sound."""
        duration_s = min(self.sound.duration_s, _CATCH_S)
        catches = [self._catch_trial(duration_s, index) for index in range(_CATCH_TRIALS)]
        usual = np.mean([catch.unchecked_pitch(catch.total()).strength for catch in catches])
        shrinking = math.sqrt(len(catches[0].full_bins) / len(self.full_bins))
        return float(_BEYOND_CHANCE * usual * shrinking)

    def _catch_trial(self, duration_s: float, index: int) -> Hearing:
        """Return the same model's hearing of silence, with other spikes."""
        nothing = silence(duration_s=duration_s, rate_hz=self.model.rate_hz)
        seed = int(np.random.default_rng([self.seed, index]).integers(2**31))
        return Hearing(nothing, self.model, self.reader.low_hz, self.reader.high_hz, seed)

    def _checked(self, piece: object) -> Evidence:
        name = self.model.name
        if not isinstance(piece, Evidence):
            raise InputError(f"{name} gave a {type(piece).__name__}. Yield an Evidence a piece.")
        by_pitch = np.asarray(piece.by_pitch)
        scale = np.ones(by_pitch.shape[:1]) if piece.scale is None else np.asarray(piece.scale)
        if by_pitch.shape != (scale.size, len(self.reader.pitches_hz)) or scale.ndim != 1:
            raise InputError(
                f"{name} gave by_pitch of shape {by_pitch.shape} and scale of {scale.shape}. Give "
                f"(bins, {len(self.reader.pitches_hz)}) and (bins,)."
            )
        if not np.isfinite(by_pitch.sum() + scale.sum()):
            raise InputError(f"{name} gave NaN or infinity. Leave any division to the scale.")
        return replace(piece, by_pitch=by_pitch, scale=scale)


def _warn(message: str) -> None:
    warnings.warn(message, SpiketimeWarning, stacklevel=5)
