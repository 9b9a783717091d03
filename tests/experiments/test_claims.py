import re
from functools import cache
from pathlib import Path

import pytest
from spiketime.experiments.cheveigne1999 import fig4, fig8
from spiketime.experiments.kit.claims import judge

import spiketime as st

reproduce = cache(st.reproduce)
GALLERY = Path(__file__).parents[2] / "figures" / "README.md"
QUICK = {
    *st.list_experiments("cheveigne1999"),
    *(f"meddis1991/fig{n}" for n in (2, 3, 5, 6, 7, 8, 9, 13, 18)),
    *(f"cohen1995/fig{n}" for n in (2, 4, 7, 8, 11, 12, 15, 16, 17)),
}


def published_statuses(name):
    section = GALLERY.read_text(encoding="utf-8").split(f"`spiketime reproduce {name}`")[1]
    return re.findall(r"\| \**(reproduced|partial|differs)\b", section.split("\n#")[0])


@pytest.mark.parametrize(
    "name",
    [pytest.param(x, marks=[] if x in QUICK else pytest.mark.slow) for x in st.list_experiments()],
)
def test_statuses_are_those_in_the_gallery(name, tmp_path):
    done = reproduce(name)
    assert done.claims
    assert [claim.status for claim in done.claims] == published_statuses(name)
    assert all(bool(claim.reason) == (claim.status != "reproduced") for claim in done.claims)
    assert st.load(st.save(done.data, tmp_path / "a.nc")).equals(done.data)


def test_a_status_follows_the_data():
    data = reproduce("cheveigne1999/fig4").data
    assert next(fig4.claims(data)).status == "reproduced"
    assert next(fig4.claims(-data)).status == "differs"
    data = reproduce("cheveigne1999/fig8").data
    assert next(fig8.claims(data.assign(shift_pct=data.shift_pct * 0))).status == "reproduced"


def test_a_claim_holds_only_if_all_its_parts_do():
    assert judge("", "", "", [True, False], partly=True).status == "partial"
    assert judge("", "", "", [True, False]).status == "differs"
