"""From evidence to a pitch over time, wherever the evidence came from.

No paper gives a tracker, so this one is ours. Evidence is summed under a short window, each frame
offers its best peaks, and the path through them that has the highest peaks and the fewest jumps
wins. The window, the two costs, and each model's threshold and octave bonus were fitted on two
spoken and two sung recordings. The population's threshold and costs were set on synthetic speech.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from spiketime._base.aliases import Floats, Ints
from spiketime._base.checks import number
from spiketime._compute.kernel import kernel
from spiketime.errors import InputError
from spiketime.readout.evidence import BIN_S, Evidence, combined, joined
from spiketime.readout.model import Thresholds
from spiketime.readout.reader import Reader

WINDOW_S = 0.04
_CANDIDATES = 8
# One frame is too rough to rule a peak out, above all at a sound's edges. Others must do so too.
_NEARBY_S = 0.06
_AGREEING = 1 / 4  # of the frames that lie so near
_FUNCTION_POINTS_AN_OCTAVE = 36


def checked_frames(hop_s: float, window_s: float) -> tuple[int, float]:
    """Return a track's hop in bins, and its window in seconds."""
    hop_s = number("hop_s", hop_s, "s", at_least=BIN_S)
    hop_bins = round(hop_s / BIN_S)
    if not math.isclose(hop_bins * BIN_S, hop_s):
        raise InputError(f"hop_s={hop_s} is no multiple of 5 ms. Use {hop_bins * BIN_S:g}.")
    return hop_bins, number("window_s", window_s, "s", at_least=2 * BIN_S, at_most=1)


class Tracker:
    """The frames of one track, and their windows over the bins of evidence."""

    def __init__(self, reader: Reader, duration_s: float, hop_s: float, window_s: float) -> None:
        self._hop_bins, self._window_s = checked_frames(hop_s, window_s)
        self._hop_s = self._hop_bins * BIN_S
        self._reader = reader
        usual = reader.model.thresholds
        needed = usual.frame + usual.frame_chance / math.sqrt(self._window_s)
        self._thresholds = replace(usual, frame=needed)
        self._n_frames = math.ceil(duration_s / self._hop_s - 1e-6)

        # Each pitch's window is late by its own latency. Offsets are bins from the frame's time.
        timing = reader.timing
        latencies_s = timing.latency_s + timing.periods_back / reader.pitches_hz
        before = math.ceil(self._window_s / 2 / BIN_S)
        after = math.ceil((latencies_s.max() + self._window_s / 2) / BIN_S)
        self._offsets = np.arange(-before, after)
        self._weights_by_pitch = self._window(latencies_s)
        self._weights = self._window(np.array([timing.latency_s]))[:, 0]
        self.bins_needed = (self._n_frames - 1) * self._hop_bins + after

    def follow(self, evidence: Iterable[Evidence]) -> xr.Dataset:
        """Return the track through `bins_needed` bins of evidence, which may come in pieces."""
        reader = self._reader
        n_points = round(_FUNCTION_POINTS_AN_OCTAVE * np.log2(reader.high_hz / reader.low_hz)) + 2
        shown_hz = np.geomspace(reader.low_hz, reader.high_hz, n_points)
        rising = reader.pitches_hz.argsort()
        tried_hz = reader.pitches_hz[rising]

        functions = np.empty((self._n_frames, n_points), np.float32)
        offers = np.full((self._n_frames, 3, _CANDIDATES), np.nan)
        corrections = {}
        for frame, function in enumerate(self._functions(evidence)):
            functions[frame] = np.interp(shown_hz, tried_hz, function.by_pitch[rising])
            offers[frame], corrected = self._offers(function)
            if corrected is not None:
                corrections[frame] = corrected

        track = self._followed(offers)
        confirmed = _confirmed(np.array(list(corrections)), round(_NEARBY_S / self._hop_s))
        for frame in confirmed:
            offers[frame] = corrections[frame]
        if confirmed.size:
            # A frame whose pitch stands keeps all of its candidates.
            mended = self._followed(offers)
            stands = mended["pitch_hz"].fillna(0) == track["pitch_hz"].fillna(0)
            track = track.where(stands, mended)
        track["function"] = ("time_s", "function_hz"), functions
        times_s = np.round(np.arange(self._n_frames) * self._hop_s, 9)
        track = track.assign_coords(time_s=times_s, function_hz=shown_hz)
        return track.assign_attrs(hop_s=self._hop_s, window_s=self._window_s)

    def _followed(self, offers: Floats) -> xr.Dataset:
        """Return each frame's candidates, and the one that the best path through them takes."""
        hz, scores, strengths = offers.transpose(1, 0, 2).copy()
        path = _best_path(hz, scores, self._thresholds, 0.01 / self._hop_s)
        frames = np.arange(self._n_frames)
        is_voiced = path < _CANDIDATES
        chosen = np.where(is_voiced, path, 0)
        return xr.Dataset(
            {
                "pitch_hz": ("time_s", np.where(is_voiced, hz[frames, chosen], np.nan)),
                "strength": ("time_s", np.nan_to_num(strengths[frames, chosen])),
                "candidate_hz": (("time_s", "candidate"), hz),
                "candidate_strength": (("time_s", "candidate"), strengths),
            }
        )

    def _window(self, latencies_s: Floats) -> Floats:
        """Return Hann weights that sum to 1, shape (offsets, latencies)."""
        phase = ((self._offsets[:, None] + 0.5) * BIN_S - latencies_s) / self._window_s
        weights = np.where(abs(phase) < 0.5, np.cos(np.pi * phase) ** 2, 0)
        return np.asarray(weights / weights.sum(axis=0))

    def _functions(self, evidence: Iterable[Evidence]) -> Iterator[Evidence]:
        """Yield each frame's pitch function, and hold only the bins that are still needed."""
        held = None
        start = 0  # of the next frame's window, within those held
        frames_left = self._n_frames
        for piece in evidence:
            if held is None:
                # Before the sound the model is at rest, as in its first bin, or nearly.
                held = piece[np.zeros(-self._offsets[0], int)]
            held = joined(held, piece)
            last_start = len(held) - len(self._offsets)
            starts = np.arange(start, last_start + 1, self._hop_bins)[:frames_left]
            if starts.size:
                functions = self._reader.model.function(self._under_windows(held, starts))
                yield from (functions[frame] for frame in range(len(starts)))
                start = starts[-1] + self._hop_bins
                frames_left -= len(starts)
            spent = min(start, len(held))
            held = held[spent:]
            start -= spent

    def _under_windows(self, evidence: Evidence, starts: Ints) -> Evidence:
        def weighted(part: Floats) -> Floats:
            if part.ndim == 3:
                return _by_channel(np.ascontiguousarray(part), self._weights_by_pitch, starts)
            weights = self._weights if part.ndim == 1 else self._weights_by_pitch
            return np.asarray(sum(weight * part[starts + k] for k, weight in enumerate(weights)))

        return combined(weighted, evidence)

    def _offers(self, function: Evidence) -> tuple[Floats, Floats | None]:
        """Return a frame's best peaks; and if the best cannot be the period, the best that can."""
        thresholds = self._thresholds
        hz, heights, strengths = self._reader.candidates(function)
        if not hz.size or heights.max() <= 0:
            return np.full((3, _CANDIDATES), np.nan), None
        merits = heights / heights.max() + thresholds.octave_bonus * np.log2(hz)
        plain = self._best(function, hz, merits, strengths)
        if strengths[merits.argmax()] <= thresholds.frame:
            return plain, None
        left = self._reader.possible(
            function, hz, lambda among: int(merits[among].argmax()), is_brief=True
        )
        if len(left) == len(hz):
            return plain, None
        return plain, self._best(function, hz[left], merits[left], strengths[left])

    def _best(self, function: Evidence, hz: Floats, merits: Floats, strengths: Floats) -> Floats:
        """Return rows of the best peaks' pitches, scores and strengths. No pitch scores 0."""
        best = np.argsort(-merits)[:_CANDIDATES]
        voicing = min(max(strengths[best[0]] / self._thresholds.frame - 1, -1), 1)
        offers = np.full((3, _CANDIDATES), np.nan)
        offers[:, : len(best)] = hz[best], merits[best] - merits.max() + voicing, strengths[best]
        if voicing > 0:
            offers[0, 0] = self._reader.corrected_hz(function, offers[0, 0])
        return offers


def _confirmed(frames: Ints, reach: int) -> Ints:
    """Return those of some rising frames that have enough of the others within reach."""
    nearby = frames.searchsorted(frames + reach, "right") - frames.searchsorted(frames - reach)
    return frames[nearby >= _AGREEING * (2 * reach + 1)]


def _by_channel(bins: Floats, weights: Floats, starts: Ints) -> Floats:
    """Return the sums under the windows, shape (frames, channels, pitches)."""
    precision = np.promote_types(bins.dtype, np.float32)
    frames = np.zeros((len(starts), *bins.shape[1:]), precision)
    _add_windows(bins.astype(precision, copy=False), weights.astype(precision), starts, frames)
    return frames


@kernel()
def _add_windows(bins: Floats, weights: Floats, starts: Ints, frames: Floats) -> None:
    for channel in range(bins.shape[1]):
        for frame, start in enumerate(starts):
            total = frames[frame, channel]
            for offset in range(len(weights)):
                counts = bins[start + offset, channel]
                weight = weights[offset]
                for pitch in range(len(total)):
                    total[pitch] += weight[pitch] * counts[pitch]


def _best_path(hz: Floats, scores: Floats, thresholds: Thresholds, haste: float) -> Ints:
    """Return each frame's candidate, or one past the last for no pitch (Viterbi's algorithm)."""
    octaves = np.log2(np.nan_to_num(hz, nan=1))
    scores = np.column_stack([np.nan_to_num(scores, nan=-np.inf), np.zeros(len(hz))])
    costs = np.full((_CANDIDATES + 1,) * 2, thresholds.voicing_cost * haste)
    costs[-1, -1] = 0
    came_from = np.zeros(scores.shape, np.int8)
    totals = scores[0]
    for frame in range(1, len(hz)):
        costs[:-1, :-1] = (
            thresholds.jump_cost * haste * abs(octaves[frame - 1, :, None] - octaves[frame])
        )
        routes = totals[:, None] - costs
        came_from[frame] = routes.argmax(axis=0)
        totals = routes.max(axis=0) + scores[frame]
    path = np.full(len(hz), totals.argmax())
    for frame in range(len(hz) - 1, 0, -1):
        path[frame - 1] = came_from[frame, path[frame]]
    return path
