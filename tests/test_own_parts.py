"""A user's own nerve and pitch model, as the manual writes them, work wherever ours do."""

import dataclasses
import inspect
import re
from pathlib import Path

import numpy as np
import pytest

import spiketime as st
from spiketime.ear.nerve import Draw
from spiketime.ear.poisson import PoissonNerve

PAGE = (Path(__file__).parents[1] / "docs" / "extending.md").read_text(encoding="utf-8")
CLASSES = [x for x in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL) if "\nclass " in x]
SOUND = st.harmonic_complex(200, [2, 3, 4], duration_s=0.15, rate_hz=16_000)
QUICK = {"engine": "event", "mistuning_pct": [-4, 4], "trials": 4}


@pytest.fixture(scope="module")
def own():
    names = {"__name__": "mine"}
    for code in CLASSES:
        exec(code, names)
    return {"nerve": names["RectifiedNerve"], "model": names["HarmonicSum"]}


@pytest.fixture(params=["nerve", "model"])
def model(request, own):
    if request.param == "model":
        return own["model"]()
    return st.Spiking(nerve=own["nerve"](), cochlea=st.Cochlea(st.erb_space(200, 1200, 12)))


def test_the_examples_are_short_and_public():
    assert len(CLASSES) == 2
    for code in CLASSES:
        assert len(code.splitlines()) < 40
        assert set(re.findall(r"\bst\.(\w+)", code)) <= set(st.__all__)
        assert not re.search(r"spiketime\.|\._", code)


def test_it_gives_a_pitch_a_track_and_a_score(model):
    assert st.pitch(SOUND, model).pitch_hz == pytest.approx(200, rel=0.01)
    for sound in (st.silence(), st.noise(duration_s=0.3, rate_hz=16_000, seed=1)):
        assert st.pitch(sound, model).pitch_hz is None
    glide = st.glide(180, 240, harmonics=range(1, 6), duration_s=0.7, rate_hz=16_000)
    hz = st.pitch_track(glide, model).pitch_hz.sel(time_s=slice(0.1, 0.6))  # over two pieces
    np.testing.assert_allclose(hz, 180 * (240 / 180) ** (hz.time_s / 0.7), rtol=0.02)
    board = st.listeners([model], studies=["darwin"], quick=True)
    np.testing.assert_allclose(board.studies["darwin"].ratio, 1, atol=0.03)


def test_both_run_in_a_sweep_beside_ours(own, tmp_path):
    grid = {
        "measure": "pitch",
        "stimulus": {"f0_hz": 200, "harmonics": [2, 3, 4]},
        "fibres": {"nerve": own["nerve"]()},
        "grid": {"model.name": ["cancellation", own["model"]()], "model.harmonics": [1, 8]},
    }
    with pytest.warns(st.SpiketimeWarning, match="No journal"):
        data = st.sweep(grid, jobs=1, journal=tmp_path / "a.journal")
    hz = data.pitch_hz.sel(model_name="HarmonicSum")
    assert data.pitch_hz.sel(model_harmonics=8).values == pytest.approx([200, 200], rel=0.01)
    assert hz.sel(model_harmonics=1) > 390  # with one harmonic it hears a partial
    with pytest.raises(st.InputError, match=r"RectifiedNerve.*HarmonicSum"):
        st.rerun(st.save(data, tmp_path / "a.nc"))


def test_the_nerve_gives_a_mistuned_partials_shift(own):
    data = st.mistuned(nerve=own["nerve"](), **QUICK)
    assert (data.shift_pct * np.sign(data.mistuning_pct) > 2).all()
    assert not data.counts.equals(st.mistuned(compare=False, **QUICK).counts)
    assert not st.plot.mistuned_figure(data).axes[1].lines  # and not our nerve's spikes instead


@pytest.mark.parametrize(
    "make",
    [
        lambda own: st.pitch(SOUND, own["model"]()),
        lambda own: st.pitch_track(SOUND, st.Sacf(nerve=own["nerve"](), fibres=2)),
        lambda own: st.mistuned(nerve=own["nerve"](), compare=False, **QUICK),
        lambda own: st.listeners([own["model"]()], studies="darwin", quick=True).studies["darwin"],
        lambda own: st.pitch(SOUND, type("Spinet", (st.Spinet,), {"__module__": "mine"})()),
    ],
)
def test_a_saved_result_says_that_it_cannot_be_rerun(own, tmp_path, make):
    saved = st.load(st.save(make(own), tmp_path / "a.nc"))
    about = saved.settings if isinstance(saved, st.Pitch) else saved.attrs
    assert about["rerunnable"] == 0
    with pytest.raises(st.InputError, match=re.escape(about["own_part"])):
        st.rerun(saved, sound=SOUND)


class Metronome(st.Nerve):
    def fire(self, sound, cf_hz, fibres, seed):
        times_s = np.arange(0.0005, sound.duration_s, 0.007)
        cells = np.arange(len(cf_hz) * fibres)
        return st.Spikes(np.tile(times_s, len(cells)), cells.repeat(len(times_s)), len(cells), 0.1)


def test_no_spike_is_lost_between_pieces_when_a_channel_is_delayed():
    pieces = [st.silence(duration_s=0.01)] * 10
    delays_s = np.array([0, 0.016])
    heard = Metronome().stream_trials(pieces, Draw(np.array([1, 2]), 1, 1, delays_s=delays_s))
    late_s = np.concatenate([0.01 * k + x.channel(1).times_s for k, x in enumerate(heard)])
    assert np.sort(late_s) == pytest.approx(np.arange(0.0165, 0.1, 0.007))


def test_our_own_nerve_fits_the_joint_whole_or_in_pieces():
    nerve = PoissonNerve(st.Cochlea())
    cf_hz = np.array([400.0, 600])
    halves = [st.Sound(x, SOUND.rate_hz) for x in np.split(SOUND.pascals, 2)]
    whole = nerve.fire(SOUND, cf_hz, 5, 1)
    assert whole == st.fire(st.Cochlea(cf_hz).drive(SOUND), fibres=5, seed=1)
    assert sum(map(len, nerve.stream(halves, cf_hz, 5, 1))) == len(whole)


@pytest.mark.parametrize(
    ("spikes", "words"),
    [
        (None, "gave a NoneType"),
        (st.Spikes([], [], 3, 0.1), "1 x 3 cells"),
        (st.Spikes([], [], 400, 5), "5 s of spikes"),
    ],
)
def test_a_faulty_nerve_is_explained(spikes, words):
    nerve = type("Faulty", (st.Nerve,), {"fire": lambda *_: spikes})()
    with pytest.raises(st.InputError, match=words):
        st.mistuned(nerve=nerve, **QUICK)


@pytest.mark.parametrize(
    ("by_pitch", "words"),
    [
        (lambda hz: np.ones((30, len(hz))).T, "of shape"),
        (lambda hz: np.ones((29, len(hz))), "29 bins of evidence for 30"),
        (lambda hz: np.full((30, len(hz)), np.nan), "NaN"),
    ],
)
def test_a_faulty_model_is_explained(by_pitch, words):
    class Faulty(st.PitchModel):
        def listen(self, pieces, pitches_hz, seed):
            yield st.Evidence(pitches_hz, by_pitch(pitches_hz))

    with pytest.raises(st.InputError, match=words):
        st.pitch(SOUND, Faulty())
    with pytest.raises(st.InputError, match=r"Faulty\(\)"):
        st.pitch(SOUND, Faulty)


def test_everything_public_has_a_docstring_and_a_readable_signature():
    things = [getattr(st, name) for name in st.__all__ if name != "plot"]
    things += [getattr(st.plot, name) for name in st.plot.__all__]
    for kind in filter(inspect.isclass, list(things)):
        members = (x for name, x in vars(kind).items() if not name.startswith("_"))
        things += [x for x in members if inspect.isfunction(x) or inspect.isdatadescriptor(x)]
    for thing in things:
        assert inspect.getdoc(thing), thing
        if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
            for parameter in inspect.signature(thing).parameters.values():
                assert len(str(parameter)) < 300, thing
                assert not re.search(r"numpy\.|spiketime\.|object at", str(parameter)), thing
