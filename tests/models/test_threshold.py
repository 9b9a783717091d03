"""The virtual listener, on senses whose d' is known."""

import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import spiketime as st
from spiketime.tasks.forced_choice import named
from spiketime.tasks.forced_choice.senses import sense_of

pytestmark = pytest.mark.filterwarnings("ignore:No threshold")
STEPS = [0.25, 0.5, 1, 2, 4]


def carrying(value, rng):
    """A sound whose first sample is 1, and whose second is the value."""
    return st.Sound([1.0, value or 0.0], 1000)


def poisson(means, gains):
    def counts(sound, seed):
        gain, value = sound.pascals
        return np.random.default_rng(seed).poisson(gain * np.asarray(means) + value * gains)

    return counts


def unit_normal(sound, seed):
    """Its d' is the value."""
    return sound.pascals[1] + np.random.default_rng(seed).normal()


def scattered_pitch(sound, seed):
    return 100 * sound.pascals[0] * np.exp(0.01 * unit_normal(sound, seed))


@pytest.mark.parametrize(
    ("means", "gains"),
    [([400], np.array([20])), (np.geomspace(100, 3000, 12), np.linspace(-6, 10, 12))],
)
def test_poisson_counts_give_the_closed_form(means, gains):
    values = np.array([0.5, 1, 2])
    found = st.threshold(carrying, values, model=poisson(means, gains), trials=800)
    variances = np.asarray(means) + values[:, None] * gains / 2
    expected = values * np.sqrt((gains**2 / variances).sum(axis=1))
    # From 800 of each interval, d' has a standard error of about 0.05.
    np.testing.assert_allclose(found.d_prime, expected, atol=0.15)
    assert found.threshold == pytest.approx(1 / expected[1], rel=0.1)


@pytest.mark.parametrize("features", [1, 30, 3000])
@pytest.mark.parametrize("method", ["constant", "adaptive"])
def test_identical_intervals_are_at_chance_however_many_counts_there_are(features, method):
    deaf = poisson(np.full(features, 50), np.zeros(features))
    with pytest.warns(st.SpiketimeWarning, match="No threshold"):
        found = st.threshold(carrying, STEPS, model=deaf, trials=60, method=method)
    correct = found.correct.weighted(found.trials).mean()
    assert abs(correct - 0.5) < 0.1  # three standard errors
    assert found.threshold.isnull()


def test_a_rove_hides_a_change_of_level_but_not_one_of_shape():
    def d_prime(gains, rove_db):
        model = poisson([1000, 1000], np.array(gains))
        return st.threshold(carrying, [1, 2], model=model, trials=200, rove_db=rove_db).d_prime[1]

    assert d_prime([25, 25], 0) > 1.8
    assert d_prime([25, 25], 3) < 0.6
    assert d_prime([25, -25], 3) > 1.8


@pytest.mark.parametrize(("model", "cue"), [(unit_normal, "counts"), (scattered_pitch, "pitch")])
def test_internal_noise_raises_the_threshold_by_the_root_of_the_variance(model, cue):
    options = {"model": model, "cue": cue, "trials": 400, "criterion": 0.77}
    found = st.threshold(carrying, [0.5, 1, 2, 4], internal_noise=2, **options)
    assert found.threshold == pytest.approx(0.77 * np.sqrt(1 + 2**2), rel=0.1)


def roved_base(value, rng, shared):
    return st.Sound([shared.uniform(1, 2), value or 0.0], 1000)


def test_a_shared_rove_costs_nothing():
    found = st.threshold(roved_base, STEPS, model=scattered_pitch, cue="pitch", trials=300)
    assert found.threshold == pytest.approx(1, rel=0.2)


@pytest.mark.long
@pytest.mark.parametrize(
    ("stimulus", "options"),
    [
        (carrying, {"model": unit_normal}),
        (carrying, {"model": unit_normal, "method": "adaptive", "trials": 40}),
        (roved_base, {"model": scattered_pitch, "cue": "pitch"}),
        (roved_base, {"model": scattered_pitch, "cue": "pitch", "internal_noise": 3}),
    ],
)
def test_intervals_cover_the_truth_about_19_times_in_20(stimulus, options):
    truth = np.hypot(1, options.get("internal_noise", 0))
    runs = [
        st.threshold(stimulus, truth * np.array(STEPS), seed=seed, **options) for seed in range(60)
    ]
    found = xr.concat([x[["threshold", "low", "high"]] for x in runs], "run").dropna("run")
    assert found.sizes["run"] >= 54
    # Of 60 true 95 % intervals, fewer than 52 cover it once in a thousand times.
    assert ((found.low < truth) & (found.high > truth)).mean() >= 52 / 60
    assert (found.high / found.low).median() < 4


@pytest.mark.parametrize(
    ("values", "advice"), [([0.01, 0.02, 0.04], "easier values"), ([3, 6, 12], "harder values")]
)
def test_a_threshold_that_is_not_bracketed_is_nan(values, advice):
    with pytest.warns(st.SpiketimeWarning, match=advice):
        found = st.threshold(carrying, values, model=unit_normal, trials=60)
    assert np.isnan([found.threshold, found.low, found.high]).all()
    assert (found.d_prime_low < found.d_prime).all()
    assert (found.d_prime_high > found.d_prime).all()
    assert "do not bracket" in st.plot.threshold_figure(found).get_suptitle()


@pytest.mark.parametrize("method", ["constant", "adaptive"])
def test_the_greater_values_may_be_the_harder(method):
    def masked(masker_db, rng):
        return carrying(masker_db and 10 ** ((30 - masker_db) / 20), rng)

    values = range(18, 43, 3)
    found = st.threshold(masked, values, model=unit_normal, trials=150, method=method)
    assert found.threshold == pytest.approx(30, abs=2.5)
    assert found.trials.sel(value=slice(24, 36)).sum() > found.trials.sum() / 2


def test_a_track_settles_where_two_down_one_up_does():
    values = np.geomspace(0.1, 4, 12)
    found = st.threshold(carrying, values, model=unit_normal, method="adaptive", trials=200)
    assert found.track_correct[:, 30:].mean() == pytest.approx(0.707, abs=0.04)
    assert len(st.plot.threshold_figure(found).axes) == 3


def test_a_model_with_no_pitch_guesses_and_says_so():
    with pytest.warns(st.SpiketimeWarning, match="no pitch in 150 of 150"):
        found = st.threshold(carrying, STEPS, model=lambda sound: None, cue="pitch")
    assert (found.d_prime == 0).all()


def louder(step_db, rng):
    return st.tone(1000, level_db=30 + (step_db or 0), duration_s=0.05, rate_hz=25_000)


def test_a_run_resumes_and_an_edited_stimulus_is_heard_anew(tmp_path, monkeypatch):
    def run(stimulus=louder, **more):
        return st.threshold(stimulus, [1, 4, 16], model="rate", cf_hz=1000, trials=8, **more)

    whole, journal = run(), tmp_path / "a.journal"

    def stop(fraction):
        if fraction > 0.25:  # any later, the last batch may be done: they double in size
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(journal=journal, progress=stop)
    heard = []
    rates = type(sense_of("rate", "counts", 60, 2000))
    hear = rates.__call__
    monkeypatch.setattr(rates, "__call__", lambda *x: heard.append(1) or hear(*x))
    xr.testing.assert_identical(run(journal=journal), whole)
    assert 0 < len(heard) < 24
    heard.clear()
    run(lambda step_db, rng: louder(step_db, rng).ramped(0.01), journal=journal)
    assert len(heard) == 32


@pytest.mark.long
def test_processes_and_dask_give_the_same_threshold():
    def run(**workers):
        return st.threshold(louder, [1, 4, 16], model="rate", cf_hz=1000, trials=8, **workers)

    xr.testing.assert_identical(run(jobs=2), run())
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        xr.testing.assert_identical(run(scheduler=client), run())


NOISY = """
format = 2
[gates.out]
cells = 4
neuron = "noisy"
input = { from = "nerve", count = 3 }
[neurons.noisy]
equations = "dv/dt = -v / (1 * ms) + SIGMA * xi / sqrt(1 * ms) : 1"
threshold = "v > 1"
reset = "v = 0"
on_input = "v += 0.8"
"""


def test_a_circuit_keeps_its_wiring_from_trial_to_trial_but_not_its_noise(monkeypatch):
    sound = st.tone(500, duration_s=0.1)
    spikes = st.nerve_spikes(sound, [400, 500, 600], fibres=20, seed=1)
    monkeypatch.setattr(
        "spiketime.tasks.forced_choice.senses.nerve_spikes", lambda *_, **__: spikes
    )

    def repeats(sigma):
        circuit = st.parse_circuit(NOISY.replace("SIGMA", str(sigma)))
        sense = sense_of(circuit, "counts", 60, 2000)
        assert sense(sound, 1).any()
        return (sense(sound, 1) == sense(sound, 2)).all()

    assert repeats(0)
    assert not repeats(0.8)


def test_a_veto_at_the_maskers_period_unmasks_a_tone():
    def d_prime(tau):
        options = {"cf_hz": 1100, "fibres": 15, "parameters": {"tau": tau}, "rove_db": 6, "jobs": 1}
        found = st.threshold(named.tone_in_harmonics, [40, 46], model="cancellation", **options)
        return found.d_prime[1]

    assert d_prime(5e-3) > 1 + d_prime(4.55e-3)


@pytest.mark.long
def test_the_network_hears_a_mistuning_by_what_escapes_its_veto():
    def d_prime(**settings):
        options = {"trials": 10, "rove_db": 6, "internal_noise": 0, "jobs": 1, "cf_hz": [780, 820]}
        return st.threshold(named.mistuning, [4, 8], **options, **settings).d_prime[0]

    assert d_prime() > 1.5 > d_prime(parameters={"window0": 0})


@pytest.mark.parametrize(
    ("options", "named_in_it"),
    [
        ({"stimulus": lambda value: None}, "value, rng"),
        ({"stimulus": lambda value, rng: [0.0]}, "list"),
        ({"values": [1, 2, 1]}, "1 twice"),
        ({"values": [1]}, "values"),
        ({"values": [1, np.nan]}, "values"),
        ({"trials": 2}, "trials"),
        ({"cue": "pich"}, "pitch"),
        ({"method": "adaptve"}, "adaptive"),
        ({"model": "rates"}, "rate"),
        ({"model": "rate", "fibers": 3}, "fibres"),
        ({"internal_noise": -1}, "internal_noise"),
        ({"model": lambda sound: np.ones(1 + int(sound.pascals[1]))}, "more numbers"),
    ],
)
def test_bad_input_is_named(options, named_in_it):
    usual = {"stimulus": carrying, "values": STEPS, "model": unit_normal}
    with pytest.raises(st.InputError, match=named_in_it):
        st.threshold(**usual | options)
