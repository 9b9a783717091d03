from functools import cache

import pytest
from spiketime.experiments.cheveigne1999 import fig4, fig8

import spiketime as st
from spiketime.lab.claims import judge

reproduce = cache(st.reproduce)
NOT_REPRODUCED = {
    "fig4": ["partial"],
    "fig8": ["differs"],
    "fig9": ["partial"],
    "excitatory": ["differs"],
}


@pytest.mark.parametrize("name", st.list_experiments("cheveigne1999"))
def test_statuses_are_as_published(name, tmp_path):
    done = reproduce(name)
    others = [claim.status for claim in done.claims if claim.status != "reproduced"]
    assert done.claims
    assert others == NOT_REPRODUCED.get(name.split("/")[1], [])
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
