"""A spiking model in which channels that the common period fails to cancel drop out."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import xarray as xr

from spiketime._base.checks import Floats, number, settle
from spiketime.errors import InputError
from spiketime.models.low_pitch.spiking import Spiking
from spiketime.models.low_pitch.valleys import own_valleys
from spiketime.readout.model import BIN_S
from spiketime.spikes.spikes import Spikes

_UNSIFTED = 0.005  # assumed: the weight that the common period keeps, lest no channel be left
_ROUNDS = 12


@dataclass(frozen=True)
class Sieve(Spiking):
    """The cancellation model, with the cure that de Cheveigné (1999, section I D 6) suggests.

    The summed arrays give a common period. Each channel's array has a valley of its own near it,
    and the further off that lies, the more of the channel's spikes escape and the less it counts.
    The pitch is the weighted mean of the valleys, found again until it settles. So a mistuned
    partial pulls the pitch, and then lets go. `hear_out` gives that partial's own pitch.

    Every gate has a mirror image, whose direct pathway is the delayed one. A pooled veto saturates,
    which skews a valley by up to 1.5 %, and the pair's skews cancel. The arrays spike; the
    weighting is a read-out of their counts. It is our model, and no paper's.

    Parameters
    ----------
    tolerance_pct : float
        The standard deviation of the Gaussian by which a channel drops out. Fitted.
    top_harmonic, rolloff : float
        Each harmonic has one vote, which its channels share. It counts half at `top_harmonic`, and
        above that falls as the power `rolloff`. Both fitted.
    circuit, parameters, engine, cochlea, fibres, dead_time_s, dt_s, nerve
        As in `Spiking`. The expected engine cannot run the mirror images.
    """

    tolerance_pct: float = field(default=3.6, kw_only=True)
    top_harmonic: float = field(default=4.6, kw_only=True)
    rolloff: float = field(default=5.1, kw_only=True)

    # A multiple of the period may happen to fit the mistuned partial too, and must not win by that.
    _nearly: ClassVar[float] = 0.18

    def __post_init__(self) -> None:
        super().__post_init__()
        settle(
            self,
            tolerance_pct=number("tolerance_pct", self.tolerance_pct, above=0),
            top_harmonic=number("top_harmonic", self.top_harmonic, above=0),
            rolloff=number("rolloff", self.rolloff, at_least=0, at_most=50),
        )
        if self.engine == "expected":
            raise InputError("The sieve needs real spikes. Use the event or the brian2 engine.")

    @property
    def name(self) -> str:
        return "sieve"

    def _listen(self, pieces: Iterable[Floats], pitches_hz: Floats, seed: int) -> Iterator[Floats]:
        values = self._values(pitches_hz)
        return self._rows(self._spikes(pieces, values, seed, 1), values, seed)

    def _rows(
        self, heard: Iterable[Spikes], values: Mapping[str, Any], seed: int
    ) -> Iterator[Floats]:
        """Yield the rows of `Spiking`, followed by each channel's counts."""
        history = self._history_bins(values)
        for index, spikes in enumerate(heard):
            # A gate's mirror image does to the spikes what the gate does to them played backwards.
            backwards = spikes._with(times_s=spikes.duration_s - spikes.times_s)
            counts, mirrored = (
                self._counts(each, values, seed + index, each.n_channels)[:, history:]
                for each in (spikes, backwards)
            )
            counts = (counts + mirrored[:, ::-1]) / 2
            by_channel = counts[..., :-1].transpose(1, 0, 2).reshape(counts.shape[1], -1)
            yield np.hstack([self._centred(counts.sum(axis=0)), by_channel])

    def _latency_s(self, pitches_hz: Floats) -> Floats:
        lag_s = self._tail_s + self._history_bins(self._values(pitches_hz)) * BIN_S / 2
        return np.full((1 + len(self._cf_hz)) * len(pitches_hz) + 2, lag_s)

    def _function(self, evidence: Floats) -> Floats:
        """Return the summed function, followed by each channel's depth below its mean."""
        n_lags = (evidence.shape[-1] - 2) // (1 + len(self._cf_hz))
        summed, counts = np.split(evidence, [n_lags + 2], axis=-1)
        counts = counts.reshape(*counts.shape[:-1], -1, n_lags)
        means = counts.mean(axis=-1, keepdims=True)
        depths = self._sign * (counts - means) / np.maximum(means, 1e-9)
        return np.concatenate(
            [super()._function(summed), depths.reshape(*summed.shape[:-1], -1)], -1
        )

    def _split(self, function: Floats) -> tuple[Floats, Floats]:
        n_lags = (len(function) - 1) // (1 + len(self._cf_hz))
        return function[: n_lags + 1], function[n_lags + 1 :].reshape(-1, n_lags)

    def _candidates(self, pitches_hz: Floats, function: Floats) -> tuple[Floats, Floats, Floats]:
        hz, heights, strengths = super()._candidates(pitches_hz, self._split(function)[0])
        for index in np.flatnonzero(heights >= heights.max(initial=0) / 2):
            own_hz, depths, _ = self._valleys(pitches_hz, function, hz[index])
            hz[index] = self._sifted_hz(hz[index], own_hz, self._votes(hz[index], depths))
        return hz, heights, strengths

    def _choose(self, hz: Floats, heights: Floats, function: Floats) -> int:
        return super()._choose(hz, heights, self._split(function)[0])

    def _refined_hz(self, pitches_hz: Floats, function: Floats, hz: float) -> float:
        return hz

    def _valleys(self, pitches_hz: Floats, function: Floats, hz: float) -> Floats:
        """Return each channel's own pitch near `hz`, its valley's depth, and that lost at `hz`."""
        first = self.rate_hz / pitches_hz[0]
        # Assumed: a valley is smoothed over a tenth of the cycle that its channel follows.
        widths = 0.1 * self.rate_hz / np.maximum(self._cf_hz, hz)
        found = own_valleys(self._split(function)[1], self.rate_hz / hz - first, widths)
        return np.array([self.rate_hz / (first + found[0]), found[1], found[2]])

    def _votes(self, hz: float, depths: Floats) -> Floats:
        """Return each channel's weight if it is kept: its share of its harmonic's mean depth."""
        cycles = self._cf_hz / hz
        ranks = np.maximum(cycles.round(), 1).astype(int)
        shares = depths / (np.bincount(ranks, depths)[ranks] + 1e-12)
        return shares * depths / (1 + (cycles / self.top_harmonic) ** self.rolloff)

    def _kept(self, offsets: Floats) -> Floats:
        return np.exp(-0.5 * (100 * offsets / self.tolerance_pct) ** 2)

    def _sifted_hz(self, common_hz: float, own_hz: Floats, votes: Floats) -> float:
        shift, offsets = 0.0, np.log(own_hz / common_hz)
        for _ in range(_ROUNDS):
            weights = votes * self._kept(offsets - shift)
            before, shift = shift, weights @ offsets / (weights.sum() + _UNSIFTED)
            if abs(shift - before) < 1e-5:
                break
        return common_hz * math.exp(shift)

    def _by_channel(self, pitches_hz: Floats, function: Floats, hz: float) -> xr.Dataset:
        own_hz, depths, lost = self._valleys(pitches_hz, function, hz)
        weights = self._votes(hz, depths) * self._kept(np.log(own_hz / hz))
        columns = {"own_hz": own_hz, "depth": depths, "escape": lost, "weight": weights}
        return xr.Dataset({k: ("cf_hz", x) for k, x in columns.items()}, {"cf_hz": self._cf_hz})
