"""Score every model on recordings with a known pitch.

    python benchmarks/recordings.py FOLDER [MODEL...]

FOLDER holds `index.csv`, with the columns `file` and either `nominal_hz` (a note) or
`reference_csv` (a contour: `time_s`, `f0_hz`, where 0 is unvoiced).
"""

import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import spiketime as st
from spiketime.models.named import MODELS


def cents(hz: np.ndarray, reference_hz: np.ndarray) -> np.ndarray:
    return 1200 * np.log2(hz / reference_hz)


def in_noise(sound: st.Sound, noise: st.Sound | None, snr_db: float, seed: int) -> st.Sound:
    """Add a noise, by default pink. The ratio is of the levels over the whole clip."""
    if noise is None:
        like = {"duration_s": sound.duration_s, "rate_hz": sound.rate_hz}
        noise = st.noise(colour="pink", seed=seed, **like)
    samples = noise.resampled(sound.rate_hz).pascals
    start = np.random.default_rng(seed).integers(len(samples))
    looped = st.Sound(np.resize(np.roll(samples, -start), len(sound)), sound.rate_hz)
    return st.mix(sound, looped.at_level(sound.level_db - snr_db)).at_level(sound.level_db)


def contour_scores(track_hz, reference: pd.DataFrame) -> dict[str, float]:
    """Compare each reference frame with the nearest frame of the track, in per cent."""
    hz = track_hz.sel(time_s=reference.time_s.values, method="nearest").values
    voiced = reference.f0_hz.values > 0
    return {
        "right": 100 * np.mean(abs(cents(hz[voiced], reference.f0_hz.values[voiced])) <= 50),
        "missed": 100 * np.mean(np.isnan(hz[voiced])),
        "false": 100 * np.mean(np.isfinite(hz[~voiced])),
    }


def main(folder: Path, models: list[str]) -> None:
    index = pd.read_csv(folder / "index.csv")
    notes, contours = index.dropna(subset="nominal_hz"), index.dropna(subset="reference_csv")
    for model in models:
        heard_hz = [
            st.pitch(st.AudioFile(folder / x), model).pitch_hz or np.nan for x in notes.file
        ]
        errors = cents(np.array(heard_hz), notes.nominal_hz.values)
        start, scores = time.perf_counter(), {}
        for row in contours.itertuples():
            track = st.pitch_track(st.AudioFile(folder / row.file), model)
            scores[row.file] = contour_scores(
                track.pitch_hz, pd.read_csv(folder / row.reference_csv)
            )
        speed = contours.duration_s.sum() / (time.perf_counter() - start)
        table = pd.DataFrame(scores).T
        table.loc["mean"] = table.mean()
        print(f"{model}: {np.sum(abs(errors) <= 50)} of {len(notes)} notes; cents {errors.round()}")
        print(f"{table.round(1)}\ntracks at {speed:.1f} times real time\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:] or [x for x in MODELS if x != "binaural"])
