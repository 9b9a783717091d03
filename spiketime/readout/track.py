"""Pitch over time, under any model.

No paper gives a tracker, so this one is ours. Evidence is summed under a short window, each frame
offers its best peaks, and the path through them that has the highest peaks and the fewest jumps
wins. The window, the two costs, and each model's threshold and octave bonus were fitted on
two spoken and two sung recordings.
"""

import math
import warnings
from collections.abc import Iterator

import numpy as np
import xarray as xr

from spiketime._base.checks import Floats, Ints, number
from spiketime.engines.run import Progress
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.models.pitch import HIGH_HZ, LOW_HZ, Hearing
from spiketime.network.circuit import Circuit
from spiketime.readout import notes
from spiketime.readout.model import BIN_S, PitchModel
from spiketime.sound.editing import Source

WINDOW_S = 0.04
JUMP_COST = 2.0  # for each octave between frames 10 ms apart, where the best peak scores 1
VOICING_COST = 0.6  # for starting or stopping
_CANDIDATES = 8
_FUNCTION_POINTS_AN_OCTAVE = 36


def pitch_track(
    sound: Source,
    model: str | PitchModel | Circuit = "cancellation",
    *,
    low_hz: float = LOW_HZ,
    high_hz: float = HIGH_HZ,
    hop_s: float = 0.01,
    window_s: float = WINDOW_S,
    seed: int = 1,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Return the pitch in frames. The arguments are those of `pitch`, and these two.

    Parameters
    ----------
    hop_s : float
        The time between frames, a multiple of 5 ms.
    window_s : float
        The full length of the Hann window that sums the evidence.

    Returns
    -------
    Dataset
        Over `time_s`: `pitch_hz` (NaN where there is none) and `strength`; each frame's
        `candidate_hz` and `candidate_strength`; and its pitch `function`, 36 points an octave.
        A time stamp is the moment in the sound that the frame tells of: the delays of the cochlea
        and the model are taken off.
    """
    hearing = Hearing(sound, model, low_hz, high_hz, seed)
    hop_s = number("hop_s", hop_s, "s", at_least=BIN_S)
    hop_bins = round(hop_s / BIN_S)
    if not math.isclose(hop_bins * BIN_S, hop_s):
        raise InputError(f"hop_s={hop_s} is no multiple of 5 ms. Use {hop_bins * BIN_S:g}.")
    window_s = number("window_s", window_s, "s", at_least=2 * BIN_S, at_most=1)
    n_frames = math.ceil(sound.duration_s / (hop_bins * BIN_S) - 1e-6)

    n_points = round(_FUNCTION_POINTS_AN_OCTAVE * np.log2(hearing.high_hz / hearing.low_hz)) + 2
    shown_hz, rising = (
        np.geomspace(hearing.low_hz, hearing.high_hz, n_points),
        hearing.pitches_hz.argsort(),
    )
    functions = np.empty((n_frames, n_points), np.float32)
    hz, scores, strengths = np.full((3, n_frames, _CANDIDATES), np.nan)
    for frame, function in enumerate(_functions(hearing, n_frames, hop_bins, window_s, progress)):
        functions[frame] = np.interp(shown_hz, hearing.pitches_hz[rising], function[rising])
        offered = _offers(hearing, function)
        for table, values in zip((hz, scores, strengths), offered, strict=True):
            table[frame, : len(values)] = values

    path = _best_path(hz, scores, 0.01 / (hop_bins * BIN_S))
    frames, voiced = np.arange(n_frames), path < _CANDIDATES
    chosen = np.where(voiced, path, 0)
    time_s = np.round(frames * hop_bins * BIN_S, 9)
    heard_hz = _checked_hz(hearing, time_s, np.where(voiced, hz[frames, chosen], np.nan))
    return xr.Dataset(
        {
            "pitch_hz": ("time_s", heard_hz),
            "strength": ("time_s", np.nan_to_num(strengths[frames, chosen])),
            "candidate_hz": (("time_s", "candidate"), hz),
            "candidate_strength": (("time_s", "candidate"), strengths),
            "function": (("time_s", "function_hz"), functions),
        },
        coords={"time_s": time_s, "function_hz": shown_hz},
        attrs=hearing.settings("pitch_track") | {"hop_s": hop_bins * BIN_S, "window_s": window_s},
    )


def _checked_hz(hearing: Hearing, time_s: Floats, heard_hz: Floats) -> Floats:
    """Withhold the pitch of the frames that hold a note which the model cannot place."""
    limits_hz = hearing.low_hz, hearing.high_hz
    rivals_hz = notes.rivals_hz(hearing.sound, time_s, heard_hz, *limits_hz)
    belied = np.flatnonzero(np.isfinite(rivals_hz))
    if belied.size:
        middle = belied[len(belied) // 2]
        why = notes.explanation(rivals_hz[middle], hearing.model.name, *limits_hz)
        message = f"No pitch in {len(belied):,} frames. At {time_s[middle]:g} s {why}"
        warnings.warn(message, SpiketimeWarning, stacklevel=3)
    return np.where(np.isfinite(rivals_hz), np.nan, heard_hz)


def _functions(
    hearing: Hearing, n_frames: int, hop_bins: int, window_s: float, progress: Progress | None
) -> Iterator[Floats]:
    """Yield each frame's pitch function. Every column's window is late by its own latency."""
    latency_s = hearing.model._latency_s(hearing.pitches_hz)
    before = math.ceil(window_s / 2 / BIN_S)
    offsets = np.arange(-before, math.ceil((latency_s.max() + window_s / 2) / BIN_S))
    phase = ((offsets[:, None] + 0.5) * BIN_S - latency_s) / window_s
    weights = np.where(abs(phase) < 0.5, np.cos(np.pi * phase) ** 2, 0)
    weights /= weights.sum(axis=0)

    held, start, left = None, 0, n_frames
    for rows in hearing.evidence((n_frames - 1) * hop_bins + offsets[-1] + 1, progress):
        # Before the sound the model is at rest, which its first bin still is, or nearly.
        held = np.vstack([rows[:1].repeat(before, axis=0) if held is None else held, rows])
        starts = np.arange(start, len(held) - len(offsets) + 1, hop_bins)[:left]
        if starts.size:
            evidence = sum(weight * held[starts + k] for k, weight in enumerate(weights))
            yield from hearing.model._function(np.asarray(evidence))
            start, left = starts[-1] + hop_bins, left - len(starts)
        spent = min(start, len(held))
        held, start = held[spent:], start - spent


def _offers(hearing: Hearing, function: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the pitch, score and strength of a frame's best peaks. No pitch scores 0."""
    model = hearing.model
    hz, heights, strengths = hearing.candidates(function)
    if not hz.size or heights.max() <= 0:
        return hz[:0], hz[:0], hz[:0]
    merits = heights / heights.max() + model._octave_bonus * np.log2(hz)
    best = np.argsort(-merits)[:_CANDIDATES]
    voicing = np.clip(strengths[best[0]] / model._frame_threshold - 1, -1, 1)
    if voicing > 0:
        hz[best[0]] = hearing.corrected_hz(function, hz[best[0]])
    return hz[best], merits[best] - merits.max() + voicing, strengths[best]


def _best_path(hz: Floats, scores: Floats, haste: float) -> Ints:
    """Return each frame's candidate, or one past the last for no pitch (Viterbi's algorithm)."""
    octaves = np.log2(np.nan_to_num(hz, nan=1))
    scores = np.column_stack([np.nan_to_num(scores, nan=-np.inf), np.zeros(len(hz))])
    costs = np.full((_CANDIDATES + 1,) * 2, VOICING_COST * haste)
    costs[-1, -1] = 0
    came_from, totals = np.zeros(scores.shape, np.int8), scores[0]
    for frame in range(1, len(hz)):
        costs[:-1, :-1] = JUMP_COST * haste * abs(octaves[frame - 1, :, None] - octaves[frame])
        routes = totals[:, None] - costs
        came_from[frame], totals = routes.argmax(axis=0), routes.max(axis=0) + scores[frame]
    path = np.full(len(hz), totals.argmax())
    for frame in range(len(hz) - 1, 0, -1):
        path[frame - 1] = came_from[frame, path[frame]]
    return path
