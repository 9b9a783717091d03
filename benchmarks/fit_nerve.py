"""Fit the active ear's constants to part of the recordings, and print them.

    python benchmarks/fit_nerve.py FOLDER [STEPS]

FOLDER is as in likeness.py. The search starts from the present constants. It sees two thirds of the
sentence's fibres, the rows of the published tables that are marked `fitted`, and the textbook
ranges below. sentence.py and `spiketime reproduce physiology` report on the rest.
"""

import os
import sys
from dataclasses import replace

from timing import ONE_THREAD

os.environ.update(ONE_THREAD)  # before NumPy starts its threads

import likeness
import numpy as np
from scipy.optimize import approx_fprime, minimize
from scipy.special import expit, logit
from spiketime.experiments.physiology import protocols, recordings

from spiketime.ear.active.constants import (
    ABSOLUTE_REFRACTORY_S,
    CONSTANTS,
    RELATIVE_REFRACTORY_S,
    SPECIES,
)
from spiketime.ear.active.stream import ActiveStream, blueprint
from spiketime.ear.deadtime import DeadTime

SENTENCE_RATE_HZ = 20_000
BOUNDS = {
    "control_shift": (0, 3),
    "control_width": (1.5, 8),
    "control_hz": (50, 2000),
    "knee_db": (20, 36),
    "knee_tuning": (0, 4),
    "gain_tuning": (0, 2),
    "knee_slope": (-1, 1),
    "half_gain_hz": (200, 2000),
    "high_pass": (0.05, 5),
    "high_pass_slope": (-1, 1),
    "tail": (0.001, 0.3),
    "tail_slope": (-3, 0),
    "tail_centre": (0.2, 0.9),
    "tail_centre_slope": (-0.6, 0.3),
    "tail_damping": (0.3, 1.5),
    "bend_db": (5, 50),
    "unlocked_gain_db": (0, 25),
    "asymmetry": (1.5, 40),
    "sensitivity": (0.5, 40),
    "sensitivity_power": (0, 0.5),
    "release_power": (-0.3, 0.6),
    "release_hz": (20, 5000),
    "saturated_hz": (120, 400),
    "rapid_s": (0.5e-3, 20e-3),
    "offset_s": (0.5e-3, 0.3),
    "offset_share": (0, 1.5),
    "short_s": (10e-3, 0.2),
    "slow_s": (0.1, 2),
    "rapid_share": (0.05, 1),
    "slow_share": (0.05, 1),
    "cat.locking_hz": (2000, 8000),
    "chinchilla.locking_hz": (1500, 8000),
    "chinchilla.gain_db": (-12, 12),
    "chinchilla.middle_ear_hz": (50, 1500),
}


class Trial:
    """The ear with some constants changed."""

    def __init__(self, values):
        self.constants = replace(CONSTANTS, **{k: x for k, x in values.items() if "." not in k})
        self.species = dict(SPECIES)
        for key, value in {**values, "human.locking_hz": values["cat.locking_hz"]}.items():
            name, _, field = key.partition(".")
            if field:
                self.species[name] = replace(self.species[name], **{field: value})

    def ear(self, species, cf_hz, spontaneous_hz, q10=np.nan, rate_hz=protocols.RATE_HZ):
        species = self.species[species]
        cf_hz, spontaneous_hz = np.atleast_1d(cf_hz, spontaneous_hz)
        return blueprint(
            cf_hz=cf_hz.astype(float),
            q10=np.where(np.isnan(q10), species.q10(cf_hz), q10),
            loss_db=np.zeros(len(cf_hz)),
            spontaneous_hz=spontaneous_hz[None].astype(float),
            species=species,
            constants=self.constants,
            rate_hz=rate_hz,
        )

    def fibre(self, species, cf_hz, spontaneous_hz=50):
        """Return a fibre as the protocols take it, without the cost of labelled arrays."""
        ear = self.ear(species, cf_hz, spontaneous_hz)
        steps = np.array([ABSOLUTE_REFRACTORY_S, RELATIVE_REFRACTORY_S]) * ear.rate_hz

        def rate_hz(sound):
            drive_hz = ActiveStream(ear).drive_hz(sound.pascals)
            return DeadTime(1, *steps).process(drive_hz.T, ear.rate_hz)[:, 0]

        return rate_hz


class Sentence:
    """The fitted fibres at one level. Their squared residuals add up to 2 (1 - correlation)."""

    def __init__(self, folder, level_db):
        data = likeness.recorded(folder, level_db, fitted=True)
        self.fibres = data.fibres
        self.pascals = data.sound.resampled(SENTENCE_RATE_HZ).pascals
        self.theirs = {s: likeness.spectra(data.odd + data.even, s) for s in likeness.SMOOTHINGS_S}
        self.weight = 1 if level_db == 65 else 0.7

    def residuals(self, trial):
        known = self.fibres[["cf_hz", "spont_rate_hz", "q10"]].to_numpy().T
        ear = trial.ear("chinchilla", *known, SENTENCE_RATE_HZ)
        drives = [likeness.binned(ActiveStream(ear).drive_hz(x * self.pascals)) for x in (1, -1)]
        for smoothing_s, theirs in self.theirs.items():
            ours = np.array([likeness.spectra(each, smoothing_s) for each in drives])
            found, lags_s = np.array([likeness.best_lag(x, theirs) for x in ours]).swapaxes(0, 1)
            best = found.argmax(axis=0), np.arange(len(theirs))
            kept = 0.4 / smoothing_s > likeness.FREQUENCIES_HZ  # the smoothing leaves no more
            delay = np.exp(-2j * np.pi * lags_s[best][:, None] * likeness.FREQUENCIES_HZ[kept])
            difference = np.ascontiguousarray(ours[best][:, kept] * delay - theirs[:, kept])
            yield self.weight * difference.view(float).ravel()


def published(trial):
    """Yield the errors on the published tables, with weights of our choosing."""
    levels_db = [30, 50, 70]
    for point in recordings.johnson().query("fitted").itertuples():
        fibre = trial.fibre("cat", point.frequency_hz)
        ours = protocols.to_tones(fibre, point.frequency_hz, levels_db).vector_strength.max()
        yield 10 * (ours - point.vector_strength)

    points = recordings.palmer().query("fitted")
    for hz in (500, 1000, 2000, 3000):
        near = abs(np.log2(points["frequency_hz"] / hz)) < 0.25
        ours = protocols.to_tones(trial.fibre("chinchilla", hz), hz, 70).vector_strength
        yield 4 * (ours - points["vector_strength"][near].median())

    for _, series in recordings.peterson().query("fitted").groupby("series"):
        first = series.iloc[0]
        fibre = trial.fibre("cat", first["cf_hz"], first["spont_rate_hz"])
        levels_db, theirs = series[["level_db_spl", "vector_strength"]].to_numpy().T
        yield 2 * (protocols.aligned_locking(fibre, first["tone_hz"], levels_db, theirs) - theirs)

    fibres = recordings.chinchillas("normal").query("fitted and spont_rate_hz > 18")
    for hz in (1000, 4000):
        near = abs(np.log2(fibres["cf_hz"] / hz)) < 1
        ours = protocols.threshold_db(trial.fibre("chinchilla", hz, 60), hz, precision_db=1e-9)
        yield 0.1 * (ours - fibres["threshold_db_spl"][near].median())

    points = recordings.harris().query("fitted")
    conditions = points["masker_db_above_threshold"], points["gap_ms"] / 1e3
    fibre = trial.fibre("chinchilla", 2750)
    least_db = protocols.threshold_db(fibre, 2750, precision_db=1e-9)  # or the search sees steps
    ours = protocols.forward_masking(fibre, 2750, least_db, *conditions)
    yield 4 * (ours - points["relative_probe_response"].to_numpy())


def textbook(trial):
    """Yield how far the human ear strays from the ranges that are asked of it."""

    def beyond(value, low, high):
        return value - np.clip(value, low, high)

    for species, hz in (("human", 500), ("chinchilla", 1500), ("human", 6000)):
        rates_hz = protocols.to_tones(trial.fibre(species, hz, 60), hz).rate_hz
        start_db, end_db = (protocols.level_reaching(share, rates_hz) for share in (0.1, 0.9))
        yield 0.2 * beyond(start_db, 6, 15)
        yield 0.2 * beyond(end_db - start_db, 25, 36)
        yield 0.02 * beyond(rates_hz[-1], 170, 240)

        rates_hz = protocols.to_tones(trial.fibre(species, hz, 0.2), hz).rate_hz
        at_45_hz, at_70_hz, at_90_hz = np.interp([45, 70, 90], protocols.LEVELS_DB, rates_hz)
        yield np.log(at_45_hz / np.clip(at_45_hz, 15, 50))  # a threshold of 30 to 45 dB SPL
        yield np.log(at_90_hz / np.clip(at_90_hz, 100, 200))
        yield 10 * beyond(at_70_hz / at_90_hz, 0.5, 0.83)

    for hz in (4000, 8000):
        ear = trial.ear("chinchilla", hz, 50)
        motions = (ActiveStream(ear).motion_pa(protocols.tone(hz, db))[:, 0] for db in (40, 80))
        soft, loud = (protocols.amplitude_at(hz, motion) for motion in motions)
        yield 20 * beyond(20 * np.log10(loud / soft) / 40, 0.24, 0.34)


def fit_tuning():
    """Print the chinchilla's Q10, and the share of a loss that broadens it as noise does."""
    normal, exposed = (
        recordings.chinchillas(x).query("fitted") for x in ("normal", "noise_exposed")
    )
    law = np.polyfit(np.log10(normal["cf_hz"] / 1000), np.log10(normal["q10"]), 1)
    loss_db = exposed["threshold_db_spl"] - normal["threshold_db_spl"].median()
    broadening = np.polyval(law, np.log10(exposed["cf_hz"] / 1000)) - np.log10(exposed["q10"])
    # Four resonators lose 80 dB when they are ten times as wide.
    share = 80 * (broadening @ loss_db) / (loss_db @ loss_db)
    print(f"chinchilla.q10_at_1khz = {10 ** law[1]:.3g}\nchinchilla.q10_exponent = {law[0]:.3g}")
    print(f"outer_share = {share:.3g}")


def present(key):
    name, _, field = key.rpartition(".")
    return getattr(SPECIES[name] if name else CONSTANTS, field)


def main(folder, steps=30):
    fit_tuning()
    sentences = [Sentence(folder, level_db) for level_db in likeness.LEVELS_DB]
    low, high = np.array(list(BOUNDS.values()), float).T
    scaled = low > 0  # these are searched on a log scale

    def warped(values):
        return np.where(scaled, np.log(np.where(scaled, values, 1)), values)

    def values_at(place):
        """Return the constants at a place in a space that has no bounds."""
        along = warped(low) + expit(place) * (warped(high) - warped(low))
        return dict(zip(BOUNDS, np.where(scaled, np.exp(along), along).tolist(), strict=True))

    def parts(place):
        trial = Trial(values_at(place))
        heard = [each for sentence in sentences for each in sentence.residuals(trial)]
        return [np.hstack(list(part)) for part in (heard, published(trial), textbook(trial))]

    def report(place):
        costs = [f"{part @ part:.2f}" for part in parts(place)]
        print("Sentence, published and textbook:", *costs)
        print(", ".join(f"{k}={x:.3g}" for k, x in values_at(place).items()), flush=True)

    def cost(place):
        return sum(np.sum(part**2) for part in parts(place))

    along = (warped(list(map(present, BOUNDS))) - warped(low)) / (warped(high) - warped(low))
    start = logit(along.clip(0.02, 0.98))
    report(start)
    step = 1e-6  # so small that no best delay or level changes within it
    slopes = approx_fprime(start, lambda place: np.hstack(parts(place)), step)
    guess = np.linalg.inv(slopes.T @ slopes + 0.1 * np.eye(len(start)))
    options = {"maxiter": int(steps), "eps": step, "hess_inv0": (guess + guess.T) / 2}
    minimize(cost, start, method="BFGS", options=options, callback=report)


if __name__ == "__main__":
    main(*sys.argv[1:])
