"""The summary autocorrelation model of Meddis & Hewitt (1991), all eight stages."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import xarray as xr
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from spiketime._base.checks import Floats, number, settle, whole
from spiketime.ear.cochlea import Cochlea
from spiketime.ear.deadtime import DeadTime
from spiketime.ear.erb import erb_space
from spiketime.ear.fibres import DEAD_TIME_S
from spiketime.ear.haircell import HairCell
from spiketime.ear.nerves import OURS, check_nerve, spikes_of
from spiketime.errors import InputError
from spiketime.readout.model import BIN_S, LagModel
from spiketime.sound.sound import Sound
from spiketime.spikes.analysis import counts_by_step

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
    cochlea : Cochlea
        Stages 1-4, at 20 kHz.
    dead_time_s : float
        Stage 5.
    time_constant_s : float
        Of the running autocorrelation, which sums over three times this.
    fibres : int, optional
        Draw this many fibres' spikes in each channel, in place of the paper's probabilities.
    nerve : {"meddis", "zilany"}
        As in `Spiking`; the second needs `fibres`.
    """

    cochlea: Cochlea = PAPER_COCHLEA
    dead_time_s: float = DEAD_TIME_S
    time_constant_s: float = 2.5e-3
    fibres: int | None = None
    nerve: str = OURS

    _threshold: ClassVar[tuple[float, float]] = (0.05, 0.08)
    _multiple_within: ClassVar[float] = 0.01

    def __post_init__(self) -> None:
        settle(
            self,
            dead_time_s=number("dead_time_s", self.dead_time_s, "s", at_least=0, at_most=0.1),
            time_constant_s=number(
                "time_constant_s", self.time_constant_s, "s", at_least=1 / RATE_HZ, at_most=0.1
            ),
            fibres=None if self.fibres is None else whole("fibres", self.fibres),
        )
        check_nerve(self.nerve, self.dead_time_s)
        if self.nerve != OURS and not self.fibres:
            raise InputError(f"The {self.nerve} nerve gives spikes only. Set fibres too.")

    @property
    def name(self) -> str:
        return "sacf"

    @property
    def rate_hz(self) -> float:
        return RATE_HZ

    def correlogram(
        self, sound: Sound, *, max_lag_s: float = 1 / 60, seed: int = 0
    ) -> xr.DataArray:
        """Return each channel's autocorrelation at the last sample (Eq. 7), over (cf_hz, lag_s).

        The unit is (spikes/s) squared: the weights are scaled to sum to 1. The mean over `cf_hz`
        is the summary (Eq. 8).
        """
        lags = round(number("max_lag_s", max_lag_s, "s", at_least=1 / RATE_HZ) * RATE_HZ)
        pascals, needed = sound.resampled(RATE_HZ).pascals, len(self._weights) + lags
        if len(pascals) < needed:
            raise InputError(
                f"The sound lasts {1e3 * sound.duration_s:.3g} ms. The correlogram needs "
                f"{1e3 * needed / RATE_HZ:.3g} ms."
            )
        rates_hz = next(self._rates_hz([pascals], seed))[-needed:].T
        earlier_hz = sliding_window_view(rates_hz[:, :-1], len(self._weights), axis=1)
        products = np.einsum("clk,ck->cl", earlier_hz, self._weights * rates_hz[:, lags:])
        cf_hz = self.cochlea.stream(RATE_HZ).cf_hz
        coords = {"cf_hz": cf_hz, "lag_s": np.arange(1, lags + 1) / RATE_HZ}
        return xr.DataArray(products[:, ::-1], coords=coords, name="correlogram")

    @property
    def _weights(self) -> Floats:
        """The weights of the samples that are summed, oldest first."""
        samples = self.time_constant_s * RATE_HZ
        weights = np.exp(np.arange(round(3 * samples), dtype=np.float64) / samples)
        return weights / weights.sum()

    def _rates_hz(self, pieces: Iterable[Floats], seed: int) -> Iterator[Floats]:
        """Yield stages 1-5 for each piece: spikes/s, shape (samples, channels)."""
        if self.fibres is None:
            ear = self.cochlea.stream(RATE_HZ)
            # The paper's sum leaves out the spike's own step, which adds half a step on average.
            dead_time = DeadTime(len(ear.cf_hz), self.dead_time_s * RATE_HZ + 0.5)
            return (dead_time.process(ear.drive_hz(piece).T, RATE_HZ) for piece in pieces)
        cells: dict[str, Any] = {x: getattr(self, x) for x in ("nerve", "fibres", "dead_time_s")}
        fired, scale = (
            spikes_of(pieces, RATE_HZ, self.cochlea, seed=seed, **cells),
            RATE_HZ / self.fibres,
        )
        return (counts_by_step(spikes, 1 / RATE_HZ).T * np.float64(scale) for spikes in fired)

    def _listen(self, pieces: Iterable[Floats], pitches_hz: Floats, seed: int) -> Iterator[Floats]:
        first, last = np.rint(RATE_HZ / pitches_hz[[0, -1]]).astype(int)
        hop = round(BIN_S * RATE_HZ)
        weights: Any = np.convolve(self._weights, np.ones(hop) / hop)  # the state's mean over a bin
        weights = np.pad(weights, (-len(weights) % hop, 0)).reshape(-1, hop)  # a row for each bin
        history = weights.size - hop + last
        settling = math.ceil(20 * self.dead_time_s * RATE_HZ) + 1  # all fibres start ready
        heard_hz = self._rates_hz(itertools.chain([np.zeros(settling + history)], pieces), seed)
        past_hz: np.ndarray = next(heard_hz)[settling:]
        for piece_hz in heard_hz:
            rates_hz = np.concatenate([past_hz, piece_hz], dtype=np.float32)
            past_hz = rates_hz[-history:]
            rows = _summary(rates_hz, weights, last)
            yield np.column_stack([rows[:, first - 1 :], rows[:, 0]])

    def _function(self, evidence: Floats) -> Floats:
        return evidence / np.maximum(evidence[..., :-1].mean(axis=-1, keepdims=True), 1e-9) - 1

    def _latency_s(self, pitches_hz: Floats) -> Floats:
        return _COCHLEAR_DELAY_S + self.time_constant_s + np.append(0.5 / pitches_hz, 0)

    def _shortest_s(self, low_hz: float) -> float:
        return BIN_S + 3 * self.time_constant_s + 1 / low_hz


def _summary(rates_hz: np.ndarray, weights: np.ndarray, n_lags: int) -> Floats:
    """Return each bin's weighted products at lags 1 to `n_lags`, summed over channels.

    A sum over channels is a matrix product, of a bin's samples with those before them. The lags are
    its diagonals. The first `n_lags` samples, and all but one bin of `weights`, are history.
    Single precision halves the time; no error builds up, since each bin is summed afresh.
    """
    (reach, hop), n_bins = weights.shape, (len(rates_hz) - n_lags) // weights.shape[1]
    products, weights = np.empty((hop, hop + n_lags), np.float32), weights.astype(np.float32)
    diagonals = as_strided(products, (hop, n_lags), (4 * (hop + n_lags + 1), 4))
    shares = np.empty((n_bins, reach, n_lags))
    for index, share in enumerate(shares):
        recent_hz = rates_hz[index * hop : (index + 1) * hop + n_lags]
        np.matmul(recent_hz[n_lags:], recent_hz.T, out=products)
        np.matmul(weights, diagonals, out=share)
    total = np.sum([shares[age : n_bins - reach + 1 + age, age] for age in range(reach)], axis=0)
    return np.asarray(total[:, ::-1])
