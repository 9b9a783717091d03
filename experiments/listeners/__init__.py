"""Every pitch model against published measurements from listeners.

A study is a module whose docstring is its title and method. `grid(quick)` gives its conditions, and
`trial(seed, **condition)` makes one. `summary(ratio, free)` turns the models' pitches over the true
one, held to the trial's range and free, into curves and scores, and `draw(summary)` shows them.
`BASELINE` says what model with no hearing in it is scored beside them, and `FITTED_POINTS` how many
of the points a built-in model was fitted on.
"""

USUAL_STUDIES = (
    *("moore1985", "darwin", "moore2003", "shackleton1994", "bernstein2005", "oxenham2004"),
)
STUDIES = (*USUAL_STUDIES, "moore1973", "wier1977", "moore1986")
