"""One shift curve for every model, and the population's constants."""

import dataclasses

import constant_tables
import numpy as np
import pytest

import spiketime as st
from spiketime._base.constants import constants_of
from spiketime.results.rerun import differences

BRIEF = {"partial": 4, "mistuning_pct": [-4, 4], "trials": 2, "duration_s": 0.15}
SHARED = {"shift_pct", "sem_pct", "trial_shift_pct", "spinet_shift_pct", "low_pitch_shift_pct"}


@pytest.mark.parametrize("model", ["paper", "population", "sieve"])
def test_each_model_gives_the_same_kind_of_curve(model, tmp_path):
    curve = st.mistuned(model=model, engine="event", **BRIEF)
    assert set(curve) >= SHARED
    assert (curve.shift_pct * np.sign(curve.mistuning_pct) > 1).all()
    assert (curve.model, curve.made_by) == (model, "mistuned")
    assert differences(curve, st.rerun(st.save(curve, tmp_path / "a.nc"))) == []
    assert st.plot.mistuned_figure(curve).axes[-1].get_ylabel() == "Pitch shift (%)"


def test_a_model_keeps_its_own_circuit_unless_another_is_given():
    model = st.Population("cancellation", gates=8)
    run = BRIEF | {"model": model, "compare": False, "trials": 1}
    assert st.mistuned(**run).attrs["circuit.name"] == "cancellation"
    assert "engine" not in st.mistuned(**run).attrs
    changed = st.mistuned("three-pathway", fibres=10, **run).attrs
    assert (changed["circuit.name"], changed["fibres"], changed["gates"]) == (
        "three-pathway",
        10,
        8,
    )


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"model": "population", "k": 4}, "Unknown setting 'k'"),
        ({"model": "population", "gate": 4}, "Did you mean 'gates'"),
        ({"model": "spinet"}, "hears out no partial"),
        ({"model": "papr"}, "Did you mean 'paper'"),
    ],
)
def test_what_a_model_cannot_do_is_refused(wrong, words):
    with pytest.raises(st.InputError, match=words):
        st.mistuned(**wrong)


def test_a_model_sits_a_persons_experiment():
    experiment = st.PitchMatching(mistuning_pct=[-4, 4], repeats=2, practice=1, duration_s=0.15)
    points = experiment.points(experiment.matches(st.Population(gates=40)))
    assert points.matches.values.tolist() == [2, 2]
    assert (points.shift_pct * np.sign(points.mistuning_pct) > 1).all()


def test_the_released_pair_holds_a_stimulus_and_is_none():
    pair = dataclasses.replace(st.MistunedPartial(partial=3.0, fibres=20), f0_hz=100)
    assert not isinstance(pair, st.MistunedComplex)
    assert pair.sound(4) == st.MistunedComplex(partial=3, f0_hz=100).sound(4)
    assert (pair.partial, pair.spikes([4], trials=1, seed=1).n_cells) == (3, 20)


def test_the_manuals_table_is_the_codes_and_leaves_no_constant_out():
    assert constant_tables.PAGE.read_text(encoding="utf-8") == constant_tables.page()
    constants = st.Population.constants
    assert [each.name for each in constants_of(type(constants))] == list(vars(constants))
    numbers = [name for name, x in vars(st.Population()).items() if isinstance(x, int | float)]
    assert numbers == [each.name for each in constants_of(st.Population)]


def pitches_with(**changes):
    constants = dataclasses.replace(st.Population.constants, **changes)
    model = type("Changed", (st.Population,), {"constants": constants})()
    sound = st.harmonic_complex(200, range(1, 11), mistuning_pct={4: 4}, duration_s=0.4)
    return st.hear_out(sound, model, trials=4)


@pytest.mark.long
def test_halving_a_numerical_constant_changes_no_pitch():
    usual = pitches_with()

    def is_same(name, value):
        heard = pitches_with(**{name: type(value)(value / 2)})
        scatter_hz = 3 * np.hypot(usual.partial_sem_hz, heard.partial_sem_hz)
        is_low_same = abs(heard.low_pitch_hz / usual.low_pitch_hz - 1) < 1e-4
        return bool(is_low_same and abs(heard.partial_hz - usual.partial_hz) < scatter_hz)

    constants = constants_of(type(st.Population.constants))
    numerical = {each.name: each.value for each in constants if each.label == "numerical"}
    assert [name for name, value in numerical.items() if not is_same(name, value)] == []
    assert not is_same("top_harmonic", st.Population.constants.top_harmonic)
