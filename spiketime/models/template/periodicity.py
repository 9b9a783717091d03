"""Periodicity pitch: the spectrum, matched with a learned template and sharpened."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spiketime._base.aliases import Floats
from spiketime._base.checks import number, settle
from spiketime.errors import InputError
from spiketime.models.template.early import PER_OCTAVE, EarlyStage
from spiketime.models.template.learning import Template, default_template
from spiketime.models.template.matching import Matcher
from spiketime.readout.evidence import BIN_S, Evidence
from spiketime.readout.model import PitchModel, Thresholds, Timing
from spiketime.sound.sound import Sound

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

    # Fitted, as in `Spiking`.
    thresholds = Thresholds(floor=0.1, chance=0.01, frame=0.14, octave_bonus=0.03)

    def __post_init__(self) -> None:
        if not isinstance(self.template, Template | None):
            raise InputError("template is no Template. Give one from learn_template, or its file.")
        settle(
            self, lowest_scale=number("lowest_scale", self.lowest_scale, at_least=0.1, at_most=8)
        )
        if self.stage.rate_hz * BIN_S % 1:
            raise InputError(f"rate_hz={self.stage.rate_hz:g} does not fit 5 ms bins. Use 16000.")

    @cached_property
    def name(self) -> str:
        """What tables and figures call the model."""
        return "template"

    @cached_property
    def rate_hz(self) -> float:
        """The early stage's sample rate."""
        return self.stage.rate_hz

    def pitches_hz(self, low_hz: float, high_hz: float) -> Floats:
        """Return the pitches that put the template a whole number of channels along."""
        first, last = PER_OCTAVE * np.log2(np.array([low_hz, high_hz]) / self.stage.cf_hz[0])
        return self.stage.cf_hz[0] * 2 ** (np.arange(np.floor(first) - 1, last + 2) / PER_OCTAVE)

    def listen(self, pieces: Iterable[Sound], pitches_hz: Floats, seed: int) -> Iterator[Evidence]:
        """Yield each bin's match with the template, and its total activity as the scale."""
        matcher = matcher_of(self)
        matrix = matcher.matrix(pitches_hz)
        for spectra in matcher.spectra(pieces):
            yield Evidence(pitches_hz, spectra @ matrix, scale=spectra.sum(axis=1))

    def timing(self, low_hz: float, high_hz: float) -> Timing:
        """Such narrow filters take 50 ms to resolve the harmonics of a low voice."""
        typical = self.stage.cochlea(np.array([_TYPICAL_CF_HZ])).stream(self.rate_hz)
        return Timing(shortest_s=0.05, latency_s=typical.group_delay_s[0])


def matcher_of(model: Periodicity) -> Matcher:
    """Return a model's template, ready to be matched."""
    apart, weights = (model.template or default_template()).weights(model.equalise)
    return Matcher(model.stage, apart, weights, model.lowest_scale)
