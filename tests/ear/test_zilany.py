import numpy as np
import pytest

import spiketime as st


def test_fibres_lock_to_a_tone_and_no_two_are_alike():
    spikes = st.fire_zilany(st.tone(700, level_db=50), [100, 700, 700], fibres=30, seed=1)
    assert not len(spikes.channel(0))
    assert st.vector_strength(spikes.channel(1).between(0.02), 700) > 0.7
    trains = {spikes.times_s[spikes.cells == cell].tobytes() for cell in range(30, 90)}
    assert len(trains) == 60


def test_the_seed_decides():
    def fired(seed):
        return st.fire_zilany(st.tone(700, duration_s=0.02), 700, fibres=5, seed=seed)

    assert fired(1) == fired(1) != fired(2)
    assert fired(None) != fired(None)


def test_the_shift_survives():
    data = st.mistuned(mistuning_pct=[-4, 4], trials=3, engine="event", nerve="zilany")
    assert (data.shift_pct * [-1, 1] > 4).all()
    with pytest.raises(st.InputError, match="power has no effect"):
        st.mistuned(nerve="zilany", power=2)


@pytest.mark.parametrize("kind", [st.Spiking, st.Sieve, st.Sacf])
def test_it_serves_every_spiking_model(kind):
    model = kind(cochlea=st.Cochlea(np.geomspace(500, 1100, 5)), fibres=40, nerve="zilany")
    heard = st.pitch(st.harmonic_complex(200, [3, 4, 5]), model, low_hz=120, high_hz=400)
    assert heard.candidates.pitch_hz[0] == pytest.approx(200, rel=0.01)
