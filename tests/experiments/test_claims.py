import re
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from spiketime.experiments.cheveigne1999 import fig4, fig8
from spiketime.experiments.grossberg1996.percepts import Heard, continued, grouped
from spiketime.experiments.grossberg1996.stimuli import FIG8, in_silence

import spiketime as st

reproduce = cache(st.reproduce)
GALLERY = Path(__file__).parents[2] / "figures" / "README.md"
QUICK = {
    *(f"cheveigne1999/{x}" for x in ("overview", "fig2", "fig4", "fig5", "fig8", "valleys")),
    *(f"meddis1991/fig{n}" for n in (2, 3, 6, 8, 9, 13, 18)),
    *(f"cohen1995/fig{n}" for n in (2, 4, 7, 8, 12, 16, 17)),
}


def published(name=None):
    """Return the control, the seeds and the status of the gallery's claims."""
    page = GALLERY.read_text(encoding="utf-8")
    if name:
        page = page.split(f"`spiketime reproduce {name}`")[1].split("\n#")[0]
    row = r"\| ([^|]+) \| (\d+ of \d+|not random) \| \**(reproduced|partial|differs|check)\b"
    return re.findall(row, page)


@pytest.mark.parametrize(
    "name",
    [pytest.param(x, marks=[] if x in QUICK else pytest.mark.slow) for x in st.list_experiments()],
)
def test_statuses_are_those_in_the_gallery(name, tmp_path):
    done = reproduce(name)
    assert done.claims
    for claim, (_, seeds, status) in zip(done.claims, published(name), strict=True):
        if status == "reproduced" or seeds in ("5 of 5", "not random"):
            assert claim.status == status
        elif seeds == "0 of 5":
            assert claim.status != "reproduced"
    assert st.load(st.save(done.data, tmp_path / "a.nc")).equals(done.data)


def test_whatever_the_gallery_reproduces_has_a_failing_control_on_every_seed():
    reproduced = [row for row in published() if row[2] == "reproduced"]
    assert reproduced
    assert all(control.endswith("(fails)") for control, _, _ in reproduced)
    assert {seeds for _, seeds, _ in reproduced} == {"5 of 5", "not random"}


def test_a_status_follows_the_data():
    data = reproduce("cheveigne1999/fig4").data
    assert next(fig4.claims(data)).status == "reproduced"
    assert next(fig4.claims(data.assign(shift_pct=-data.shift_pct))).status == "differs"
    data = reproduce("cheveigne1999/fig8").data
    no_cascade = data.shift_pct.where(data.circuit != "cascade", 0)
    assert next(fig8.claims(data.assign(shift_pct=no_cascade))).status == "reproduced"
    assert next(fig8.claims(data.assign(shift_pct=0 * no_cascade))).control_passed


def test_random_claims_are_tallied_and_others_are_run_only_twice():
    assert st.reproduce("cheveigne1999/fig2", seeds=3).claims[0].seeds == "3 of 3"
    assert st.reproduce("cohen1995/fig4", seeds=10**6).claims[0].seeds == "not random"


def test_a_tone_goes_on_through_noise_and_not_through_silence():
    joint = st.Artstream.named("joint")
    in_noise, silent = (Heard(x, joint, 1, [7]) for x in (FIG8["c"], in_silence(FIG8["c"])))
    assert continued(in_noise) > 0 > continued(silent)
    assert np.sign(grouped(silent)) == 1  # which is why the share alone is no test
