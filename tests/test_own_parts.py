"""A user's own nerve and pitch model, as the manual writes them, work wherever ours do."""

import dataclasses
import inspect
import re
from pathlib import Path

import numpy as np
import pytest

import spiketime as st
from spiketime.ear.nerve import Draw

PAGE = (Path(__file__).parents[1] / "docs" / "extending.md").read_text(encoding="utf-8")
CLASSES = [x for x in re.findall(r"```python[^\n]*\n(.*?)```", PAGE, re.DOTALL) if "\nclass " in x]
SOUND = st.harmonic_complex(200, [2, 3, 4], duration_s=0.15, rate_hz=16_000)
QUICK = {"engine": "event", "mistuning_pct": [-4, 4], "trials": 4}


@pytest.fixture(scope="module")
def own():
    names = {"__name__": "mine"}
    for code in CLASSES:
        exec(code, names)
    return {
        "nerve": names["RectifiedNerve"],
        "model": names["HarmonicSum"],
        "hearer": names["Pushed"],
    }


@pytest.fixture(params=["nerve", "model"])
def model(request, own):
    if request.param == "model":
        return own["model"]()
    return st.Spiking(nerve=own["nerve"](), cf_hz=st.erb_space(200, 1200, 12))


def test_the_examples_are_short_and_public():
    assert len(CLASSES) == 3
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


@pytest.mark.long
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


def test_a_models_field_is_swept_whatever_ours_call_theirs(own):
    @dataclasses.dataclass(frozen=True)
    class Powered(own["model"]):
        power: float = 1
        k: float = 1

    stimulus = {"f0_hz": 200, "harmonics": [2, 3, 4]}
    grid = {"measure": "pitch", "stimulus": stimulus, "model": {"name": Powered(), "k": 2}}
    assert st.sweep(grid | {"grid": {"model.power": [1, 2]}}, jobs=1).pitch_hz.notnull().all()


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


MISTUNED = st.harmonic_complex(200, range(1, 9), mistuning_pct={4: 4}, duration_s=0.15)
BRIEF = {"partial": 4, "mistuning_pct": [-4, 4], "trials": 2, "duration_s": 0.15, "compare": False}


def test_a_model_that_hears_out_does_so_in_the_task(own):
    heard = st.hear_out(MISTUNED, own["hearer"](push=0), trials=2)
    assert (heard.harmonic, heard.found_pct) == (4, 100)
    assert heard.partial_hz == pytest.approx(832, abs=0.1)
    cued = st.hear_out(MISTUNED, own["hearer"](push=0), harmonic=2, trials=1)
    assert cued.partial_hz == pytest.approx(400, abs=0.1)
    assert [ax.get_xlabel() for ax in st.plot.hear_out_figure(heard).axes] == ["Trial"]


def test_it_gives_a_shift_curve_like_any_other(own, tmp_path):
    curve = st.mistuned(model=own["hearer"](), push=0.5, **BRIEF)
    # It pushes by half of what is left of the mistuning, once that has pulled the low pitch.
    expected_pct = 0.5 * (curve.mistuning_pct - curve.low_pitch_shift_pct)
    np.testing.assert_allclose(curve.shift_pct, expected_pct, atol=0.02)
    saved = st.load(st.save(curve, tmp_path / "a.nc"))
    assert "pushed" in st.plot.mistuned_figure(saved).get_suptitle()
    with pytest.raises(st.InputError, match="Pushed"):
        st.rerun(saved)


def test_it_is_swept_and_scored(own):
    grid = {
        "measure": "mistuned",
        "stimulus": {"duration_s": 0.15},
        "model": {"name": own["hearer"](), "trials": 1},
        "grid": {"model.push": [0, 0.5]},
    }
    assert st.sweep(grid, jobs=1).shift_pct.values == pytest.approx([0, 2], abs=0.15)
    ears = {"hearer": own["hearer"](cf_hz=st.erb_space(100, 2000, 12)), "plain": own["model"]()}
    unanswered = st.listeners(ears, studies="moore1986", quick=True).studies["moore1986"]
    assert unanswered.unanswered_pct.sel(model="plain") == 100
    assert unanswered.unanswered_pct.sel(model="hearer") < 70


def test_commands_take_it_from_its_file(cli):
    Path("mine.py").write_text("print('noise')\n" + CLASSES[2])
    st.write_sound(MISTUNED, "a.wav")
    heard = cli.json("hear-out", "a.wav", "--model", "mine.py:Pushed", "--trials", 1)
    assert (heard["model"], heard["harmonic"]) == ("pushed", 4)
    words = ["--mistuning=4", "--trials", 1, "--duration", 0.15, "--engine", "event"]
    assert "--engine" in cli.refusal("mistuned", "--model", "mine.py:Pushed", *words)
    both = cli.json("mistuned", "--model", "mine.py:Pushed,paper", *words)
    assert [curve["model"] for curve in both["curves"]] == ["paper", "pushed"]
    Path("bad.py").write_text(CLASSES[2].replace("hz[chosen] + self", "next(iter([])) + self"))
    assert "bad.py, line" in cli.refusal("hear-out", "a.wav", "--model", "bad.py:Pushed")
    assert "no PitchModel" in cli.refusal("hear-out", "a.wav", "--model", "mine.py:np")
    assert "no partial" in cli.refusal("hear-out", "a.wav", "--model", "sacf")


def answering(answer, base=st.Spinet):
    """Return a model whose partial has the pitch `answer(near_hz, seed)`."""
    hear = {"hear_partial": lambda self, sound, near_hz, seed: answer(near_hz, seed)}
    return type("Mine", (base,), {"__module__": "mine", **hear})()


@pytest.mark.parametrize("base", [st.Spinet, st.Sieve, st.Population])
def test_no_parent_goes_round_a_subclasss_hearing(base):
    model = answering(lambda near_hz, seed: 1.01 * near_hz, base)
    assert st.hear_out(MISTUNED, model, near_hz=800, trials=1).partial_hz == pytest.approx(808)


def test_an_answer_that_cannot_be_the_partials_is_no_shift():
    with pytest.warns(st.SpiketimeWarning, match="4 of 4 trials"):
        curve = st.mistuned(model=answering(lambda near_hz, seed: near_hz + 190), **BRIEF)
    assert curve.shift_pct.isnull().all()
    with pytest.warns(st.SpiketimeWarning, match="threshold"):
        curve = st.mistuned(model=answering(lambda hz, _: hz), partial_level_db=-40, **BRIEF)
    assert curve.shift_pct.isnull().all()
    with pytest.raises(st.InputError, match="hear_partial"):
        st.mistuned(model=answering(lambda near_hz, seed: "high"), **BRIEF)


def test_trials_that_chose_different_partials_are_not_averaged():
    choices = iter([832, 400, 833, 1200, 831])
    heard = st.hear_out(MISTUNED, answering(lambda *_: next(choices)))
    assert (heard.partial_hz, heard.found_pct) == (832, 60)


@pytest.mark.long
def test_circuits_are_tried_in_a_model_that_has_one():
    @dataclasses.dataclass(frozen=True)
    class Windowed(st.Spinet):
        circuit: object = "three-pathway"
        parameters: dict = dataclasses.field(default_factory=dict)

        def hear_partial(self, sound, near_hz, seed):
            return 1.01 * near_hz if st.load_circuit(self.circuit).uses("T0") else near_hz

    circuits = ["cancellation", "three-pathway"]
    found = st.deciding_experiment(
        circuits, model=Windowed(), trials=2, partials=[3], conditions=1, jobs=1, duration_s=0.1
    )
    assert 0.96 <= found.shift_pct.diff("circuit").round(6).item() <= 1.08  # 1 % of the cue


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
    nerve = st.PoissonNerve()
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
