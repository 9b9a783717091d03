import pytest

import spiketime as st


@pytest.mark.parametrize(("name", "cf_hz"), [("lso", 7000), ("brainstem", 400)])
def test_python_gives_a_network_the_nerve_that_the_command_does(name, cf_hz, cli):
    path = st.write_sound(st.tone(cf_hz, duration_s=0.03), "tone.wav")
    options, settings = {}, ["--cf", cf_hz]
    if name == "brainstem":
        options = {"cf_hz": cf_hz, "parameters": {"T0": "5 ms"}}
        settings += ["--set", "T0=5ms"]
    printed = cli.json("raster", path, "--circuit", name, "--format=png", *settings)
    seen = st.overview(st.read_sound(path), name, **options)
    assert set(seen.nerve.columns["cf_hz"]) == {cf_hz}
    assert "fibre_type" in seen.nerve.columns  # as only the active nerve has
    assert printed["nerve_spikes"] == len(seen.nerve)


def test_one_cf_and_a_whole_nerve_clash():
    with pytest.raises(st.InputError, match="Drop cf_hz or channels"):
        st.overview(st.tone(500), "mso", cf_hz=500, channels=3)
