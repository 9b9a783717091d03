"""Listeners' findings on the mistuned partial, beside three models.

We have the studies' abstracts and de Cheveigné's (1999) account: directions, and no points. Unless
a method says otherwise, the sound is 12 harmonics of 200 Hz at 50 dB SPL each, for 400 ms. An
outward shift is half the difference between the shifts at +4 and -4 %; bars are one standard error.
The paper's model is handed T0, and its shift is divided by 8. Claims judge the population, which
was chosen on the first two figures, with a threshold from each of the two on hearing out. The
others are tests, though not blind ones: an earlier model of the same design had been run in such
contexts.
"""

FIGURES = (
    "hartmann1996",
    "size",
    "lin1998",
    "roberts1998",
    "roberts2006",
    "holmes2012",
    "hartmann1990",
    "moore1986",
    "finding",
    "reach",
)
