from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import spiketime as st
from spiketime.results.rerun import differences
from spiketime.search import setting, verdicts
from spiketime.search.classes import leaders_of

THREE = st.load_circuit("three-pathway").text
SMALL = {"trials": 6, "fibres": 40}


def edited(name, old, new):
    assert old in THREE
    return st.parse_circuit(THREE.replace(old, new), name=name)


def by_name(data, variable):
    return dict(zip(data.name.values, data[variable].values.tolist(), strict=True))


def test_the_papers_circuits_get_the_verdicts_that_their_shifts_imply():
    data = st.explore(["cascade", "cancellation", "conjunction", "three-pathway"])
    by_name = data.swap_dims(rank="name")
    assert data.name[0] == "three-pathway"
    assert data.verdict.values.tolist() == ["survives", "fails", "fails", "fails"]
    assert by_name.outcome.sel(
        name="cancellation", criterion=["pitch", "sign"]
    ).values.tolist() == [
        "pass",
        "fail",
    ]
    assert by_name.trials.sel(name=["three-pathway", "conjunction"]).values.tolist() == [160, 10]


def test_a_class_holds_complements_idle_pathways_and_near_copies():
    off = '{ from = "nerve", delay = "2*T0", window = "0" },\n]'
    rare = '{ from = "nerve", delay = "2*T0", window = "10 us", failure = 0.99 },\n]'
    circuits = [
        edited("idle", "\n]", off),
        edited("near", "\n]", rare),
        edited("wide", 'window0 = "50 us"', 'window0 = "150 us"'),
        *("three-pathway", "excitatory"),
    ]
    data = st.explore(circuits, trials=20)
    classes, twins = by_name(data, "class_number"), by_name(data, "same_as_rank")
    assert {x for x in classes if classes[x] != classes["three-pathway"]} == {"wide"}
    assert {x for x in twins if twins[x] != twins["three-pathway"]} == {"wide", "near"}
    assert set(data.name[data.smallest].values) == {"three-pathway", "wide"}


def test_curves_are_parted_by_a_difference_and_not_by_noise():
    rng = np.random.default_rng(0)
    curves = rng.normal(0, 1, (60, 11, 100))  # the standard error is 0.1
    curves[30:, 3] += 1.5
    assert leaders_of(curves) == [0] * 30 + [30] * 30


def test_small_steps_do_not_chain_into_one_class():
    noise = np.random.default_rng(0).normal(0, 1, (11, 100))
    curves = noise + 0.1 * np.arange(10)[:, None, None]
    assert leaders_of(curves) == [0, 0, 0, 3, 3, 3, 6, 6, 6, 9]


def test_a_survivor_must_pass_again_on_fresh_spikes_and_more_strictly_among_many(monkeypatch):
    tests = []

    def passes_only_once(lone_pct, shifts_pct, partial, confidence):
        tests.append((shifts_pct, confidence))
        return {"sign": "pass" if len(tests) <= 2 else "fail"}

    monkeypatch.setattr(verdicts, "judge", passes_only_once)
    monkeypatch.setattr("spiketime.search.explore._FALSE_SURVIVORS", 1e-4)
    data = st.explore(["three-pathway", "cancellation"], **SMALL)
    assert data.verdict.values.tolist() == ["survives"] * 2
    assert data.class_verdict.values.tolist() == ["fails"] * 2
    assert data.class_misses.values.tolist() == ["sign"] * 2
    assert [confidence for _, confidence in tests] == [0.999] * 2 + [1 - 1e-4 / 2] * 2
    assert len({shifts.tobytes() for shifts, _ in tests}) == 4


@pytest.mark.long
def test_the_papers_circuit_survives_on_several_partials_and_peaks_later_on_low_ones(cli):
    printed = cli.json("explore", "three-pathway", "cascade", "--partial", "1,2,3,4,5")
    assert [row["verdict"] for row in printed["classes"]] == ["survives", "fails"]
    curves = printed["classes"][0]["curves"]
    peaks = [printed["mistuning_pct"][np.argmax(each["shift_pct"])] for each in curves]
    assert peaks[:3] == [8, 8, 4]
    assert peaks[4] in (2, 4)


def test_listeners_points_rank_the_circuit_that_made_them_first(simulated_points, tmp_path):
    maker = edited("maker", 'window0 = "50 us"', 'window0 = "100 us"')
    circuits = ["cancellation", "conjunction", edited("thin", '0 = "50', '0 = "20'), maker]
    data = st.explore(circuits, points=simulated_points, trials=30)
    assert data.name.values[:2].tolist() == ["maker", "thin"]
    assert data.k[0] == pytest.approx(9, rel=0.1)
    assert data.fresh_rms_pct[0] < 0.15 < data.baseline_rms_pct / 5
    path = st.save(data, tmp_path / "a.nc")
    assert differences(st.load(path), st.rerun(path)) == []


def test_the_command_gives_each_class_by_its_smallest_circuit(cli):
    printed = cli.json("explore", "three-pathway", "cascade", "excitatory", "--trials", 8)
    members = [row["members"] for row in printed["classes"]]
    assert members == [["three-pathway", "excitatory"], ["cascade"]]
    assert len(printed["circuits"]) == 3
    saved = sorted(each.name for each in Path("results/explore-classes").iterdir())
    assert saved == ["01-three-pathway.toml", "02-cascade.toml"]
    assert not list(Path("results").glob("*.journal"))


def test_a_released_search_is_still_drawn():
    data = st.explore(["three-pathway", "cascade"], **SMALL)
    released = data.drop_vars([x for x in data if "class" in x] + ["smallest", "same_as_rank"])
    titles = [ax.get_title("left") for ax in st.plot.explore_figure(released).axes]
    assert sum(title.startswith("Class") for title in titles) == 2


def test_an_interrupted_search_goes_on_from_its_journal(tmp_path, monkeypatch):
    circuits = ["three-pathway", "cascade"]
    whole = st.explore(circuits, **SMALL)
    ran = []
    job = setting.in_papers_model
    monkeypatch.setattr(setting, "in_papers_model", lambda *x: ran.append(1) or job(*x))

    def interrupt(fraction):
        if fraction:
            raise KeyboardInterrupt

    journal = tmp_path / "a.journal"
    with pytest.raises(KeyboardInterrupt):
        st.explore(circuits, journal=journal, progress=interrupt, **SMALL)
    xr.testing.assert_identical(st.explore(circuits, journal=journal, **SMALL), whole)
    assert len(ran) == 2  # the search once, and the confirmation once
    assert not st.explore(circuits, journal=journal, seed=2, **SMALL).equals(whole)


@pytest.mark.long
def test_processes_and_dask_give_the_same_search():
    circuits = st.topologies(gates=1, pathways=2)
    alone = st.explore(circuits, **SMALL)
    xr.testing.assert_identical(st.explore(circuits, jobs=2, **SMALL), alone)
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        xr.testing.assert_identical(st.explore(circuits, scheduler=client, **SMALL), alone)


@pytest.mark.long
def test_a_membrane_is_explored_beside_ideal_gates():
    data = st.explore(["membrane", "cancellation"], trials=4, tau_stride=5)
    at_4 = by_name(data.sel(mistuning_pct=4), "shift_pct")
    assert abs(at_4["cancellation"]) < 2 < 6 < at_4["membrane"]


@pytest.mark.long
def test_the_population_is_judged_on_the_size_and_in_contexts():
    data = st.explore(["cancellation", "three-pathway"], model="population", trials=4)
    best = data.isel(rank=0)
    assert best.name == "three-pathway"
    assert best.criterion.values[4:].tolist() == ["size", "gap", "shifted", "add_back"]
    assert 0.6 < best.shift_pct.sel(mistuning_pct=4) < 2.4
    assert best.context_shift_pct.sel(context="gap") > 0.6
    assert best.context_shift_pct.sel(context="add_back") < 0.3
    assert data.outcome.sel(rank=2, criterion="size") != "pass"
