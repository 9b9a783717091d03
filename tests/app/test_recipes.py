"""What the view inside a network does, with no browser."""

import io
import subprocess
import sys
import zipfile

import pytest

import spiketime as st
from spiketime.app import surgery
from spiketime.app.controls import Parameters
from spiketime.app.folder import Folder
from spiketime.app.recipe import Call, Recipe
from spiketime.app.sounds import Sounds
from spiketime.app.words import in_page_words
from spiketime.app.work import SupersededError


def recipe_for(name, tmp_path, lesions=(), probes=()):
    circuit = st.parse_circuit(surgery.operated(st.load_circuit(name), lesions, probes), name=name)
    sounds = Sounds(Folder(tmp_path), lambda: None)
    sounds.suit(circuit)
    return Recipe(
        circuit=circuit, sound=sounds.sound_for(circuit), options=sounds.options_for(circuit)
    )


@pytest.mark.parametrize("name", st.list_circuits())
def test_every_lesion_silences_its_own_pathways_alone(name):
    circuit = st.load_circuit(name)
    before = {x.key: x for gate in circuit.gates.values() for x in (*gate.inputs, *gate.pathways)}
    for label, place in surgery.lesions_of(circuit).items():
        gates = st.parse_circuit(surgery.operated(circuit, [label], [])).gates
        after = [x for gate in gates.values() for x in (*gate.inputs, *gate.pathways)]
        changed = [x for x in after if x != before[x.key]]
        wanted = [x.key for x in gates[place].inputs] if place in gates else [place]
        assert [x.key for x in changed] == wanted
        assert all("0" in (x.weight.text, x.window.text) for x in changed)


@pytest.mark.parametrize("name", st.list_circuits())
def test_every_slider_moves_its_own_default(name):
    circuit, sliders = st.load_circuit(name), Parameters(lambda _: None)
    sliders.follow(circuit, afresh=True)
    for slider in sliders.view:
        slider.value += slider.step
    moved = st.parse_circuit(surgery.with_values(circuit.text, sliders.changed()))
    raised = {x for x, before in circuit.defaults.items() if moved.defaults[x] > before}
    assert raised == set(sliders.changed())
    assert len(raised) == len(sliders.view)


def test_a_cancelled_run_stops_at_its_first_report(tmp_path):
    reports = []

    def cancelled(fraction):
        reports.append(fraction)
        raise SupersededError

    recipe = recipe_for("membrane", tmp_path, probes=["out: v"])
    recipe.options.update(fibres=5)
    with pytest.raises(SupersededError):
        recipe.run(cancelled)
    assert len(reports) == 1
    assert reports[0] < 1


@pytest.mark.long
@pytest.mark.parametrize("name", st.list_circuits())
def test_every_shipped_circuit_fires_on_its_usual_sound(name, tmp_path):
    probes = list(surgery.probes_of(st.load_circuit(name)))[:1]
    seen = recipe_for(name, tmp_path, probes=probes).run(lambda _: None)
    assert len(seen.result.passed())
    panels = st.plot.overview_figure(seen).axes
    assert len(panels) >= 1 + len(seen.result.circuit.gates) + len(probes)


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "lesion"), [("unreliable", "veto from nerve to out at T0"), ("binaural", "twin")]
)
def test_the_brian2_script_counts_what_the_page_showed(name, lesion, tmp_path):
    assert lesion in surgery.lesions_of(st.load_circuit(name))
    recipe = recipe_for(name, tmp_path, [lesion])
    recipe.options.update(fibres=30, **{"channels": 3} if name == "binaural" else {})
    seen = recipe.run(lambda _: None)
    zipfile.ZipFile(io.BytesIO(recipe.for_brian2(seen))).extractall(tmp_path)
    printed = subprocess.check_output([sys.executable, "run.py"], cwd=tmp_path, text=True)
    assert int(printed.split()[-1]) == len(seen.result.passed())


@pytest.mark.parametrize("remark", ["plain", "'''; raise SystemExit #", "\\N{", "{sound}\t音"])
def test_a_circuit_stays_text_in_the_script(remark, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = surgery.operated(st.load_circuit("cancellation"), [], []) + f"# {remark}\n"
    circuit = st.parse_circuit(text, name="a'b")
    recipe = Recipe(circuit=circuit, sound=Call("tone", 500), options={"cf_hz": 500, "fibres": 5})
    names = {}
    exec(recipe.script(), names)
    assert names["text"] == text
    assert names["seen"].result == recipe.run(lambda _: None).result


def refusal(action):
    with pytest.raises(st.InputError) as caught:
        action()
    return in_page_words(caught.value)


@pytest.mark.parametrize(
    ("content", "reading", "wanted"),
    [
        ("unit,time\n1,2\n1,3\n", {}, "Give “Time unit”"),
        ("unit,time\n1,2\n1,3\n", {"time_unit": "ells"}, "Cannot use “Time unit” of 'ells'"),
        ("unit,time_s,spike_time_ms\n1,2,3\n1,3,4\n", {}, "the command line has"),
    ],
)
def test_a_files_refusal_names_the_pages_controls(content, reading, wanted, tmp_path):
    (tmp_path / "a.csv").write_text(content)
    message = refusal(lambda: st.read_spikes(tmp_path / "a.csv", **reading))
    assert wanted in message
    assert not any(mark in message.replace(str(tmp_path), "") for mark in ("--", "=", "time_unit"))


def test_a_refused_number_is_named_by_its_label():
    assert refusal(lambda: st.PitchMatching(mistuning_pct=[400])).startswith("“Mistunings” holds")
    assert in_page_words("It has no header with time_s.") == "It has no header with time_s."
