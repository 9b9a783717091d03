import numpy as np
import pytest

import spiketime as st

SPIKES = st.Spikes([0.05, 0.01, 0.02, 0.09], [0, 0, 3, 2], 4, 0.1, cf_hz=[500, 1000])


def test_a_channel_has_its_own_cells_and_cf():
    assert SPIKES.channel(1) == st.Spikes([0.02, 0.09], [1, 0], 2, 0.1, cf_hz=1000)


def test_stacking_undoes_taking_channels():
    assert st.stack([SPIKES.channel(0), SPIKES.channel(1)]) == SPIKES


def test_a_stretch_of_time_starts_at_zero():
    part = SPIKES.between(0.02, 0.09)
    assert part.times_s == pytest.approx([0.03, 0])
    assert part.duration_s == pytest.approx(0.07)


def test_intervals_are_within_a_cell():
    assert st.intervals_s(SPIKES) == pytest.approx([0.04])


def test_the_psth_allows_for_a_short_last_bin():
    assert st.psth(SPIKES, bin_s=0.04).values == pytest.approx([2 / 0.16, 1 / 0.16, 1 / 0.08])


def test_vector_strength():
    spikes = st.Spikes([0, 0.0125], [0, 0], 1, 0.1)
    assert st.vector_strength(spikes, 100) == pytest.approx(np.sqrt(0.5))
    assert np.isnan(st.vector_strength(st.Spikes([], [], 1, 1), 100))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([0.2], [0], 1, 0.1), "0.2 s is not within"),
        (([-1], [0], 1, 0.1), "times_s holds -1"),
        (([0.01], [1], 1, 0.1), "cells holds 1"),
        (([0.01], [0.5], 2, 0.1), "cells holds 0.5"),
        (([0.01], [0, 0], 1, 0.1), "one entry a spike"),
    ],
)
def test_bad_spikes_are_named(arguments, words):
    with pytest.raises(st.InputError, match=words):
        st.Spikes(*arguments)
