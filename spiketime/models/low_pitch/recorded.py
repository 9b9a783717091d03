"""The pitch of recorded spikes: they take the place of a spiking model's nerve.

The repeated trials of a unit, in one condition, stand for the fibres that a gate pools. The gates
spike; the rest is a read-out. Its constants were set by trial, on simulated fibres and on
chinchillas' that heard one sentence. docs/recordings.md says which, and has its scores.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import xarray as xr

from spiketime._base.aliases import Floats, Progress
from spiketime._base.checks import number, whole
from spiketime._base.settings import Settings, flattened
from spiketime._compute.peaks import peaks
from spiketime.errors import InputError
from spiketime.models.low_pitch.spiking import Spiking, arrays_of
from spiketime.network.circuit_file import load_circuit
from spiketime.readout.evidence import BIN_S, Evidence, summed
from spiketime.readout.lags import LagModel
from spiketime.readout.model import PitchModel, Thresholds, Timing, settings_of
from spiketime.readout.pitch import Pitch
from spiketime.readout.reader import Reader
from spiketime.readout.track import Tracker
from spiketime.sound.sound import Sound
from spiketime.spikes import structure
from spiketime.spikes.copies import altered, in_trials
from spiketime.spikes.provenance import table_of, trials_of
from spiketime.spikes.spikes import Spikes, from_onset

_LATENCY_S = 0.003  # from the sound to the spike; assumed, and the same for every CF
_SMOOTHING_S = 1.5e-4
_LATEST_START_S = 86_400.0  # of the first spike; every bin before it would be gone through
_LONGEST_S = 1e6
_BY_CHANCE = 3  # standard deviations of a peak's height count for nothing


@dataclass(frozen=True)
class _ReadOut(LagModel):
    """Reads counts whose `scale` is their chance level. A recording's size may be anything."""

    gates: Spiking
    variance_a_count: float  # of a sum of bins: 1, or less under a window that averages

    thresholds = Thresholds(
        floor=0.03,
        chance=0,
        frame=0.05,
        octave_bonus=0.03,
        jump_cost=3,
        voicing_cost=2,
        by_lag=True,
    )
    _multiple_within: ClassVar[float] = 0.03

    @cached_property
    def rate_hz(self) -> float:
        return self.gates.rate_hz

    def listen(self, pieces: Iterable[Sound], pitches_hz: Floats, seed: int) -> Iterator[Evidence]:
        raise NotImplementedError("A recording has its spikes already.")

    def timing(self, low_hz: float, high_hz: float) -> Timing:
        return Timing(shortest_s=BIN_S + 1 / low_hz, latency_s=_LATENCY_S, periods_back=0.5)

    def function(self, evidence: Evidence) -> Evidence:
        """Return the excess over chance, with its standard deviation by chance as the `scale`."""
        from scipy.ndimage import gaussian_filter1d

        assert evidence.scale is not None
        chance = np.maximum(evidence.scale, 1e-9)
        width = _SMOOTHING_S * self.rate_hz
        smooth = gaussian_filter1d(evidence.by_pitch, width, mode="nearest")
        delays_averaged = 2 * math.sqrt(math.pi) * width
        deviation = np.sqrt(self.variance_a_count / delays_averaged / chance)
        return Evidence(evidence.pitches_hz, smooth / chance[..., None], deviation)

    def candidates(self, function: Evidence) -> tuple[Floats, Floats, Floats]:
        assert function.scale is not None
        periods_s, heights = peaks(1 / function.pitches_hz, function.by_pitch)
        # An onset lifts a broad range of delays, so a peak must also stand above its surroundings.
        delays_s = 1 / function.pitches_hz
        first = delays_s.searchsorted(0.5 * periods_s).clip(0, len(delays_s) - 2)
        last = delays_s.searchsorted(1.5 * periods_s).clip(first + 1, len(delays_s) - 1)
        sums = function.by_pitch.cumsum()
        surroundings = np.maximum((sums[last] - sums[first]) / (last - first), 0)
        sure = np.maximum(heights - surroundings - _BY_CHANCE * function.scale, 0)
        return 1 / periods_s, heights, sure / (1 + sure)


class Recording:
    """Spikes, a model's gates and a range of pitches. It answers as a `Hearing` does."""

    def __init__(
        self, spikes: Spikes, model: PitchModel, low_hz: float, high_hz: float, seed: int
    ) -> None:
        if type(model) is not Spiking or model.engine == "expected":
            raise InputError(
                f"{model.name} needs a sound, for its own ear. Give spikes to cancellation, "
                "coincidence or a circuit, on the event or brian2 engine."
            )
        self._model = model
        self._seed = whole("seed", seed, at_least=0)
        self._reader = Reader(_ReadOut(model, variance_a_count=1), low_hz, high_hz)
        self._first_bin = math.ceil(self._reader.timing.shortest_s / BIN_S - 1e-6) - 1
        self._n_bins = math.floor(spikes.duration_s / BIN_S + 1e-6)
        if self._n_bins <= self._first_bin:
            raise InputError(
                f"The spikes last {1e3 * spikes.duration_s:.3g} ms. Pitches down to "
                f"{self._reader.low_hz:g} Hz need {1e3 * BIN_S * (self._first_bin + 1):g} ms. "
                "Check their unit of time."
            )
        self._pools = pools_of(spikes, model.fibres)

    def total(self, progress: Progress | None = None) -> Evidence:
        """Return the evidence of the whole recording."""
        return summed(self._evidence(self._n_bins, progress), self._first_bin)

    def pitch(self, total: Evidence) -> Pitch:
        """Read that."""
        heard_s = (self._n_bins - self._first_bin) * BIN_S
        return self._reader.pitch(total, heard_s, self._settings("pitch"))

    def track(self, hop_s: float, window_s: float, progress: Progress | None) -> xr.Dataset:
        """Follow the pitch."""
        low_hz, high_hz = self._reader.low_hz, self._reader.high_hz
        window_s = number("window_s", window_s, "s", above=0)
        under_hann = _ReadOut(self._model, variance_a_count=1.5 * BIN_S / window_s)
        reader = Reader(under_hann, low_hz, high_hz)
        tracker = Tracker(reader, self._pools.duration_s, hop_s, window_s)
        data = tracker.follow(self._evidence(tracker.bins_needed, progress))
        return data.assign_attrs(self._settings("pitch_track"))

    def _evidence(self, n_bins: int, progress: Progress | None) -> Iterator[Evidence]:
        pitches_hz = self._reader.pitches_hz
        arrays = arrays_of(self._model, pitches_hz)
        sign = -1 if load_circuit(self._model.circuit).read == "minimum" else 1
        step = self._reader.timing.bins_a_piece
        for first in range(0, n_bins, step):
            stop = min(first + step, n_bins)
            heard = self._stretch(first - arrays.history_bins, stop)
            counts = arrays.counts(heard, self._seed + first, groups=1)[:, 0, :-1]
            mean = counts.mean(axis=-1)
            edges_s = BIN_S * np.arange(first, stop + 1)
            offered = np.diff(self._pools.times_s.searchsorted(edges_s))
            # The rarer fate of a spike, passed or stopped, is the one that takes a coincidence.
            chance = np.minimum(mean, abs(offered - mean))
            yield Evidence(pitches_hz, sign * (counts - mean[:, None]), chance)
            if progress:
                progress(stop / n_bins)

    def _stretch(self, first_bin: int, stop_bin: int) -> Spikes:
        """Return some bins' spikes, from their own start. Beyond the recording there are none."""
        start_s, stop_s = first_bin * BIN_S, stop_bin * BIN_S
        own = slice(*self._pools.times_s.searchsorted([start_s, stop_s]))
        times_s = self._pools.times_s[own] - start_s
        duration_s = (stop_bin - first_bin) * BIN_S
        return altered(
            self._pools, times_s=times_s, cells=self._pools.cells[own], duration_s=duration_s
        )

    def _settings(self, made_by: str) -> Settings:
        about = {
            "made_by": made_by,
            "model": self._model.name,
            "low_hz": self._reader.low_hz,
            "high_hz": self._reader.high_hz,
            "seed": self._seed,
            "from_spikes": True,
        }
        return flattened(about) | settings_of(self._model)


def pools_of(spikes: Spikes, most: int) -> Spikes:
    """Return a channel for each pool of up to `most` trials, with the spikes in order of time.

    Silent cells fill the smaller pools, which changes no count.
    """
    first_s = spikes.times_s.min(initial=spikes.duration_s)
    if first_s > _LATEST_START_S or spikes.duration_s > _LONGEST_S:
        raise InputError(
            f"The spikes lie from {first_s:.10g} to {spikes.duration_s:.10g} s, like times on "
            "a clock. Check their unit, or count from the stimulus with between()."
        )
    structure.warn_of_pooling(table_of(spikes), spikes.n_cells, harmless=["polarity"])
    spikes = from_onset(spikes)
    groups = structure.pools_in(table_of(spikes), spikes.n_cells)
    parts = -(-groups.sizes // most)
    size = int((-(-groups.sizes // parts)).max())
    place, part = np.divmod(groups.places, parts[groups.of_cell])
    pool = (parts.cumsum() - parts)[groups.of_cell] + part
    stacked = trials_of(spikes).repeat(spikes.cells_per_channel)
    order = spikes.times_s.argsort(kind="stable")
    pooled = altered(
        spikes,
        times_s=spikes.times_s[order],
        cells=(pool * size + place)[spikes.cells[order]],
        n_cells=int(parts.sum()) * size,
        n_channels=int(parts.sum()),
        cf_hz=None,
        columns={},
    )
    conditions = structure.grouped(table_of(spikes), spikes.conditions, spikes.n_cells).of_cell
    trials = np.zeros(pooled.n_channels, np.int64)
    trials[pool] = (conditions * spikes.n_channels + stacked) * parts.max() + part
    return in_trials(pooled, trials)
