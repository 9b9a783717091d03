"""Naming both vowels of a pair."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from spiketime._base.aliases import Floats
from spiketime._base.checks import choice
from spiketime._base.files import PathLike
from spiketime._compute.threads import serial_products
from spiketime.errors import InputError
from spiketime.models.low_pitch.spiking import spiking_channels
from spiketime.models.voices.constants import OWN
from spiketime.models.voices.reading import Reader
from spiketime.models.voices.spiking import HIGH_HZ, LOW_HZ, USUAL_CIRCUIT, Pools, spiking_with
from spiketime.network.circuit import Circuit
from spiketime.sound.sound import Sound

CUES = ("cancellation", "autocorrelation", "rates")


class VowelListener:
    """Learns single vowels from their spikes, and then names both vowels of a pair.

    A vowel's template is the cancellation array's output at delays up to 4.5 ms, in bands of CF.
    The first vowel is the best match. The second is the best match to what the first leaves
    unexplained, both in the whole and once the stronger voice is cancelled as in `two_pitches`.
    The matching is a read-out, and a forced choice of two different vowels.

    Parameters
    ----------
    examples : dict
        For each vowel's name, some Sounds of it alone, best at several pitches.
    circuit, low_hz, high_hz, **settings
        As in `two_pitches`.
    cue : {"cancellation", "autocorrelation", "rates"}
        The other two cancel nothing. Their templates are the summary autocorrelation, or each
        channel's count.
    seed : int
        Fixes the examples' spikes.

    Examples
    --------
    >>> from spiketime import mix, voice
    >>> examples = {x: [voice(110, x, duration_s=0.15)] for x in "aiu"}
    >>> pair = mix(voice(100, "i", duration_s=0.2), voice(106, "a", duration_s=0.2))
    >>> sorted(VowelListener(examples).names(pair))
    ['a', 'i']
    """

    def __init__(
        self,
        examples: Mapping[str, Sequence[Sound]],
        circuit: Circuit | PathLike = USUAL_CIRCUIT,
        *,
        cue: str = CUES[0],
        low_hz: float = LOW_HZ,
        high_hz: float = HIGH_HZ,
        seed: int = 1,
        **settings: Any,
    ) -> None:
        self._model = spiking_with(circuit, settings)
        self._cue = choice("cue", cue, CUES)
        self._range_hz = low_hz, high_hz
        is_listed = isinstance(examples, Mapping) and len(examples) > 1
        if not is_listed or any(isinstance(x, Sound) or not len(x) for x in examples.values()):
            raise InputError('Give examples of two vowels or more, as in {"a": [one, other], ...}.')
        self._names = list(examples)
        means = [
            np.mean([self._learnt(x, seed + k) for k, x in enumerate(own)], axis=0)
            for own in examples.values()
        ]
        self._templates = np.array([_unit(each) for each in means])

    @serial_products
    def names(self, sound: Sound, *, seed: int = 1) -> tuple[str, str]:
        """Return the names of the two vowels that a sound most likely holds, the likelier first."""
        pools = self._pools(sound, seed)
        counts = self._counts(pools)
        pattern = self._pattern(counts)
        first = (self._templates @ pattern).argmax()
        if self._cue == "cancellation":
            pattern = pattern + OWN.left_weight * self._left(pools, counts.sum(axis=0))
        known = self._templates[first]
        matches = np.array([_unit(x - (x @ known) * known) @ pattern for x in self._templates])
        matches[first] = -np.inf
        return self._names[first], self._names[matches.argmax()]

    def _pools(self, sound: Sound, seed: int) -> Pools:
        if not isinstance(sound, Sound):
            raise InputError(f"Got a {type(sound).__name__}. Give a Sound.")
        pools = Pools(sound, self._model, *self._range_hz, seed)
        if pools.hearing and pools.hearing.audibility.is_inaudible:
            raise InputError("The sound is too faint to hear, so it has no vowel. Raise its level.")
        return pools

    def _learnt(self, example: Sound, seed: int) -> Floats:
        return self._pattern(self._counts(self._pools(example, seed)))

    def _counts(self, pools: Pools) -> Floats:
        """Return each channel's spikes, or each band's output against the delay."""
        if self._cue == "rates":
            parts = pools.stretches(pools.whole())
            return np.asarray(sum(np.bincount(x.channels, minlength=x.n_channels) for x in parts))
        return pools.total(None, self._bands)

    def _left(self, pools: Pools, plain: Floats) -> Floats:
        """Return the pattern without the stronger voice."""
        reader = Reader(self._model.dt_s, pools.low_hz, pools.high_hz)
        stronger_hz = reader.stronger(plain).best_hz
        if np.isnan(stronger_hz):
            return np.zeros(self._templates.shape[1])
        return self._pattern(reader.left(stronger_hz, partial(pools.total, groups=self._bands))[0])

    @property
    def _bands(self) -> int:
        """As many as divide the channels evenly. The summary autocorrelation is of all at once."""
        n_channels = len(spiking_channels(self._model).cf_hz)
        most = OWN.bands if self._cue == "cancellation" else 1
        return max(count for count in range(1, most + 1) if not n_channels % count)

    def _pattern(self, counts: Floats) -> Floats:
        if self._cue == "rates":
            return _unit(counts - counts.mean())
        smooth = gaussian_filter1d(counts, 1, mode="nearest")
        brief = smooth[:, 1 : round(OWN.timbre_s / self._model.dt_s)]
        return _unit(brief - brief.mean(axis=1, keepdims=True))


def _unit(pattern: Any) -> Floats:
    return np.asarray(np.ravel(pattern) / max(np.linalg.norm(pattern), 1e-9))
