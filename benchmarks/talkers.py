"""Both pitches of two recorded talkers, beside a cancellation of the waveform and public trackers.

    pip install essentia "basic-pitch[onnx]"  # a tracker that is not installed is left out
    python benchmarks/talkers.py FOLDER

FOLDER has the two sentences of PTDB-TUG, a woman's and a man's, which no constant of `two_pitches`
was chosen on. They are mixed at equal level, at six offsets. A frame counts if both talkers are
voiced, and is right if each F0 has one of two answers within 3 %. A tracker that gives more is
allowed its two strongest. The interval comes from drawing the six mixtures again, so it does not
cover other talkers.
"""

import importlib.util
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import spiketime as st

RATE_HZ = 20_000
LOW_HZ, HIGH_HZ = 80, 400
OFFSETS_S = np.arange(6) * 0.15 - 0.3
HOP_S = 0.01
SHORTER = 0.5  # the waveform's liking for short periods; fitted on the recordings that ours was


def talker(folder: Path, name: str) -> tuple[st.Sound, np.ndarray]:
    """Return a sentence from half a second before its first voiced frame, and its contour."""
    contour = pd.read_csv(folder / f"{name}.f0.csv")
    voiced_s = contour.time_s[contour.f0_hz > 0]
    time_s = np.arange(voiced_s.min() - 0.5, voiced_s.max() + 0.2, HOP_S)
    pascals = st.read_sound(folder / f"{name}.wav").resampled(RATE_HZ).pascals
    first = round(time_s[0] * RATE_HZ)
    sound = st.Sound(pascals[first : first + round(len(time_s) * HOP_S * RATE_HZ)], RATE_HZ)
    return sound.at_level(60), contour.f0_hz.values[
        abs(contour.time_s.values - time_s[:, None]).argmin(axis=1)
    ]


def by_circuit(circuit: str, sound: st.Sound, time_s: np.ndarray) -> np.ndarray:
    return np.array(
        [
            x.pitch_hz.sel(time_s=time_s, method="nearest")
            for x in st.two_pitch_tracks(sound, circuit)
        ]
    )


def by_waveform(sound: st.Sound, time_s: np.ndarray) -> np.ndarray:
    """Find the two delays whose comb filters leave least power in 30 ms (de Cheveigné 1993).

    As in our read-out, a shorter period is favoured, since every multiple cancels as well.
    """
    lags = np.arange(RATE_HZ // HIGH_HZ, RATE_HZ // LOW_HZ + 1)
    width = round(0.03 * RATE_HZ)
    padded = np.pad(sound.pascals, 4 * width)
    one, other = lags[:, None], lags[None]
    found = []
    for start in (
        np.round(time_s * RATE_HZ).astype(int) + 4 * width - width // 2 + lags.mean().astype(int)
    ):
        earlier = np.array([padded[start - k : start - k + width] for k in range(2 * lags[-1] + 1)])
        products = earlier @ earlier.T
        taps = ((1, 0), (-1, one), (-1, other), (1, one + other))
        left = sum(a * b * products[i, j] for a, i in taps for b, j in taps)
        best = (left * (one * other) ** SHORTER).argmin()
        found.append(RATE_HZ / lags[list(np.unravel_index(best, left.shape))])
    return np.transpose(found)


def by_essentia(name: str, sound: st.Sound, time_s: np.ndarray) -> np.ndarray:
    from essentia import standard

    tracker = getattr(standard, name)(minFrequency=LOW_HZ, maxFrequency=HIGH_HZ)
    samples = sound.resampled(44_100).pascals
    frames = tracker(np.float32(samples / abs(samples).max()))
    nearest = np.minimum(np.round(time_s * 44_100 / 128).astype(int), len(frames) - 1)
    return np.transpose([[*frames[k], np.nan, np.nan][:2] for k in nearest])


def by_basic_pitch(sound: st.Sound, time_s: np.ndarray) -> np.ndarray:
    from basic_pitch import inference, note_creation
    from basic_pitch.constants import FREQ_BINS_CONTOURS as BINS_HZ

    with tempfile.TemporaryDirectory() as folder:
        file = st.write_sound(sound, Path(folder, "mixture.wav"))
        salience = inference.run_inference(file, inference.ICASSP_2022_MODEL_PATH)["contour"]
    frames_s = note_creation.model_frames_to_time(len(salience))
    found = []
    for frame in abs(frames_s - time_s[:, None]).argmin(axis=1):
        hz, heights = st.peaks(BINS_HZ / 2 ** (1 / 36), salience[frame])  # a note peaks one bin up
        inside = (hz >= LOW_HZ) & (hz <= HIGH_HZ)
        found.append([*hz[inside][np.argsort(-heights[inside])], np.nan, np.nan][:2])
    return np.transpose(found)


def trackers() -> dict:
    known = {x: partial(by_circuit, x) for x in ("three-pathway", "cascade")}
    known["the waveform"] = by_waveform
    if importlib.util.find_spec("essentia"):
        known |= {x: partial(by_essentia, x) for x in ("MultiPitchKlapuri", "MultiPitchMelodia")}
    if importlib.util.find_spec("basic_pitch"):
        known["Basic Pitch"] = by_basic_pitch
    return known


def main(folder: Path) -> None:
    (woman, hers_hz), (man, his_hz) = (talker(folder, f"ptdb_{x}01_sa1") for x in "FM")
    mixtures = []
    for offset in np.round(OFFSETS_S / HOP_S).astype(int):
        moved = st.Sound(np.roll(man.pascals, round(offset * HOP_S * RATE_HZ)), RATE_HZ)
        count = min(len(hers_hz), len(his_hz))
        true_hz = np.sort([hers_hz[:count], np.roll(his_hz, offset)[:count]], axis=0)
        frames = np.flatnonzero(true_hz.all(axis=0))
        mixtures.append((st.mix(woman, moved), HOP_S * frames, true_hz[:, frames]))
    frames = np.array([len(time_s) for _, time_s, _ in mixtures])
    draws = np.random.default_rng(1).integers(len(frames), size=(2000, len(frames)))
    print(f"{frames.sum()} frames")

    for name, track in trackers().items():
        track(*mixtures[0][:2])  # to compile
        start = time.perf_counter()
        errors = [np.sort(track(sound, time_s), axis=0) / hz - 1 for sound, time_s, hz in mixtures]
        speed = sum(x.duration_s for x, *_ in mixtures) / (time.perf_counter() - start)
        right = np.array([(abs(each) < 0.03).all(axis=0).sum() for each in errors])
        low, high = np.percentile(100 * right[draws].sum(1) / frames[draws].sum(1), [2.5, 97.5])
        share = f"{100 * right.sum() / frames.sum():.0f} % ({low:.0f} to {high:.0f})"
        print(f"{name}: {share}; {speed:.1f} times real time", flush=True)

    for sound, hz in ((woman, hers_hz), (man, his_hz)):
        heard_hz = by_circuit("three-pathway", sound, HOP_S * np.flatnonzero(hz))
        print(f"Alone, a second voice in {100 * np.isfinite(heard_hz).all(axis=0).mean():.0f} %")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
