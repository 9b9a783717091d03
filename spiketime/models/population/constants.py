"""Every constant of the population but those that `Population` takes as parameters."""

from dataclasses import dataclass

from spiketime._base.constants import assumed, fitted, numerical, published
from spiketime.readout.model import Thresholds

# What values were fitted to. benchmarks/fit_population.py fits to the first two.
NOTES = "synthetic notes, noises and speech, and Shackleton & Carlyon's (1994) unscored F0s"
POINTS = "Darwin's points, and Moore et al.'s (1985) at 200 Hz"
_COMPLEXES = "synthetic complexes and five recorded notes, by trial"
_SPEECH = "synthetic speech, by trial"
_NOISE = "noise, by trial"


@dataclass(frozen=True)
class Ear:
    """The whole nerve."""

    channels: int = assumed(80, "The CFs, evenly spaced in ERBs")
    lowest_cf_hz: float = assumed(80, "The first")
    highest_cf_hz: float = assumed(11_000, "The last")
    hair_cells: int = assumed(4, "In each channel")
    dt_s: float = assumed(4e-5, "The step between delays; short enough for the highest channel")
    longest_delay_s: float = assumed(0.02, "At the least, so that no weight depends on the range")
    beyond_the_range: float = assumed(1.2, "Delays reach so many times the longest period")
    onsets_early_s: float = fitted(0.004, "The synapse stresses onsets by this", to=_SPEECH)
    onset_s: float = published(0.02, "Hearing out skips so much", by="de Cheveigné (1999)")
    piece_s: float = numerical(0.5, "Hearing out takes the sound in pieces of this")


@dataclass(frozen=True)
class Weighing:
    """Weighing the channels."""

    rate_power: float = fitted(4.3, "A weight grows as this power of the firing rate", to=NOTES)
    periodicity_power: float = fitted(1.37, "And as this power of the periodicity", to=NOTES)
    least_periodicity: float = assumed(0.02, "Added to that")
    late_s: float = assumed(0.004, "It is judged beyond this delay, where a noise's has faded")
    profile_hz: tuple[float, ...] = assumed((100, 1000, 4000, 11_000), "CFs that have a gain")
    profile: tuple[float, ...] = fitted(
        (2.7, 1.0, 11.3, 8.6), "Their gains. High CFs follow only the envelope, weakly", to=NOTES
    )
    drive_power: float = fitted(2.0, "Strength grows as this power of the firing rate", to=NOTES)
    usual_rate_hz: float = assumed(100.0, "Against the mean rate or this, lest noise be strong")


@dataclass(frozen=True)
class Choosing:
    """Choosing a period."""

    least_blur_steps: float = assumed(1.0, "The blur at the shortest delays")
    coarse_pct: float = fitted(12.6, "A blur that leaves the envelope and low harmonics", to=NOTES)
    fit_power: float = fitted(2.9, "The rest counts as this power of the period's fit", to=NOTES)
    top_within: float = assumed(0.02, "A peak's top is sought this share either side")
    multiples: int = assumed(4, "At which a short period is looked for again")
    recurs_within_s: float = assumed(0.008, "But not beyond this, when a voice has moved on")
    recurs_fully: float = assumed(0.7, "The share of the first peak's height that counts as all")
    shorter_power: float = fitted(0.27, "A peak's height counts as this power of pitch", to=NOTES)
    usual_period_s: float = numerical(0.005, "The period whose height that leaves alone")
    locked_up_to_hz: float = assumed(1000.0, "A higher pitch's strength is raised in proportion")
    nearly: float = fitted(0.22, "A period beats its multiple unless lower by this share", to=NOTES)
    multiple_within: float = assumed(0.04, "How near a whole multiple that must be")


@dataclass(frozen=True)
class Sifting:
    """Sifting the channels' own periods."""

    placed_at_s: float = assumed(0.002, "A shorter period is placed by a multiple")
    smoothing_cycles: float = assumed(0.1, "A channel's counts are smoothed over so many cycles")
    faint_harmonic: float = assumed(0.003, "The share of all weight at which a vote counts half")
    top_harmonic: float = fitted(3.9, "The harmonic whose vote counts half", to=POINTS)
    rolloff: float = fitted(3.4, "The power at which votes fall above that", to=POINTS)
    lowest_vote_hz: float = fitted(
        140.0,
        "The CF whose vote counts half",
        to="Moore et al.'s (1985) points at 100 Hz, by trial",
    )
    lowest_vote_power: int = assumed(8, "The power at which votes fall below that")
    dropping: float = fitted(5.2, "The power at which a vote falls beyond the tolerance", to=POINTS)
    unsifted: float = assumed(0.005, "The vote of the common period, lest no channel be left")
    rounds: int = numerical(12, "How often the mean is found again")


@dataclass(frozen=True)
class Voicing(Thresholds):
    """Whether there is a pitch."""

    floor: float = fitted(0.06, "The strength that a long sound needs", to=_NOISE)
    chance: float = fitted(0.03, "And this more, over the root of its seconds", to=_NOISE)
    frame: float = fitted(0.14, "The strength that a track's frame needs", to=_SPEECH)
    octave_bonus: float = fitted(0, "What a frame's candidate gains an octave up", to=_SPEECH)
    jump_cost: float = fitted(3, "For each octave between frames", to=_SPEECH)
    voicing_cost: float = fitted(1.2, "For starting or stopping", to=_SPEECH)
    beyond: float = assumed(0.03, "A candidate may lie this share outside the range")
    by_lag: bool = True


@dataclass(frozen=True)
class Surveying:
    """Each channel's partial, and its T0."""

    lowest_locked_hz: float = assumed(50, "Locking is sought from this")
    highest_locked_hz: float = assumed(6000, "Up to this")
    frequencies: int = numerical(960, "At so many frequencies")
    at_its_place_erb: float = fitted(0.4, "A channel reports a partial this near", to=_COMPLEXES)
    faint: float = fitted(0.25, "Of its strongest locking; less may be a side lobe", to=_COMPLEXES)
    captured: float = fitted(0.5, "The same, for a channel to be the partial's own", to=_COMPLEXES)
    sure: float = fitted(5.0, "The standard errors that a peak needs", to=_COMPLEXES)
    steady_delay_s: float = assumed(0.05, "By when any channel has forgotten a noise's phase")
    smoothing_steps: float = fitted(1.5, "The counts are smoothed over so many", to=_COMPLEXES)
    reach_power: int = assumed(4, "The power at which a channel counts less beyond its reach")
    agreed: float = fitted(0.4, "The least agreement that gives a T0", to=_COMPLEXES)
    t0_nearly: float = fitted(0.85, "T0 is the first peak this near the tallest", to=_COMPLEXES)
    t0_nearly_if_dividing: float = fitted(0.7, "The same, if it divides that one", to=_COMPLEXES)
    t0_multiple_within: float = fitted(0.01, "How exactly it must divide it", to=_COMPLEXES)
    least_cycles: float = fitted(0.75, "Of the partial in T0; fewer give no rank", to=_COMPLEXES)


@dataclass(frozen=True)
class Attending:
    """Attending to a partial."""

    same_pct: float = fitted(2.0, "Frequencies this close are one partial's", to=_COMPLEXES)
    cue_pct: float = fitted(15.0, "A cue finds no partial that is further off", to=_COMPLEXES)
    clear_locking: float = fitted(
        0.35,
        "The least locking that gives a pitch: a vector strength of 0.42",
        to="the highest matches of Hartmann, McAdams & Smith (1990)",
    )
    steady: float = fitted(0.8, "The share of its locking that a tone keeps", to=_COMPLEXES)
    neighbours: int = fitted(4, "With which a partial's mistuning is compared", to=_COMPLEXES)
    same_series_pct: float = fitted(6.0, "How near their T0 must be", to=_COMPLEXES)
    beyond_scatter: float = fitted(3.0, "By how many times their scatter it stands", to=_COMPLEXES)
    agreement_power: int = fitted(2, "Salience grows as this power of agreement", to=_COMPLEXES)
    highest_rank: float = assumed(10.5, "Above this, no partial stands out")


@dataclass(frozen=True)
class Matching:
    """Judging it, and matching a tone."""

    places: int = assumed(4, "The attended hair cells lie at so many CFs, or more to divide evenly")
    place_step: float = numerical(0.0025, "Attention moves in these steps of log frequency")
    box_cycles: float = assumed(1 / 3, "The output is averaged over so much of the delay")
    lone_cycles: int = assumed(2, "With no series, T0 is so many of the tone's cycles")


@dataclass(frozen=True)
class Constants(Ear, Weighing, Choosing, Sifting, Surveying, Attending, Matching):
    """All but `Voicing`, which stands in the model's `thresholds`."""
