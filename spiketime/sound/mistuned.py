"""A series of partials, one of which is mistuned, in the literature's contexts."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats
from spiketime._base.checks import choice, number, numbers, row, settle, whole
from spiketime._base.settings import field_names, nested, rebuilt
from spiketime.errors import InputError
from spiketime.sound.audibility import Audibility, threshold_db
from spiketime.sound.editing import join, mix, silence
from spiketime.sound.noise import noise
from spiketime.sound.sound import MAX_LEVEL_DB, Sound, below_nyquist
from spiketime.sound.tones import PHASES, harmonic_complex, stretched

MISTUNINGS_PCT = (-8, -4, -2, -1, -0.5, 0, 0.5, 1, 2, 4, 8)
_NOISE_TOP_HZ = 8000.0


@dataclass(frozen=True, kw_only=True)
class MistunedComplex:
    """A complex with one mistuned partial: the stimulus of `mistuned`.

    The defaults are de Cheveigné's (1999).

    Parameters
    ----------
    partial, f0_hz, n_partials
        Which of how many harmonics of what fundamental is mistuned.
    level_db : float
        Of each partial, in dB SPL. Assumed: the paper gives no level.
    phase : str
        The partials' phases, as in `harmonic_complex`; "random" is one fixed draw.
    inverted : bool
        Reverse the sound's polarity.
    duration_s, rate_hz, ramp_s : float
        As in `partials`.
    omit : sequence of int, optional
        Harmonics to leave out.
    gap : int
        Leave out so many on each side of the partial.
    shift_hz, stretch_pct : float
        Shift or stretch the series, as in `harmonic_complex`. The partial is mistuned from its
        place in that series.
    jitter_pct : float
        Move each other partial at random, by up to so many per cent of F0 either way.
    add_back : bool
        Add an in-tune partial beside the mistuned one.
    lead_s : float
        The partial starts this much before the rest, which lengthens the sound.
    partial_level_db : float, optional
        The partial's own level.
    noise_db : float, optional
        Add pink noise up to 8 kHz, at this overall level in dB SPL.

    Examples
    --------
    >>> MistunedComplex(partial=4, shift_hz=30, gap=1).frequency_hz([0, 4])
    array([830. , 863.2])
    """

    partial: int = 5
    f0_hz: float = 200.0
    n_partials: int = 16
    level_db: float = 40.0
    phase: str = "sine"
    inverted: bool = False
    duration_s: float = 0.1
    rate_hz: float = 100_000.0
    ramp_s: float = 0.0
    omit: Sequence[int] | None = None
    gap: int = 0
    shift_hz: float = 0.0
    stretch_pct: float = 0.0
    jitter_pct: float = 0.0
    add_back: bool = False
    lead_s: float = 0.0
    partial_level_db: float | None = None
    noise_db: float | None = None

    def __post_init__(self) -> None:
        for name in ("partial", "n_partials"):
            settle(self, **{name: whole(name, getattr(self, name))})
        for name in ("f0_hz", "rate_hz"):
            settle(self, **{name: number(name, getattr(self, name), "Hz", above=0)})
        for name in ("duration_s", "ramp_s", "lead_s"):
            settle(self, **{name: number(name, getattr(self, name), "s", at_least=0)})
        for name in ("level_db", "partial_level_db", "noise_db"):
            if name == "level_db" or getattr(self, name) is not None:
                settle(self, **{name: number(name, getattr(self, name), at_most=MAX_LEVEL_DB)})
        settle(
            self,
            gap=whole("gap", self.gap, at_least=0),
            shift_hz=number("shift_hz", self.shift_hz, "Hz", above=-self.f0_hz / 2),
            stretch_pct=number("stretch_pct", self.stretch_pct, at_least=-20, at_most=20),
            jitter_pct=number("jitter_pct", self.jitter_pct, at_least=0, at_most=50),
        )
        choice("phase", self.phase, PHASES)
        if self.add_back not in (True, False):
            raise InputError(f"add_back={self.add_back!r} is neither. Give true or false.")
        for rank in (self.partial, self.n_partials):
            below_nyquist(f"Partial {rank}", self._in_series_hz(rank), self.rate_hz)
        if self.partial > self.n_partials:
            raise InputError(
                f"partial={self.partial} is not among the {self.n_partials} partials. "
                "Choose a lower one, or add partials."
            )
        settle(self, omit=self._checked_omissions())

    @property
    def nominal_hz(self) -> float:
        """The partial's frequency when it is in tune."""
        return float(self._in_series_hz(self.partial))

    @property
    def is_random(self) -> bool:
        """Whether the sound depends on its seed, and so changes from trial to trial."""
        return bool(self.jitter_pct) or self.noise_db is not None

    def frequency_hz(self, mistuning_pct: ArrayLike) -> Floats:
        """Return the partial's true frequency."""
        return self.nominal_hz * (1 + numbers("mistuning_pct", mistuning_pct) / 100)

    def others_hz(self, seed: int = 0) -> dict[int, float]:
        """Return the frequency of each other partial, by its harmonic number."""
        ranks = np.arange(1, self.n_partials + 1)
        jitters = np.random.default_rng(seed).uniform(-1, 1, len(ranks)) * self.jitter_pct / 100
        moved_hz = self._in_series_hz(ranks) + self.f0_hz * jitters
        is_kept = (abs(ranks - self.partial) > self.gap) & ~np.isin(ranks, self.omit or ())
        return dict(zip(ranks[is_kept].tolist(), moved_hz[is_kept].tolist(), strict=True))

    def sound(
        self,
        mistuning_pct: float,
        *,
        alone: bool = False,
        rate_hz: float | None = None,
        seed: int = 0,
    ) -> Sound:
        """Return the complex, or the partial `alone`; at a lower rate, the partials that fit.

        The seed fixes the jitter and the noise.
        """
        if rate_hz is not None:
            rate_hz = number("rate_hz", rate_hz, "Hz", at_least=0)
        rate_hz = rate_hz or self.rate_hz
        own = {self.partial: float(self.frequency_hz(mistuning_pct))}
        others = {n: hz for n, hz in self.others_hz(seed).items() if hz < rate_hz / 2 and not alone}
        own_db = self.level_db if self.partial_level_db is None else self.partial_level_db

        def tones(hz: Mapping[int, float], own_db: float, duration_s: float) -> Sound:
            ranks = sorted(hz)
            return harmonic_complex(
                self.f0_hz,
                ranks,
                level_db=[own_db if n == self.partial else self.level_db for n in ranks],
                mistuning_pct={n: 100 * (hz[n] / (n * self.f0_hz) - 1) for n in ranks},
                phase=self.phase,
                duration_s=duration_s,
                rate_hz=rate_hz,
                ramp_s=self.ramp_s,
                seed=0,
            )

        if self.lead_s:
            early = [tones(own, own_db, self.lead_s + self.duration_s)]
            rest = [tones(others, own_db, self.duration_s)] if others else []
        else:
            early = []
            rest = [tones(own | others, own_db, self.duration_s)]
        if self.add_back and not alone:
            rest.append(tones({self.partial: self.nominal_hz}, self.level_db, self.duration_s))
        if self.lead_s:
            rest = [join(silence(duration_s=self.lead_s, rate_hz=rate_hz), each) for each in rest]
        sound = mix(*early, *rest)
        if self.noise_db is not None and not alone:
            sound = mix(sound, self._noise(self.noise_db, sound, seed))
        return Sound(-sound.pascals, rate_hz) if self.inverted else sound

    def _noise(self, level_db: float, like: Sound, seed: int) -> Sound:
        return noise(
            colour="pink",
            high_hz=min(_NOISE_TOP_HZ, 0.45 * like.rate_hz),
            level_db=level_db,
            duration_s=like.duration_s,
            rate_hz=like.rate_hz,
            ramp_s=self.ramp_s,
            seed=seed,
        )

    def _in_series_hz(self, ranks: ArrayLike) -> Floats:
        return self.f0_hz * stretched(ranks, self.stretch_pct) + self.shift_hz

    def _checked_omissions(self) -> tuple[int, ...] | None:
        if self.omit is None or not np.size(self.omit):
            return None
        ranks = row("omit", self.omit, at_least=1, at_most=self.n_partials).tolist()
        if self.partial in ranks:
            raise InputError(f"omit names {self.partial}, the mistuned partial. Name others.")
        return tuple(sorted({whole("omit", rank) for rank in ranks}))


STIMULUS_FIELDS = field_names(MistunedComplex)


def parted(settings: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return those of a user's keywords that are the stimulus's, and the others."""
    stimulus = {name: x for name, x in settings.items() if name in STIMULUS_FIELDS}
    return stimulus, {name: x for name, x in settings.items() if name not in stimulus}


def is_its_own(match_hz: ArrayLike, partial_hz: ArrayLike, others_hz: ArrayLike) -> np.ndarray:
    """Return whether matches lie nearer to the partial than to the others (their last axis)."""
    from_others_hz = abs(np.expand_dims(match_hz, -1) - others_hz)
    return np.asarray(
        abs(np.subtract(match_hz, partial_hz)) < from_others_hz.min(-1, initial=np.inf)
    )


def partial_audibility(tones: MistunedComplex, losses_db: Sequence[float]) -> Audibility:
    """Return how far the mistuned partial is above an ear's threshold."""
    level_db = tones.level_db if tones.partial_level_db is None else tones.partial_level_db
    return Audibility(level_db - threshold_db(tones.nominal_hz), losses_db)


def stimulus_in(data: xr.Dataset) -> MistunedComplex:
    """Return the stimulus of a result of `mistuned`."""
    return rebuilt(MistunedComplex, nested({k: x for k, x in data.attrs.items() if "." not in k}))


def context_in_words(changes: str) -> str:
    """Say what some fields of a complex, given as JSON, do to it."""
    words = {
        "gap": "{} left out on each side",
        "level_db": "at {:g} dB SPL",
        "f0_hz": "F0 of {:g} Hz",
        "noise_db": "in {:g} dB SPL of noise",
        "shift_hz": "series shifted by {:g} Hz",
        "stretch_pct": "series stretched by {:g} %",
        "jitter_pct": "others jittered by {:g} %",
    }
    fields = json.loads(changes)
    words["add_back"] = "partial added back" if fields.get("add_back") else "nothing added back"
    return ", ".join(words[name].format(value) for name, value in fields.items()) or "as usual"


def checked_mistunings(mistuning_pct: ArrayLike) -> Floats:
    """Return a row of mistunings, each of which comes once."""
    mistunings = row("mistuning_pct", mistuning_pct, at_least=-50, at_most=50)
    if len(set(mistunings)) < len(mistunings):
        raise InputError(f"mistuning_pct={mistunings.tolist()} repeats a value. List each once.")
    return mistunings


def key_of(seed: int, mistuning_pct: float) -> list[int]:
    """Return a NumPy seed that belongs to one mistuning."""
    return [seed, int(np.float64(mistuning_pct + 0.0).view(np.uint64))]  # + 0.0 makes -0.0 into 0.0


def draw_of(seed: int, trial: int) -> int:
    """Return the seed of a trial's jitter and noise, which all mistunings and models share."""
    return int(np.random.default_rng([seed, trial]).integers(2**32))
