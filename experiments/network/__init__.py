"""The whole model in spikes: its targets, its lesions, and listeners' findings on a partial.

The network was chosen on the outward shifts of partials 2, 4, 6 and 7 of 100, 200 and 400 Hz, on 64
random complexes with no cue, and on synthetic notes, noises and gliding vowels. So `hartmann1996`,
and `shifts` and `notes` in part, show what it was chosen for. All other figures are tests, and were
named as such before their first run. They are not blind, since the population had been run on the
same studies. The methods are those of `partials`. These figures are slow, and use one seed.
"""

FIGURES = (
    "shifts",
    "notes",
    "lesions",
    "lead",
    "hartmann1996",
    "lin1998",
    "roberts1998",
    "roberts2006",
    "holmes2012",
    "hartmann1990",
    "moore1986",
    "finding",
)
MOST_SEEDS = 1  # in the gallery
