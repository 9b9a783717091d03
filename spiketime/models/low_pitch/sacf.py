"""The summary autocorrelation model of Meddis & Hewitt (1991), all eight stages."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import xarray as xr
from numpy.lib.stride_tricks import sliding_window_view

from spiketime._base.aliases import Floats
from spiketime._base.checks import number, settle, whole
from spiketime.ear.cochlea import Cochlea, default_cf_hz
from spiketime.ear.deadtime import DeadTime
from spiketime.ear.driven import AnyCochlea
from spiketime.ear.erb import erb_space
from spiketime.ear.fibres import DEAD_TIME_S
from spiketime.ear.haircell import HairCell
from spiketime.ear.nerve import Draw, Nerve
from spiketime.ear.presets import USUAL_NERVE, name_of
from spiketime.errors import InputError
from spiketime.models.channels import Channels, channels_of, checked_cfs
from spiketime.models.low_pitch.products import summary
from spiketime.readout.evidence import BIN_S, Evidence
from spiketime.readout.lags import LagModel
from spiketime.readout.model import Thresholds, Timing
from spiketime.sound.sound import Sound
from spiketime.sound.stereo import one_ear
from spiketime.spikes.analysis.rates import counts_by_step

RATE_HZ = 20_000.0
_COCHLEAR_DELAY_S = 4.7e-3  # a channel's at 1 kHz stands for all: the ear filter mutes lower ones
PAPER_COCHLEA = Cochlea(
    erb_space(80, 8000, 128), hair_cell=HairCell(method="euler"), ear_filter=True
)


@dataclass(frozen=True, kw_only=True)
class Sacf(LagModel):
    """Running autocorrelations of each channel's firing probability, averaged over channels.

    The defaults are the paper's. It reads the state at a sound's last sample, as `correlogram`
    does. `pitch` averages that state over the sound, as the paper does for noises, since a
    recording may end in silence. The paper's rule, the highest peak, often gives a subharmonic
    while the hair cell adapts, so `pitch` takes the shortest lag that is nearly as good.

    Parameters
    ----------
    nerve : {"meddis", "active", "zilany"} or Nerve
        Stages 1-5, at 20 kHz. Here "meddis" has the paper's ear filter. All but a `PoissonNerve`
        need `fibres`.
    cf_hz : array_like, optional
        By default 128 channels from 80 Hz to 8 kHz.
    time_constant_s : float
        Of the running autocorrelation, which sums over three times this.
    fibres : int, optional
        Draw this many fibres' spikes in each channel, in place of the paper's probabilities.
    cochlea, dead_time_s
        Superseded by `nerve` and `cf_hz`.
    """

    nerve: str | Nerve = USUAL_NERVE
    cf_hz: Any = None
    time_constant_s: float = 2.5e-3
    fibres: int | None = None
    cochlea: AnyCochlea = PAPER_COCHLEA
    dead_time_s: float = DEAD_TIME_S

    # Fitted: the first two to lie above white noise, and the others on recordings.
    thresholds = Thresholds(floor=0.05, chance=0.08, frame=0.25, octave_bonus=0.08, by_lag=True)
    _multiple_within: ClassVar[float] = 0.01

    def __post_init__(self) -> None:
        settle(
            self,
            dead_time_s=number("dead_time_s", self.dead_time_s, "s", at_least=0, at_most=0.1),
            time_constant_s=number(
                "time_constant_s", self.time_constant_s, "s", at_least=1 / RATE_HZ, at_most=0.1
            ),
            cf_hz=checked_cfs(self.cf_hz),
            fibres=None if self.fibres is None else whole("fibres", self.fibres),
        )
        nerve, cf_hz = self._channels
        if not (self.fibres or nerve.poisson_drive(cf_hz, RATE_HZ)):
            raise InputError(f"The {name_of(self.nerve)} nerve gives spikes only. Set fibres too.")

    @cached_property
    def name(self) -> str:
        """What tables and figures call the model."""
        return "sacf"

    @cached_property
    def rate_hz(self) -> float:
        """The paper's sample rate."""
        return RATE_HZ

    @cached_property
    def losses_db(self) -> tuple[float, ...]:
        """The hearing loss at each frequency of the ear's audiogram."""
        return self._channels.nerve.losses_db

    def correlogram(
        self, sound: Sound, *, max_lag_s: float = 1 / 60, seed: int = 0
    ) -> xr.DataArray:
        """Return each channel's autocorrelation at the last sample (Eq. 7), over (cf_hz, lag_s).

        The unit is (spikes/s) squared: the weights are scaled to sum to 1. The mean over `cf_hz`
        is the summary (Eq. 8).
        """
        sound = one_ear(sound)
        lags = round(number("max_lag_s", max_lag_s, "s", at_least=1 / RATE_HZ) * RATE_HZ)
        resampled = sound.resampled(RATE_HZ)
        needed = len(self._weights) + lags
        if len(resampled) < needed:
            raise InputError(
                f"The sound lasts {1e3 * sound.duration_s:.3g} ms. The correlogram needs "
                f"{1e3 * needed / RATE_HZ:.3g} ms."
            )
        rates_hz = next(self._rates_hz([resampled], seed))[-needed:].T
        earlier_hz = sliding_window_view(rates_hz[:, :-1], len(self._weights), axis=1)
        products = np.einsum("clk,ck->cl", earlier_hz, self._weights * rates_hz[:, lags:])
        coords = {"cf_hz": self._channels.cf_hz.copy(), "lag_s": np.arange(1, lags + 1) / RATE_HZ}
        return xr.DataArray(products[:, ::-1], coords=coords, name="correlogram")

    @cached_property
    def _channels(self) -> Channels:
        return channels_of(self, default_cf_hz(RATE_HZ))

    @property
    def _weights(self) -> Floats:
        """The weights of the samples that are summed, oldest first."""
        samples = self.time_constant_s * RATE_HZ
        weights = np.exp(np.arange(round(3 * samples), dtype=np.float64) / samples)
        return weights / weights.sum()

    def _rates_hz(self, pieces: Iterable[Sound], seed: int) -> Iterator[Floats]:
        """Yield stages 1-5 for each piece: spikes/s, shape (samples, channels)."""
        nerve, cf_hz = self._channels
        if self.fibres is None:
            drive = nerve.poisson_drive(cf_hz, RATE_HZ)
            assert drive
            # The paper's sum leaves out the spike's own step, which adds half a step on average.
            dead_time = DeadTime(len(cf_hz), drive.dead_time_s * RATE_HZ + 0.5)
            drives_hz = (drive.cochlea.drive_hz(piece.pascals).T for piece in pieces)
            return (dead_time.process(drive_hz, RATE_HZ) for drive_hz in drives_hz)
        fired = nerve.stream_trials(pieces, Draw(cf_hz, self.fibres, seed))
        hz_a_spike = np.float64(RATE_HZ / self.fibres)
        return (counts_by_step(spikes, 1 / RATE_HZ).T * hz_a_spike for spikes in fired)

    def listen(self, pieces: Iterable[Sound], pitches_hz: Floats, seed: int) -> Iterator[Evidence]:
        """Yield the summary autocorrelation, averaged over each bin."""
        first, last = np.rint(RATE_HZ / pitches_hz[[0, -1]]).astype(int)
        hop = round(BIN_S * RATE_HZ)
        smeared = np.convolve(self._weights, np.ones(hop) / hop)  # the state's mean over a bin
        weights = np.pad(smeared, (-len(smeared) % hop, 0)).reshape(-1, hop)  # a row for each bin
        history = weights.size - hop + last
        drive = self._channels.nerve.poisson_drive(self._channels.cf_hz, RATE_HZ)
        dead_time_s = drive.dead_time_s if drive else DEAD_TIME_S
        settling = math.ceil(20 * dead_time_s * RATE_HZ) + 1  # all fibres start ready
        silence = Sound(np.zeros(settling + history), RATE_HZ)

        heard_hz = self._rates_hz(itertools.chain([silence], pieces), seed)
        past_hz: np.ndarray = next(heard_hz)[settling:]
        for piece_hz in heard_hz:
            rates_hz = np.concatenate([past_hz, piece_hz], dtype=np.float32)
            past_hz = rates_hz[-history:]
            by_lag = summary(rates_hz, weights, last)
            yield Evidence(pitches_hz, by_lag[:, first - 1 :], zero_lag=by_lag[:, 0])

    def timing(self, low_hz: float, high_hz: float) -> Timing:
        """The summary is late by the cochlea's delay and its own time constant."""
        return Timing(
            shortest_s=BIN_S + 3 * self.time_constant_s + 1 / low_hz,
            latency_s=_COCHLEAR_DELAY_S + self.time_constant_s,
            periods_back=0.5,
        )

    def function(self, evidence: Evidence) -> Evidence:
        """Return how far the summary lies above its mean over the lags, as a fraction of that."""
        mean = np.maximum(evidence.by_pitch.mean(axis=-1), 1e-9)
        by_pitch = evidence.by_pitch / mean[..., None] - 1
        return Evidence(evidence.pitches_hz, by_pitch, zero_lag=evidence.zero_lag / mean - 1)
