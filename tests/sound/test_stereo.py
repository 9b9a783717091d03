import numpy as np
import pytest

import spiketime as st

LEFT = st.harmonic_complex(200, range(1, 7), duration_s=0.1)
PAIR = st.Stereo(LEFT, st.tone(300, level_db=LEFT.level_db - 10, duration_s=0.1))


def test_a_file_keeps_both_ears_and_their_difference(tmp_path):
    pair = st.read_sound(st.write_sound(PAIR, tmp_path / "pair.wav"), channel="both", level_db=70)
    assert (pair.left.level_db, pair.right.level_db) == pytest.approx((70, 60), abs=0.1)
    assert np.corrcoef(pair.right.pascals, PAIR.right.pascals)[0, 1] > 0.999
    with pytest.raises(st.InputError, match="not two"):
        st.read_sound(st.write_sound(LEFT, tmp_path / "one.wav"), channel="both")


def test_ears_of_different_lengths_are_refused():
    with pytest.raises(st.InputError, match="10000 samples"):
        st.Stereo(LEFT, st.tone(300, duration_s=0.2))


def test_each_ear_has_fibres_of_its_own():
    spikes = st.nerve_spikes(st.Stereo(LEFT, LEFT), 400, fibres=5)
    left, right = (spikes.select(ear=x).times_s for x in ("left", "right"))
    assert np.array_equal(np.sort(left), np.sort(st.nerve_spikes(LEFT, 400, fibres=5).times_s))
    assert not np.array_equal(left, right)


@pytest.mark.parametrize(
    "hear",
    [
        lambda x: st.pitch(x, "spinet").pitch_hz,
        lambda x: st.pitch_track(x, "spinet")["pitch_hz"].values,
        lambda x: st.hear_out(x, "sieve", near_hz=600)["low_pitch_hz"].values,
        lambda x: st.Cochlea([300]).drive(x),
        lambda x: st.Spinet().pitch_function(x).values,
        lambda x: st.overview(x, channels=2, fibres=2).nerve.times_s,
    ],
)
def test_a_model_for_one_ear_says_which_it_used(hear):
    with pytest.warns(st.SpiketimeWarning, match="uses the left"):
        heard = hear(PAIR)
    np.testing.assert_array_equal(heard, hear(LEFT))
