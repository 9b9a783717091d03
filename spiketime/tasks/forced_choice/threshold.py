"""A threshold from a forced choice."""

from __future__ import annotations

import inspect
import itertools
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from spiketime._base.aliases import Floats, Progress
from spiketime._base.arguments import given
from spiketime._base.checks import choice, number, row, settle, whole
from spiketime._base.files import PathLike
from spiketime._base.settings import OWN_PART, flattened, not_rerunnable
from spiketime.errors import InputError, SpiketimeWarning
from spiketime.jobs.crew import Crew, crew_of
from spiketime.readout.reader import HIGH_HZ, LOW_HZ
from spiketime.tasks.forced_choice import psychometric
from spiketime.tasks.forced_choice.booth import Booth, Stimulus, also_wanted_by
from spiketime.tasks.forced_choice.procedures import PROCEDURES
from spiketime.tasks.forced_choice.psychometric import Answers, Fit, Scale, d_prime_of
from spiketime.tasks.forced_choice.senses import Sense, sense_of

TRIALS = 25
LEAST_TRIALS = 6
_CURVE_POINTS = 101


def threshold(
    stimulus: Stimulus,
    values: ArrayLike,
    *,
    model: Any = "network",
    cue: str = "counts",
    method: str = "constant",
    trials: int = TRIALS,
    criterion: float = 1.0,
    rove_db: float = 0.0,
    internal_noise: float | None = None,
    cf_hz: ArrayLike | None = None,
    low_hz: float = LOW_HZ,
    high_hz: float = HIGH_HZ,
    seed: int = 1,
    jobs: int | None = None,
    scheduler: Any = None,
    journal: PathLike | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> xr.Dataset:
    """Seat a model in a forced choice between two intervals, and find its threshold.

    The observer sees what the model makes of each sound, and never the sound. It weighs counts
    with a linear discriminant, which it learns from other trials than those that it is scored on.

    Parameters
    ----------
    stimulus : callable
        ``stimulus(value, rng)`` returns a Sound or a Stereo. `value` is None in the reference
        interval, and each interval has its own NumPy generator. A further parameter named `shared`
        gets one that draws the same in both intervals of a trial, to rove a base frequency, and
        one named `trial` gets the trial's number, to go through your recordings.
    values : array_like
        Spaced evenly, or evenly on a log scale. They must span the threshold.
    model : str, PitchModel, Circuit, path or callable
        A pitch model; a circuit; "rate", for the nerve's counts alone; or a function from a sound
        to counts or a pitch, which is given a `seed` if it has one.
    cue : {"counts", "pitch"}
        Which interval differs, or which is higher? The value must raise the pitch. The counts are
        each channel's over the whole sound: the network's at `escape`, and a circuit's at `out`.
        Another pitch model gives its evidence. What has no pitch learns "higher" from its counts.
    method : {"constant", "adaptive"}
        Every value equally often, or four two-down one-up tracks that step along the values.
    trials : int
        At each value, or in each track.
    criterion : float
        The d' at threshold: 1 is 76 % right, 0.77 is 70.7 %, and 1.16 is 79.4 %.
    rove_db : float
        Each interval's level moves at random by up to this much either way.
    internal_noise : float, optional
        Noise on the decision, as a multiple of the scatter that it has without. By default that
        which was fitted for the model; a circuit or a model of your own has none.
    cf_hz : array_like, optional
        The channels. The network needs all of its own, so it counts those nearest to these.
    low_hz, high_hz : float
        The range of pitches that a pitch model may hear.
    seed, progress
        As in `pitch`.
    jobs, scheduler, journal
        As in `sweep`. A journal knows each sound by its samples, so you may edit the stimulus.
    **settings
        The model's own, such as `nerve`, `fibres` or a circuit's `parameters`.

    Returns
    -------
    Dataset
        `threshold`, and its 95 % interval from `low` to `high`: NaN, with a warning, unless the
        values bracket it. Over `value`: `d_prime`, its interval, the share `correct`, and `trials`.
        A perfect score counts as half an answer short, and its interval has no upper end.
        The fit is `fitted_d_prime`, and tracks are in `track_value` and `track_correct`.

    Examples
    --------
    >>> from spiketime import tone
    >>> def louder(step_db, rng):
    ...     return tone(1000, level_db=30 + (step_db or 0))
    >>> found = threshold(louder, [0.25, 1, 4, 16], model="rate", cf_hz=1000)
    >>> bool(0.25 < found.low < found.threshold < found.high < 16)
    True
    """
    test = Test(stimulus, values, method, trials, criterion, rove_db, seed)
    sense = sense_of(model, cue, low_hz, high_hz, **given(cf_hz=cf_hz), **settings)
    if internal_noise is not None:
        internal_noise = number("internal_noise", internal_noise, at_least=0)
    stays_here = jobs == 1 or (jobs is None and sense.is_quick)
    useful = 0 if stays_here else test.n_sounds
    own_part = sense.settings.get(OWN_PART, "")
    with crew_of(journal, jobs, scheduler, useful=useful, own_part=own_part) as crew:
        found, remarks = test.taken_by(sense, crew, internal_noise, progress)
    for remark in remarks:
        warnings.warn(remark, SpiketimeWarning, stacklevel=2)
    return found.assign_attrs(cue=cue)


@dataclass(frozen=True)
class Test:
    """A stimulus, and how it is played. Any sense can take it."""

    stimulus: Stimulus
    values: Any
    method: str = "constant"
    trials: int = TRIALS
    criterion: float = 1.0
    rove_db: float = 0.0
    seed: int = 1

    def __post_init__(self) -> None:
        _check_stimulus(self.stimulus)
        settle(
            self,
            values=row("values", self.values),
            method=choice("method", self.method, PROCEDURES),
            trials=whole("trials", self.trials, at_least=LEAST_TRIALS),
            criterion=number("criterion", self.criterion, at_least=0.3, at_most=2.5),
            rove_db=number("rove_db", self.rove_db, "dB", at_least=0, at_most=40),
            seed=whole("seed", self.seed, at_least=0),
        )
        if len(self.values) < 2:
            raise InputError(f"values has only {self.values[0]:g}. Give some on each side of it.")
        distinct, counts = np.unique(self.values, return_counts=True)
        if counts.max() > 1:
            raise InputError(f"values has {distinct[counts.argmax()]:g} twice. List each once.")

    @property
    def n_sounds(self) -> int:
        """How many sounds are played."""
        return PROCEDURES[self.method].n_sounds(self.trials, len(self.values))

    def taken_by(
        self, sense: Sense, crew: Crew, internal_noise: float | None, progress: Progress | None
    ) -> tuple[xr.Dataset, list[str]]:
        """Return what `threshold` does, and the warnings that go with it."""
        done = itertools.count(1)

        def played() -> None:
            if progress:
                progress(next(done) / self.n_sounds)

        noise = sense.fitted_noise if internal_noise is None else internal_noise
        booth = Booth(self.stimulus, self.values, sense, crew, self.rove_db, self.seed, played)
        answers = PROCEDURES[self.method].run(booth, self.trials, noise)
        fit = psychometric.fit(self.values, answers, self.criterion)

        remarks = list(booth.remarks)
        if 2 * booth.n_without_pitch > booth.n_heard:
            remarks.append(
                f"{sense.name} heard no pitch in {booth.n_without_pitch} of {booth.n_heard} "
                "sounds, and guessed. Check their level, and the range of pitches."
            )
        if fit.objection:
            remarks.append(f"No threshold at d' = {self.criterion:g}: {fit.objection}")
        about = {name: getattr(self, name) for name in ("method", "criterion", "rove_db", "seed")}
        found = _dataset(self.values, answers, fit, self.criterion)
        found.attrs = sense.settings | flattened(
            {"made_by": "threshold", "model": sense.name, "internal_noise": noise, **about}
            | not_rerunnable(getattr(self.stimulus, "__name__", "a stimulus"))
        )
        return found, remarks


def _check_stimulus(stimulus: object) -> None:
    try:
        signature = inspect.signature(stimulus)  # type: ignore[arg-type]
        signature.bind(None, None, **dict.fromkeys(also_wanted_by(stimulus)))  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise InputError(
            f"The stimulus is {getattr(stimulus, '__name__', type(stimulus).__name__)}. Give a "
            "function of (value, rng), or of (value, rng, shared), that returns a Sound."
        ) from None


def _dataset(values: Floats, answers: Answers, fit: Fit, criterion: float) -> xr.Dataset:
    low, high = psychometric.d_prime_interval(answers)
    found = xr.Dataset(
        {
            "threshold": fit.threshold,
            "low": fit.low,
            "high": fit.high,
            "d_prime": ("value", d_prime_of(answers.correct, answers.pairs)),
            "d_prime_low": ("value", low),
            "d_prime_high": ("value", high),
            "correct": ("value", answers.correct),
            "trials": ("value", answers.trials),
        },
        {"value": values},
    )
    if fit.curve:
        places = np.linspace(0, 1, _CURVE_POINTS)
        fitted = d_prime_of(fit.curve.correct(places, criterion), answers.pairs.max())
        found["fitted_d_prime"] = xr.DataArray(
            fitted, {"fitted_at": Scale.of(values).value(places)}
        )
    if answers.track_values is not None and answers.track_right is not None:
        found["track_value"] = ("track", "step"), answers.track_values
        found["track_correct"] = ("track", "step"), answers.track_right.astype(np.int8)
    return found
