"""Periodicity pitch: the spectrum, matched with a learned template and sharpened."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from spiketime._base.checks import Floats, number, settle
from spiketime._compute.peaks import peaks
from spiketime.errors import InputError
from spiketime.models.template.early import PER_OCTAVE, EarlyStage, inhibit
from spiketime.models.template.learning import Template, default_template
from spiketime.models.template.multiscale import multiscale
from spiketime.readout.model import BIN_S, PitchModel

_MARGIN = 6 * PER_OCTAVE  # channels of silence either side of the template
_LONG_STAGE = EarlyStage(channels=151)
_TYPICAL_CF_HZ = 500.0  # its channel's delay stands for all


@dataclass(frozen=True, kw_only=True)
class Periodicity(PitchModel):
    """The template model of pitch. Its strength is the salience.

    That is the best match as a fraction of the match that a pure tone with the same total activity
    would give. Three defaults are ours; `EarlyStage()`, `equalise=False` and `lowest_scale=1` are
    as the paper has it.

    Parameters
    ----------
    template : Template, optional
        By default one is learned from 10 s of noise, when first needed.
    stage : EarlyStage
        The template fits any place along it. By default it reaches 7 kHz, not the paper's 3.6.
    equalise : bool
        Raise the template's ridges to nearly one height. As learned, the low ones weigh so much
        that high harmonics are heard an octave up.
    lowest_scale : float
        The multiscale network is summed from here to 8 cycles an octave. The default is fitted.
    """

    template: Template | None = None
    stage: EarlyStage = _LONG_STAGE
    equalise: bool = True
    lowest_scale: float = 0.5

    _threshold: ClassVar[tuple[float, float]] = (0.1, 0.01)
    _frame_threshold: ClassVar[float] = 0.14
    _octave_bonus: ClassVar[float] = 0.03

    def __post_init__(self) -> None:
        if not isinstance(self.template, Template | None):
            raise InputError("template is no Template. Give one from learn_template, or its file.")
        settle(
            self, lowest_scale=number("lowest_scale", self.lowest_scale, at_least=0.1, at_most=8)
        )
        if self.stage.rate_hz * BIN_S % 1:
            raise InputError(f"rate_hz={self.stage.rate_hz:g} does not fit 5 ms bins. Use 16000.")

    @property
    def name(self) -> str:
        return "template"

    @property
    def rate_hz(self) -> float:
        return self.stage.rate_hz

    def _weights(self) -> tuple[Floats, Floats]:
        return (self.template or default_template()).weights(self.equalise)

    def _spectra(self, pieces: Iterable[Floats]) -> Iterator[Floats]:
        """Yield the mean size of the inhibited response, shape (bins, channels)."""
        bank, hop = self.stage.cochlea().stream(self.rate_hz), round(BIN_S * self.rate_hz)
        for piece in pieces:
            yield abs(inhibit(bank.motion_pa(piece))).reshape(-1, hop, self.stage.channels).mean(1)

    def _matcher(self, pitches_hz: Floats) -> Floats:
        """Return the template and the network as one matrix, from channels to pitches."""
        apart, weights = self._weights()
        scales = 2 ** np.arange(np.log2(self.lowest_scale), 3.01, 0.5)
        sharpened = multiscale(np.pad(weights, _MARGIN), scales).sum(axis=0)
        places = apart[0] - _MARGIN + np.arange(len(sharpened))
        distances = PER_OCTAVE * np.log2(self.stage.cf_hz[:, None] / pitches_hz)
        # A tone spreads over a few channels, so it cannot reach the crest itself.
        of_a_tone = sharpened[abs(places) <= 1].mean()
        return np.interp(distances, places, sharpened, left=0, right=0) / (abs(of_a_tone) or 1)

    def _pitches_hz(self, low_hz: float, high_hz: float) -> Floats:
        first, last = PER_OCTAVE * np.log2(np.array([low_hz, high_hz]) / self.stage.cf_hz[0])
        return self.stage.cf_hz[0] * 2 ** (np.arange(np.floor(first) - 1, last + 2) / PER_OCTAVE)

    def _listen(self, pieces: Iterable[Floats], pitches_hz: Floats, seed: int) -> Iterator[Floats]:
        matcher = self._matcher(pitches_hz)
        for spectra in self._spectra(pieces):
            yield np.column_stack([spectra @ matcher, spectra.sum(axis=1)])

    def _function(self, evidence: Floats) -> Floats:
        return evidence[..., :-1] / np.maximum(evidence[..., -1:], 1e-12)

    def _candidates(self, pitches_hz: Floats, function: Floats) -> tuple[Floats, Floats, Floats]:
        hz, heights = peaks(pitches_hz, function)
        return hz, heights, np.clip(heights, 0, 1)

    def _latency_s(self, pitches_hz: Floats) -> Floats:
        typical = self.stage.cochlea(np.array([_TYPICAL_CF_HZ])).stream(self.rate_hz)
        return np.full(len(pitches_hz) + 1, typical.group_delay_s[0])

    def _shortest_s(self, low_hz: float) -> float:
        return 0.05  # such narrow filters take this long to resolve the harmonics of a low voice
