"""Matching a spectrum with a template, at every pitch at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from spiketime._base.aliases import Floats
from spiketime.models.template.early import PER_OCTAVE, EarlyStage, inhibit
from spiketime.models.template.multiscale import multiscale
from spiketime.readout.evidence import BIN_S
from spiketime.sound.sound import Sound

_MARGIN = 6 * PER_OCTAVE  # channels of silence either side of the template


class Matcher:
    """A template's `weights` at distances `apart` from the fundamental, along an early stage."""

    def __init__(
        self, stage: EarlyStage, apart: Floats, weights: Floats, lowest_scale: float
    ) -> None:
        self.stage = stage
        self.apart = apart
        self.weights = weights
        self._scales = 2 ** np.arange(np.log2(lowest_scale), 3.01, 0.5)

    def spectra(self, pieces: Iterable[Sound]) -> Iterator[Floats]:
        """Yield the mean size of the inhibited response, shape (bins, channels)."""
        bank = self.stage.cochlea().stream(self.stage.rate_hz)
        hop = round(BIN_S * self.stage.rate_hz)
        for piece in pieces:
            sizes = abs(inhibit(bank.motion_pa(piece.pascals)))
            yield sizes.reshape(-1, hop, self.stage.channels).mean(axis=1)

    def matrix(self, pitches_hz: Floats) -> Floats:
        """Return the template and the network as one matrix, from channels to pitches."""
        sharpened = multiscale(np.pad(self.weights, _MARGIN), self._scales).sum(axis=0)
        places = self.apart[0] - _MARGIN + np.arange(len(sharpened))
        distances = PER_OCTAVE * np.log2(self.stage.cf_hz[:, None] / pitches_hz)
        # A tone spreads over a few channels, so it cannot reach the crest itself.
        of_a_tone = sharpened[abs(places) <= 1].mean()
        return np.interp(distances, places, sharpened, left=0, right=0) / (abs(of_a_tone) or 1)
