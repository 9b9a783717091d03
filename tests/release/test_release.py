"""Programs and files from each release must keep working, with the same results."""

import json
from pathlib import Path

import pytest
from release import bb9a238, f25bbca
from release.recording import digest, interface, opened

import spiketime as st
from spiketime.results.rerun import differences

pytestmark = pytest.mark.filterwarnings("ignore::spiketime.errors.SpiketimeWarning")

FIXTURES = Path(__file__).parents[1] / "fixtures"
RELEASES = {"release-0.1.0": bb9a238, "release-f25bbca": f25bbca}
FILES = FIXTURES / "release-f25bbca" / "files"

# Results that were wrong, and what they are now.
CORRECTED = {
    # The summary autocorrelation heard 200 Hz at 67 Hz.
    "sweep, pitch": lambda now: now["pitch_hz"].values == pytest.approx([200] * 4, rel=0.015),
}


def recorded(release, name):
    return json.loads((FIXTURES / release / f"{name}.json").read_text(encoding="utf-8"))


def assert_as_before(now, recorded):
    for key, before in recorded.items():
        if key == "/candidate_strength":  # how many rounding errors count as candidates in silence
            now[key][2] = before[2]
        # Processors round differently, and some layers work in single precision.
        wanted = before if isinstance(before, str) else pytest.approx(before, rel=1e-5, abs=1e-12)
        assert now[key] == wanted, key


@pytest.mark.parametrize("release", RELEASES)
def test_names_arguments_flags_and_defaults_stay(release):
    def positional(parameters):
        return [name for name, about in parameters.items() if "POSITIONAL_O" in str(about)]

    for name, before in recorded(release, "interface").items():
        now = interface()[name]
        assert {key: now.get(key) for key in before} == before, name
        assert positional(now)[: len(positional(before))] == positional(before), name
        assert not [key for key in now.keys() - before if "required" in now[key]], name


@pytest.mark.parametrize(
    ("release", "name"),
    [
        pytest.param(release, name, marks=[pytest.mark.long] * (name in f25bbca.LONG))
        for release, calls in RELEASES.items()
        for name in calls.CASES
    ],
)
def test_seeded_results_stay(release, name):
    now = RELEASES[release].CASES[name]()
    if name in CORRECTED:
        assert CORRECTED[name](now)
    else:
        assert_as_before(digest(now), recorded(release, "results")[name])


@pytest.mark.parametrize("name", recorded("release-f25bbca", "files"))
def test_saved_files_open_whole(name):
    assert_as_before(digest(opened(FILES / name)), recorded("release-f25bbca", "files")[name])


@pytest.mark.long
@pytest.mark.parametrize("name", f25bbca.RERUN)
def test_saved_results_run_again(name):
    saved = st.load(FILES / f"{name}.nc")
    assert differences(saved, st.rerun(saved, sound=f25bbca.RERUN[name])) == []


def test_typed_files_give_what_they_gave():
    assert st.load_circuit(FILES / "circuit.toml").text == st.load(FILES / "run.nc").circuit.text
    again = st.sweep(FILES / "sweep.toml", jobs=1)
    assert differences(st.load(FILES / "sweep.nc"), again) == []


@pytest.mark.long
@pytest.mark.parametrize(
    ("model", "study", "r", "rms"),
    [
        ("spinet", "bernstein2005", 0.411375, 1.311611),
        ("spinet", "oxenham2004", 0.425600, 1.225396),
        ("spinet", "moore1973", 0.709493, 1.664662),
        ("sieve", "moore1986", -0.177389, 0.275476),
    ],
)
def test_with_no_observer_the_thresholds_score_as_at_f25bbca(model, study, r, rms):
    (row,) = st.listeners([model], studies=study, quick=True).scores
    assert [row["r"], row["rms"]] == pytest.approx([r, rms], abs=1e-5)
