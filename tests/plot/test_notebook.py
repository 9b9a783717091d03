import pytest

import spiketime as st

SOUND = st.harmonic_complex(200, [3, 4, 5], rate_hz=16_000)
SPIKES = st.fire(st.Cochlea(800).drive(SOUND), seed=1)
CIRCUIT = st.parse_circuit(st.load_circuit("cancellation").text, name="<script>$a_$")


@pytest.mark.parametrize(
    "make",
    [
        lambda: SOUND,
        lambda: SPIKES,
        lambda: CIRCUIT,
        lambda: st.run(CIRCUIT, SPIKES, tau=[1e-3, 2e-3], engine="event"),
        lambda: st.run(CIRCUIT, SPIKES, tau=1e-3, engine="event", record=True),
        lambda: st.pitch(SOUND, CIRCUIT),
        lambda: st.streams(SOUND),
    ],
)
def test_things_show_as_pictures_and_names_stay_text(make):
    page = make()._repr_html_()
    assert "data:image/png;base64," in page
    assert "<script>" not in page


def test_a_sound_can_be_played_even_if_silent():
    assert "<audio" in SOUND._repr_html_()
    assert "<audio" in st.silence()._repr_html_()
