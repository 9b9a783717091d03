"""Fit the read-out of the population's low pitch.

    python benchmarks/speech.py FOLDER
    python benchmarks/fit_population.py FOLDER

It uses that synthetic speech, synthetic notes and noises, Darwin's points, Moore's at 200 Hz, and
Shackleton & Carlyon's preferences at the fundamentals that are not scored. It uses no recording.
The spikes are drawn once, and only the read-out is run again.
"""

import itertools
import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import cma
import numpy as np
import pandas as pd
from recordings import contour_scores, in_noise
from scipy.optimize import least_squares
from spiketime.experiments.listeners import darwin, moore1985, shackleton1994, trials
from spiketime.experiments.listeners.scoring import published

import spiketime as st
from spiketime.readout.hearing import Hearing
from spiketime.readout.track import WINDOW_S, Tracker

USUAL = st.Population()
RNG = np.random.default_rng(0)
SEEDS = itertools.count(10**6)
SNRS_DB = (40, 0, -5)
MOST_FALSE_PCT = 11
GENERATIONS = 22
SPECTRA = ([1], [1, 2, 3], range(1, 11), [2, 3, 4, 5], [1, 3, 5, 7], [3, 4, 5], range(1, 7))


class Heard(NamedTuple):
    """The counts for one steady sound, and what is known of it."""

    total: st.Evidence
    range_hz: tuple[float, float]
    about: dict


class Replay(Tracker):
    """A tracker that sums each frame's bins once."""

    def remember(self, evidence):
        self.windows = []
        list(super()._functions(evidence))

    def _under_windows(self, evidence, starts):
        self.windows.append(super()._under_windows(evidence, starts))
        return self.windows[-1]

    def _functions(self, evidence):
        for frames in map(self._reader.model.function, self.windows):
            yield from (frames[index] for index in range(len(frames)))


def model_with(blur_pct=USUAL.blur_pct, tolerance_pct=USUAL.tolerance_pct, frame=None, **fitted):
    thresholds = replace(USUAL.thresholds, frame=frame or USUAL.thresholds.frame)
    own = {"constants": replace(USUAL.constants, **fitted), "thresholds": thresholds}
    return type("Trial", (st.Population,), own)(blur_pct=blur_pct, tolerance_pct=tolerance_pct)


def heard(sound, range_hz=(60, 2000), **about):
    return Heard(Hearing(sound, USUAL, *range_hz, next(SEEDS)).total(), range_hz, about)


def speech(folder):
    """Yield each voice at two of the noise levels."""
    conditions = itertools.cycle(SNRS_DB)
    for row in pd.read_csv(folder / "index.csv").itertuples():
        for snr_db in itertools.islice(conditions, 2):
            sound = in_noise(st.read_sound(folder / row.file), None, snr_db, next(SEEDS))
            sound = sound.at_level(RNG.triangular(45, 61, 80))
            hearing = Hearing(sound, USUAL, 60, 2000, next(SEEDS))
            tracker = Replay(hearing.reader, sound.duration_s, 0.01, WINDOW_S)
            tracker.remember(hearing.evidence(tracker.bins_needed))
            yield snr_db, tracker, pd.read_csv(folder / row.reference_csv)


def notes():
    """Yield notes of plain and of uneven spectra, vowels, and pure tones."""
    for index in range(480):
        f0_hz = 60 * (2000 / 60) ** RNG.uniform()
        ranks = np.array([n for n in SPECTRA[index % 7] if n * f0_hz < 9000])
        ranks = ranks if ranks[0] * f0_hz < 2000 else np.array([1, 2])
        levels_db = 60 - RNG.choice([0, 10, 20]) * np.log10(ranks)
        levels_db += RNG.normal(0, 6, len(ranks)) * (len(ranks) > 4)
        steady = {"duration_s": RNG.choice([0.15, 0.3]), "rate_hz": USUAL.rate_hz}
        if index % 4 == 0 and f0_hz < 800:
            sound = st.voice([f0_hz], RNG.choice(list("aeiou")), **steady)
        else:
            phase = RNG.choice(["sine", "random"])
            sound = st.harmonic_complex(
                f0_hz, ranks, level_db=levels_db, phase=phase, seed=index, **steady
            )
        level_db = RNG.uniform(50, 75)
        colour = RNG.choice(["white", "pink"])
        noise_db = level_db - RNG.choice([5, 5, 60])
        noise = st.noise(colour=colour, level_db=noise_db, seed=index, **steady)
        yield heard(st.mix(sound.at_level(level_db), noise), kind="note", true_hz=f0_hz)
    for hz in np.geomspace(60, 4400, 60):
        tone = st.tone(hz, level_db=RNG.uniform(40, 80), duration_s=0.2, rate_hz=USUAL.rate_hz)
        yield heard(tone, (60, 5000), kind="tone", true_hz=hz)


def residues():
    """Yield a few high harmonics with no fundamental, in quiet."""
    for _ in range(90):
        f0_hz = RNG.uniform(80, 400)
        lowest = RNG.integers(4, min(20, 4000 / f0_hz))
        ranks = range(lowest, lowest + RNG.integers(3, 8))
        like = {"level_db": RNG.uniform(45, 65), "duration_s": 0.2, "rate_hz": USUAL.rate_hz}
        yield heard(st.harmonic_complex(f0_hz, ranks, **like), kind="residue", true_hz=f0_hz)


def phases():
    """Yield Shackleton & Carlyon's bands in both phases, with the listeners' preference."""
    votes = published("shackleton1994_alt_phase_pref").query("f0_hz not in (125, 250)")
    means = votes.groupby(["region", "f0_hz"])["octave_preference_pct"].mean()
    for ((region, hz), preference_pct), pct in itertools.product(
        means.items(), trials.spread(8, 10)
    ):
        trial = shackleton1994.trial(next(SEEDS), region, hz, pct)
        free_hz = trial.true_hz / 2**1.5, trial.true_hz * 2**1.5
        about = {"true_hz": trial.true_hz, "group": f"{region} {hz}"}
        yield heard(trial.sound, free_hz, kind="alternating", wanted=preference_pct / 100, **about)
        if pct > 0:
            sine = shackleton1994.band(region, trial.true_hz, "sine", next(SEEDS))
            yield heard(sine, kind="sine", **about)


def mistuned():
    """Yield the trials of the two studies of a mistuned partial."""
    for n, pct, offset in itertools.product(range(1, 7), (1, 2, 3, 4, 6, 8), trials.spread(7, 4)):
        trial = moore1985.trial(0, moore1985.FITTED_HZ, n, pct, offset)
        yield heard(trial.sound, kind="moore", true_hz=trial.true_hz, harmonic=n, pct=pct)
    for pct, _ in itertools.product(darwin.grid(False)["mistuning_pct"], range(15)):
        yield heard(darwin.trial(0, pct, 0).sound, kind="darwin", true_hz=darwin.F0_HZ, pct=pct)


def answers(model, sounds, sifted=True):
    """Return a row for each steady sound, with its pitch over the true one as `ratio`."""
    rows = []
    for total, (low_hz, high_hz), about in sounds:
        function = model.function(total)
        found = np.array(model.candidates(function))
        hz, heights, strengths = found[:, (found[0] > 0.97 * low_hz) & (found[0] < 1.03 * high_hz)]
        chosen = model._read_out.chosen(hz, heights)
        heard_hz = model.choose(function, hz, heights)[1] if sifted else hz[chosen]
        rows.append(about | {"ratio": heard_hz / about["true_hz"], "strength": strengths[chosen]})
    return pd.DataFrame(rows)


def peak_scores(model, voices, sounds):
    """Return how often the right peak wins, in per cent."""
    frames = []
    for snr_db, tracker, reference in voices:
        tracker._reader.model = model
        track = tracker.follow([])
        frames.append({"snr_db": snr_db} | contour_scores(track["pitch_hz"], reference))
    frames = pd.DataFrame(frames).groupby("snr_db").mean()

    table = answers(model, sounds, sifted=False)
    at_f0 = abs(table["ratio"] - 1) < np.where(table["kind"] == "sine", 0.1, 0.05)
    scores = 100 * at_f0.groupby(table["kind"]).mean()
    table["vote"] = 1.0 * table["ratio"].between(1.7, 2.3) - table["ratio"].between(0.9, 1.1)
    table["neither"] = table["vote"] == 0
    groups = table.query("kind == 'alternating'").groupby("group")[["vote", "wanted", "neither"]]
    vote, wanted, neither = groups.mean().values.T
    scores["alternating"] = 100 - 50 * np.mean(abs(vote - wanted) + neither)
    scores["speech"] = frames["right"].mean()
    scores["false"] = (
        0.03 * frames["false"] + 1.5 * (frames["false"] - MOST_FALSE_PCT).clip(0)
    ).sum()
    return scores


def fit_peaks(voices, sounds):
    """Fit all that decides which peak wins, by CMA-ES on the logarithms."""
    worth = {"speech": 1, "note": 1.5, "alternating": 0.5, "sine": 0.3, "tone": 0.3, "moore": 0.5}
    worth = pd.Series(worth | {"darwin": 0.1, "residue": 0.5, "false": -1})
    names = ["rate_power", "periodicity_power", "shorter_power", "nearly", "drive_power"]
    names += ["coarse_pct", "fit_power"]
    fitted = USUAL.constants
    start = [*(getattr(fitted, x) for x in names), USUAL.blur_pct, USUAL.thresholds.frame]
    start = np.array([*start, *np.delete(fitted.profile, 1)])
    steps = np.array([0.15, 0.15, 0.3, 0.2, 0.2, 0.25, 0.3, 0.15, 0.1, 0.4, 0.4, 0.6])

    def values(x):
        *own, low, high, highest = map(float, start * np.exp(steps * x))
        profile = (low, 1.0, high, highest)
        return dict(zip([*names, "blur_pct", "frame"], own, strict=True), profile=profile)

    def scores(x):
        return peak_scores(model_with(**values(x)), voices, sounds)

    search = cma.CMAEvolutionStrategy(0 * steps, 1, {"seed": 1, "verbose": -9})
    for _ in range(GENERATIONS):
        tried = search.ask()
        search.tell(tried, [-scores(x) @ worth for x in tried])
        print(f"{-search.fit.fit[0]:.1f}", end=" ", flush=True)
    best = search.result.xfavorite
    print(values(best), scores(best).round(1).to_dict(), sep="\n", flush=True)
    return values(best)


def fit_sifting(others, sounds):
    """Fit the shifts that a mistuned partial gives, by least squares."""
    names = ["tolerance_pct", "top_harmonic", "rolloff", "dropping"]
    moore = moore1985.listeners()["pitch_shift_pct"].sel(f0_hz=moore1985.FITTED_HZ).to_series()

    def errors(logs):
        table = answers(model_with(**others, **dict(zip(names, np.exp(logs), strict=True))), sounds)
        table["shift"] = 100 * (table["ratio"] - 1)
        first = table.query("kind == 'moore'").groupby(["harmonic", "pct"])["shift"].median()
        second = table.query("kind == 'darwin'").groupby("pct")["shift"].median()
        pulls = darwin.pull(second.rename_axis("mistuning_pct").to_xarray())
        first = (first.rename_axis(moore.index.names) - moore).dropna()
        # Each of Darwin's points is the mean of two, and the two studies count alike.
        return np.append(first, np.sqrt(len(first) / 6) * (pulls - darwin.pull(darwin.listeners())))

    found = least_squares(errors, np.log([4, 4, 4, 4]), diff_step=0.02, max_nfev=20)
    print(dict(zip(names, np.exp(found.x).round(2), strict=True)), found.fun[:35].std())


if __name__ == "__main__":
    partials = list(mistuned())
    steady = [*notes(), *residues(), *phases(), *partials[::3]]
    fit_sifting(fit_peaks(list(speech(Path(sys.argv[1]))), steady), partials)
