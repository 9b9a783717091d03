"""Products of channels' rates with their own past, summed over the channels.

This is a matrix product of which only a band is wanted, so BLAS would waste a quarter of its work.
Single precision halves the time; no error builds up, since each bin is summed afresh.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._compute.kernel import kernel
from spiketime._compute.simd import BYTES, load, store
from spiketime._compute.threads import in_parts

_LANES = BYTES // 4
# So many earlier samples meet so many present ones at once, which just fills the registers.
_EARLIER = 3 * _LANES
_PRESENT = 4
_MARGIN = _EARLIER + _PRESENT  # lags outside the band, which are computed and thrown away

_inlined = kernel(forceinline=True)


def summary(rates_hz: np.ndarray, weights: np.ndarray, n_lags: int) -> Floats:
    """Return each bin's weighted products at lags 1 to `n_lags`.

    `rates_hz` is float32, over (samples, channels). `weights` has a row for each bin that is
    summed, oldest first. The first `n_lags` samples, and all but one of those bins, are history.
    """
    reach, hop = weights.shape
    assert hop % _PRESENT == 0
    n_bins = (len(rates_hz) - n_lags) // hop
    shares = np.zeros((n_bins, reach, n_lags + 2 * _MARGIN), np.float32)
    work = partial(_add_bins, rates_hz, _strips(rates_hz), weights.astype(np.float32), shares)
    in_parts(work, n_bins, cost_ns=rates_hz.size * n_lags / 40)
    by_age = [shares[age : n_bins - reach + 1 + age, age, _MARGIN:-_MARGIN] for age in range(reach)]
    return np.array(by_age, np.float64).sum(axis=0)[:, ::-1]


@kernel()
def _strips(rates_hz: np.ndarray) -> np.ndarray:
    """Return the rates over (strips of time, channels, samples in a strip)."""
    n_samples, n_channels = rates_hz.shape
    strips = np.empty((n_samples // _EARLIER + 1, n_channels, _EARLIER), np.float32)
    strips[-1] = 0
    for n in range(n_samples):
        strip, place = strips[n // _EARLIER], np.uint64(n % _EARLIER)
        for channel in range(n_channels):
            strip[channel, place] = rates_hz[n, channel]
    return strips


@_inlined
def _three(array: np.ndarray, at: int) -> Any:
    return load(array, at), load(array, at + _LANES), load(array, at + 2 * _LANES)


@_inlined
def _plus(total: Any, values: Any, factor: float) -> Any:
    return (
        total[0] + values[0] * factor,
        total[1] + values[1] * factor,
        total[2] + values[2] * factor,
    )


@_inlined
def _products(strip: np.ndarray, rates_hz: np.ndarray, now: int, zeros: Any) -> Any:
    """Return the sums over channels of a strip times each of four samples from `now`."""
    n = np.uint64(now)
    a = b = c = d = zeros
    for channel in range(len(strip)):
        earlier = _three(strip, channel * _EARLIER)
        a = _plus(a, earlier, rates_hz[n, channel])
        b = _plus(b, earlier, rates_hz[n + np.uint64(1), channel])
        c = _plus(c, earlier, rates_hz[n + np.uint64(2), channel])
        d = _plus(d, earlier, rates_hz[n + np.uint64(3), channel])
    return a, b, c, d


@kernel()
def _add_bins(
    rates_hz: np.ndarray,
    strips: np.ndarray,
    weights: np.ndarray,
    shares: np.ndarray,
    first: int,
    stop: int,
) -> None:
    """Add some bins' products to their `shares`, under each row of weights, longest lag first."""
    reach, hop = weights.shape
    width = shares.shape[2]
    n_lags = width - 2 * _MARGIN
    zeros = _three(np.zeros(_EARLIER, np.float32), 0)
    for index in range(first, stop):
        for offset in range(0, hop, _PRESENT):
            oldest = index * hop + offset
            now = oldest + n_lags
            for strip in range(oldest // _EARLIER, (now + _PRESENT - 2) // _EARLIER + 1):
                products = _products(strips[strip], rates_hz, now, zeros)
                for step in range(_PRESENT):
                    column = _MARGIN + strip * _EARLIER - oldest - step
                    for age in range(reach):
                        at = (index * reach + age) * width + column
                        sums = _plus(
                            _three(shares, at), products[step], weights[age, offset + step]
                        )
                        for part in range(3):
                            store(shares, at + part * _LANES, sums[part])
