"""No spike crosses from one trial to another."""

import numpy as np
import pytest

import spiketime as st

DRIVE = st.Cochlea([900, 1000, 1100]).drive(st.tone(1000, duration_s=0.03))
TRIALS = [st.fire(DRIVE, fibres=30, seed=seed) for seed in (1, 2)]
ACROSS = st.parse_circuit("""
[gates.out]
input = "nerve"
veto = [
  { from = "nerve", delay = "T0", window = "50 us", channel = 1 },
  { from = "nerve", delay = "tau", window = "50 us" },
]
""")
MEMBRANE = st.parse_circuit(
    st.load_circuit("membrane").text.replace('weight = "weight0"', "channel = -1")
)


def counts(circuit, spikes, engine="event"):
    return st.run(circuit, spikes, tau=1e-3, T0=2e-3, engine=engine).counts.values


@pytest.mark.parametrize(
    ("circuit", "engine"),
    [(ACROSS, "event"), (ACROSS, "brian2"), (MEMBRANE, "event")],
)
def test_stacked_trials_count_as_they_do_alone(circuit, engine):
    alone = np.concatenate([counts(circuit, trial, engine) for trial in TRIALS])
    np.testing.assert_allclose(counts(circuit, st.stack(TRIALS), engine), alone)


def test_they_stay_apart_when_cut_stacked_again_or_saved(tmp_path):
    alone = np.concatenate([counts(ACROSS, trial.between(0.01)) for trial in TRIALS])
    stacked = st.load(st.save(st.stack(TRIALS), tmp_path / "a.nc")).between(0.01)
    np.testing.assert_array_equal(counts(ACROSS, st.stack([stacked, stacked])), np.tile(alone, 2))


def test_a_mistuning_does_not_hear_the_next_one():
    def at_4_pct(order):
        with pytest.warns(st.SpiketimeWarning, match="never active"):
            data = st.mistuned(ACROSS, mistuning_pct=order, trials=2, engine="event", compare=False)
        return data.counts.sel(mistuning_pct=4)

    assert at_4_pct([4, -4]).equals(at_4_pct([-4, 4]))
