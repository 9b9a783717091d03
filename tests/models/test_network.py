"""The whole model in spikes."""

import dataclasses

import constant_tables
import numpy as np
import pytest
import xarray as xr

import spiketime as st
from spiketime._base.constants import constants_of
from spiketime.models.spiking_network.spiking import counts_of
from spiketime.models.spiking_network.valley import valley_in

SHIPPED = st.load_circuit("network")


def complex_with(mistuning_pct, partial=4, f0_hz=230, duration_s=0.3):
    tones = st.MistunedComplex(partial=partial, f0_hz=f0_hz, duration_s=duration_s, ramp_s=0.01)
    return tones.sound(mistuning_pct, rate_hz=25_000)


def outward_pct(model):
    run = {"mistuning_pct": [-4, 4], "trials": 2, "duration_s": 0.25, "compare": False}
    return np.diff(st.mistuned(model=model, partial=4, **run)["shift_pct"]).item() / 2


def test_the_shift_is_outward_and_goes_with_the_period_cells():
    shift_pct = outward_pct("network")
    assert 0.6 < shift_pct < 3
    assert abs(outward_pct(st.Network(parameters={"period_threshold": 1e9}))) < shift_pct / 5


@pytest.mark.long
def test_with_no_cue_it_mostly_finds_the_mistuned_partial_and_none_in_tune():
    def named(mistuning_pct, partial, f0_hz):
        sound = complex_with(mistuning_pct, partial, f0_hz, duration_s=0.4)
        return st.hear_out(sound, "network", trials=1)["harmonic"].item()

    cases = list(zip([3, 4, 5, 6, 7] * 2, np.geomspace(100, 400, 10), strict=True))
    # At the nine in ten that we aim for, seven or more are right 99 times in 100.
    assert sum(named(4, *case) == case[0] for case in cases) >= 7
    assert sum(np.isnan(named(0, *case)) for case in cases) >= 7


def test_a_cue_leaves_nothing_behind_for_the_next_sound():
    def heard_hz(near_hz):
        return st.hear_out(sound, "network", near_hz=near_hz, trials=1)["partial_hz"].item()

    sound = complex_with(4, duration_s=0.2)
    uncued_hz = heard_hz(None)
    assert uncued_hz == pytest.approx(957, rel=0.04)
    assert heard_hz(460) == pytest.approx(460, rel=0.01)
    assert heard_hz(None) == uncued_hz


def test_a_cue_finds_no_partial_in_a_noise():
    noise = st.noise(duration_s=0.2, seed=1, rate_hz=25_000)
    assert np.isnan(st.hear_out(noise, "network", near_hz=800, trials=1)["partial_hz"])


@pytest.mark.long
def test_it_follows_a_sound_that_changes_and_hears_one_of_30_ms():
    notes = st.join(*(complex_with(4, f0_hz=hz, duration_s=0.2) for hz in (200, 260)))
    heard = st.hear_out(notes, "network", trials=1).sel(time_s=[0.15, 0.35])
    assert heard["low_pitch_track_hz"].values == pytest.approx([200, 260], rel=0.01)
    assert heard["partial_track_hz"].values == pytest.approx([832, 1082], rel=0.04)
    brief = st.harmonic_complex(170, range(2, 8), duration_s=0.03)
    assert st.pitch(brief, "network").pitch_hz == pytest.approx(170, rel=0.02)


def test_a_valley_is_found_between_the_steps_and_not_in_a_spike_or_two():
    taus_s = 4e-5 * np.round(np.linspace(0.55, 1.45, 37) / np.array([[980], [1000]]) / 4e-5)
    counts = 1000 - 200 * np.cos(2 * np.pi * 1013 * taus_s)
    assert valley_in(counts, taus_s, 0.25, 1.5).hz == pytest.approx(1013, rel=0.001)
    assert np.isnan(valley_in(np.round(counts / 400), taus_s, 0.25, 1.5).hz)


def test_pieces_of_any_length_give_the_same_counts():
    def counts(n_pieces):
        pieces = [st.Sound(x, 25_000) for x in np.split(complex_with(4).pascals[:3000], n_pieces)]
        found = counts_of(st.Network(), pieces, ["periods", "out"], 1, 920)
        return np.hstack([np.vstack([each["periods"], each["out"]]) for each in found])

    assert counts(1).any()
    assert np.array_equal(counts(1), counts(4))


@pytest.mark.long
def test_brian2_gives_the_same_counts():
    def counts(engine):
        scaled = {"hair_cells": 2, "period_threshold": 3, "settling": 1}
        model = st.Network(parameters=scaled, engine=engine, cf_hz=st.erb_space(600, 1200, 16))
        return next(counts_of(model, [complex_with(4, duration_s=0.04)], gates, 1, 920))

    gates = ["periods", "places", "escape", "out"]
    event, brian = counts("event"), counts("brian2")
    assert all(event[x].any() and np.array_equal(event[x], brian[x]) for x in gates)


@pytest.mark.long
def test_an_edited_copy_takes_its_place_by_path(cli, tmp_path):
    (tmp_path / "mine.toml").write_text(
        SHIPPED.text.replace('window0 = "120 us"', 'window0 = "0 us"'), "utf-8"
    )
    assert abs(outward_pct("mine.toml")) < 0.4
    st.write_sound(complex_with(4), "a.wav")
    assert cli.json("pitch", "a.wav", "--model", "mine.toml")["model"] == "mine"
    edited = cli.json(
        "hear-out", "a.wav", "--model", "network", "--circuit", "mine.toml", "--trials", 1
    )
    assert edited["harmonic"] is None  # with no veto lines, nothing escapes them
    saved = st.load("results/hear-out.nc")
    assert st.rerun(saved)["low_pitch_hz"] == saved["low_pitch_hz"]


@pytest.mark.long
def test_it_goes_into_the_demo_a_sweep_and_a_script(cli, tmp_path):
    curves = cli.json("mistuned", "--model", "paper,network", "--mistuning", 4, "--trials", 2)[
        "curves"
    ]
    assert 0.6 < curves[1]["shift_pct"][0] < 3 < curves[0]["shift_pct"][0]
    grid = {"stimulus": {"mistuning_pct": [-4, 4]}}
    swept = st.sweep(
        {"measure": "mistuned", "model": {"name": "network", "trials": 2}, "grid": grid}, jobs=1
    )
    assert np.sign(swept["shift_pct"]).values.tolist() == [-1, 1]
    script = tmp_path / cli.json("circuits", "export", "network")["script"]
    assert "periods = NeuronGroup(" in script.read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_fit_finds_the_window_that_made_its_points():
    def points(window0_s):
        model = st.Network(parameters={"window0": window0_s})
        curve = st.mistuned(model=model, mistuning_pct=[-4, 4], trials=4, compare=False)
        return xr.Dataset({x: ("point", curve[x].values) for x in ("mistuning_pct", "shift_pct")})

    found = st.fit_circuit("network", points(40e-6), {"window0": (0, 200e-6)}, trials=2)
    assert found["value"].item() < 80e-6


def test_it_has_at_most_25_constants_and_each_has_a_label():
    labelled = constant_tables.constants_in(SHIPPED)
    assert {x.name for x in labelled} == SHIPPED.parameters.keys() - {
        "cue",
        "leak",
        "threshold",
        "bias",
    }
    own = constants_of(type(st.Network.constants))
    assert sum(x.label != "numerical" for x in labelled + own) <= 25


def test_halving_the_numerical_constant_leaves_the_pitch():
    class Finer(st.Network):
        constants = dataclasses.replace(st.Network.constants, period_blur=0.75)

    sound = complex_with(0, duration_s=0.1)
    assert st.pitch(sound, Finer()).pitch_hz == pytest.approx(
        st.pitch(sound, "network").pitch_hz, rel=0.002
    )


def test_what_is_no_whole_model_is_refused():
    with pytest.raises(st.CircuitError, match="no whole model"):
        st.Network("three-pathway")
    with pytest.raises(st.InputError, match="near_hz"):
        st.Network(parameters={"cue": 800})
    with pytest.raises(st.InputError, match="No channel lies near 12000"):
        st.hear_out(complex_with(0), "network", near_hz=12_000)
