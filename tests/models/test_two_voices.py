import itertools

import numpy as np
import pytest

import spiketime as st
from spiketime.results.rerun import differences

long = pytest.mark.long
BRIEF = {"duration_s": 0.25}


def pair(low_hz=110, high_hz=139, weaker_db=0, names="ai"):
    weaker = st.voice(high_hz, names[1], level_db=60 - weaker_db, **BRIEF)
    return st.mix(st.voice(low_hz, names[0], **BRIEF), weaker)


def heard_hz(sound, *circuit, **options):
    return [each.pitch_hz for each in st.two_pitches(sound, *circuit, **options)]


@pytest.mark.parametrize("seed", range(4))
def test_both_pitches_are_found_and_one_voice_is_one(seed):
    rng = np.random.default_rng(seed)
    true_hz = rng.uniform(90, 220) * 2 ** (np.array([0, rng.uniform(2, 5)]) / 12)
    names = rng.choice(list("aeiou"), 2, replace=False)
    assert sorted(heard_hz(pair(*true_hz, names=names))) == pytest.approx(true_hz, rel=0.03)
    alone = st.voice(true_hz[0], names[0], **BRIEF)
    assert heard_hz(alone) == [pytest.approx(true_hz[0], rel=0.01), None]


@pytest.mark.parametrize(
    "circuit", ["three-pathway", "cascade", pytest.param("sorting", marks=long)]
)
def test_the_stronger_voice_comes_first(circuit):
    assert heard_hz(pair(weaker_db=10), circuit) == pytest.approx([110, 139], rel=0.02)
    assert heard_hz(pair(weaker_db=-10), circuit) == pytest.approx([139, 110], rel=0.02)


@long
def test_without_the_veto_at_t0_fewer_pairs_are_parted():
    def right(**parameters):
        found = [
            heard_hz(pair(hz, 1.15 * hz, 10), parameters=parameters) for hz in range(90, 210, 10)
        ]
        return sum(
            bool(second) and abs(second / first / 1.15 - 1) < 0.03 for first, second in found
        )

    assert right() >= 11 > 9 >= right(window0=0)


@long
def test_the_first_voice_is_not_taken_an_octave_down_where_the_other_deepens_that():
    # Near a fifth, one listening gets none of these eight.
    pairs_hz = [[hz, 1.47 * hz] for hz in range(170, 250, 10)]
    found_hz = [sorted(x or 0 for x in heard_hz(pair(*hz, names="ao"))) for hz in pairs_hz]
    assert (abs(np.divide(found_hz, pairs_hz) - 1) < 0.03).all(axis=1).sum() >= 4


def test_noise_and_silence_have_no_voice():
    for sound in (st.noise(colour="pink", seed=1, **BRIEF), st.silence(**BRIEF)):
        assert heard_hz(sound) == [None, None]


def test_a_voice_outside_the_range_is_not_given_a_wrong_pitch():
    with pytest.warns(st.SpiketimeWarning, match="Raise high_hz"):
        assert heard_hz(pair(130, 500, 5, "aa")) == [pytest.approx(130, rel=0.02), None]
    with pytest.warns(st.SpiketimeWarning, match="Lower low_hz"):
        assert heard_hz(st.voice(60, duration_s=0.4)) == [None, None]


def test_recorded_trials_stand_for_a_pool():
    nerve = st.nerve_spikes(pair(), st.erb_space(200, 2500, 24), fibres=1, trials=30)
    columns = {name: nerve.columns[name] for name in ("trial", "cf_hz")}
    recorded = st.Spikes(nerve.times_s, nerve.cells, nerve.n_cells, 0.25, columns=columns)
    assert sorted(heard_hz(recorded)) == pytest.approx([110, 139], rel=0.03)


@long
def test_each_track_keeps_to_its_voice_as_the_levels_swap_and_one_ends():
    rising = st.voice([100, 120], "a", duration_s=0.8)
    falling = st.voice([180, 160], "i", duration_s=0.6)
    swelling = st.Sound(falling.pascals * np.geomspace(0.4, 2.5, len(falling)), falling.rate_hz)
    low, high = (each.pitch_hz for each in st.two_pitch_tracks(st.mix(rising, swelling)))
    both_s = low.time_s.sel(time_s=slice(0.06, 0.55))
    assert (abs(low / (100 + 25 * both_s) - 1) < 0.03).mean() > 0.9
    assert (abs(high / (180 - both_s * 20 / 0.6) - 1) < 0.03).mean() > 0.9
    assert high.sel(time_s=slice(0.68, 0.8)).isnull().all()
    assert low.sel(time_s=slice(0.68, 0.76)).notnull().all()


@long
def test_a_long_sound_is_heard_in_parts_and_a_file_of_spikes_as_a_track(cli):
    voices = st.voice(110, "a", duration_s=2.2), st.voice(139, "i", duration_s=2.2)
    assert sorted(heard_hz(st.mix(*voices))) == pytest.approx([110, 139], rel=0.01)
    st.write_spikes(st.nerve_spikes(pair()), "spikes.nc")
    printed = cli.json("pitch", "spikes.nc", "--voices", 2, "--track")
    middle_hz = np.sort(np.array(printed["pitches_hz"], float)[:, 10:20], axis=0)
    assert np.nanmedian(middle_hz, axis=1) == pytest.approx([110, 139], rel=0.03)
    assert cli.json("rerun", "results/track-second-voice.nc")["same"]


def test_the_command_gives_both_and_each_can_be_run_again(cli):
    st.write_sound(pair(weaker_db=10), "pair.wav")
    printed = cli.json("pitch", "pair.wav", "--voices", 2, "--format", "svg")
    assert printed["pitches_hz"] == pytest.approx([110, 139], rel=0.02)
    second = st.load("results/pitch-second-voice.nc")
    assert not differences(second, st.rerun(second))
    assert "--circuit" in cli.refusal("pitch", "pair.wav", "--voices", 2, "--model", "sacf")


@pytest.mark.parametrize(
    ("circuit", "options", "words"),
    [
        ("cancellation", {}, "needs a delay T0"),
        ("sorting", {"low_hz": 60}, "Lengthen its axis"),
        ("cascade", {"parameters": {"T0": 0.01}}, "found from the spikes"),
        ("cascade", {"low_hz": 500}, "high_hz"),
        ("cascade", {"fibre": 3}, "fibres"),
    ],
)
def test_what_cannot_part_voices_is_refused(circuit, options, words):
    with pytest.raises(st.InputError, match=words):
        st.two_pitches(pair(), circuit, **options)


def test_a_sound_that_is_too_short_is_told_how_long_to_be():
    with pytest.raises(st.InputError, match="at least 55 ms"):
        st.two_pitches(st.voice(100, duration_s=0.05))
    assert st.two_pitches(st.voice(100, duration_s=0.055))[0].function.size


def spectrum(sound):
    return abs(np.fft.rfft(sound.pascals))


def test_a_vowel_has_its_formants_and_jitter_moves_only_its_partials():
    own = {"formants_hz": [500, 1500], "bandwidths_hz": [50, 200], "ramp_s": 0}
    hz = np.arange(100, 3001, 100)
    gains = [1 / abs(1 - (hz / f) ** 2 + 1j * hz * b / f**2) for f, b in ((500, 50), (1500, 200))]
    for phase in ("sine", "random"):
        ratios = spectrum(st.voice(100, phase=phase, **own))[hz] * hz / np.prod(gains, axis=0)
        assert ratios == pytest.approx(ratios[0])
    moved = spectrum(st.voice(100, jitter_pct=3, seed=1, **own))
    offsets = [moved[x - 45 : x + 45].argmax() - 45 for x in hz[:10]] / hz[:10]
    assert 0.02 < abs(offsets).max() <= 0.035
    with pytest.raises(st.InputError, match="one for each"):
        st.voice(100, formants_hz=[500, 1500], bandwidths_hz=[50, 60, 70])
    with pytest.raises(st.InputError, match="clash"):
        st.voice(100, "i", formants_hz=[500])


@long
def test_cancelling_the_strong_vowel_helps_to_name_the_weak():
    examples = {x: [st.voice(hz, x, **BRIEF) for hz in (100, 120)] for x in "aeiou"}
    listener, plain = (
        st.VowelListener(examples, cue=x) for x in ("cancellation", "autocorrelation")
    )

    def named(by):
        pairs = itertools.product(itertools.permutations("aeiou", 2), (104, 116.5))
        return sum(set(by.names(pair(110, hz, 15, x))) == set(x) for x, hz in pairs)

    assert named(listener) >= max(named(plain) + 6, 30)
    with pytest.raises(st.InputError, match="too faint"):
        listener.names(st.silence())
    with pytest.raises(st.InputError, match="two vowels or more"):
        st.VowelListener({"a": pair(), "i": pair()})


@long
def test_artstream_parts_two_complexes_once_it_is_given_their_pitches():
    from spiketime.experiments.grossberg1996.complexes import SCENES
    from spiketime.experiments.grossberg1996.percepts import Heard

    free, primed = (
        Heard(SCENES["close"], st.Artstream.named("joint"), 1, [1], given_hz=[200, 252], given_s=x)
        for x in (0, 0.1)
    )
    assert free.share < 0.5 < 0.9 < primed.share
    assert primed.data.pitch.max("node_hz")[:, -1].max() < 0.9  # it was let go
