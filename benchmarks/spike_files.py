"""Time the work on a recording of the usual size, and on one with ten times the trials."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import savemat
from timing import best, publish

import spiketime as st

CFS_HZ = st.erb_space(300, 8000, 20)
VOICE = st.voice([110, 150], "aei", duration_s=1.3)


def recording(trials: int) -> st.Spikes:
    cf_hz, polarity, trial = np.meshgrid(CFS_HZ, [1, -1], range(trials), indexing="ij")
    columns = {"cf_hz": cf_hz.ravel(), "polarity": polarity.ravel(), "trial": trial.ravel()}
    return st.fire_like(st.Spikes([], [], cf_hz.size, 1.8, columns=columns), VOICE)


def timed(spikes: st.Spikes, folder: Path) -> dict[str, float]:
    trains = [own.times_s for own in spikes.groups("cf_hz", "polarity", "trial").values()]
    rows = (f"{k}," + " ".join(map(str, own.round(5))) for k, own in enumerate(trains))
    (folder / "a.csv").write_text("\n".join(["trial,times_s", *rows]))
    savemat(folder / "a.mat", {"trials": np.array(trains, object)})
    st.write_spikes(spikes, folder / "b.csv")
    (folder / "c.csv").write_text((folder / "b.csv").read_text().partition("\n")[2])
    one_way = spikes.with_columns(polarity=None)
    jobs = {
        "Read a CSV file, a row a trial": lambda: st.read_spikes(folder / "a.csv"),
        "Read a CSV file, a row a spike": lambda: st.read_spikes(folder / "c.csv"),
        "The same, written by us": lambda: st.read_spikes(folder / "b.csv"),
        "The same, by `pandas.read_csv` alone": lambda: pd.read_csv(folder / "c.csv"),
        "Read a MATLAB file": lambda: st.read_spikes(folder / "a.mat", time_unit="s"),
        "Shuffled autocorrelogram": lambda: st.shuffled_autocorrelogram(spikes),
        "Pooled intervals over time": lambda: st.pooled_intervals(spikes),
        "Pitch track": lambda: st.pitch_track(spikes),
        "Raster, saved as PDF": lambda: st.plot.save(
            st.plot.raster_figure(one_way, VOICE), folder / "a.pdf"
        ),
    }
    return {name: best(job, 1)[0] for name, job in jobs.items()}


with tempfile.TemporaryDirectory() as scratch:
    usual, large = recording(25), recording(250)
    usual_s, large_s = timed(usual, Path(scratch)), timed(large, Path(scratch))
    print(f"The large PDF has {(Path(scratch) / 'a.pdf').stat().st_size / 1e6:.2f} MB")
rows = [
    [x, f"{usual_s[x]:.2f} s", f"{large_s[x]:.2f} s", f"{large_s[x] / usual_s[x]:.1f}"]
    for x in usual_s
]
publish("recordings", ["Work", f"{len(usual):,} spikes", f"{len(large):,} spikes", "Ratio"], rows)
