"""Every pitch model against published measurements from listeners.

A study is a module whose docstring is its title and method. `grid(quick)` gives its conditions, and
`trial(seed, **condition)` makes one. `summary` gives curves and scores, and `draw` shows them.

- Where listeners matched a pitch, `summary(ratio, free)` takes the models' pitches over the true
  one, held to the trial's range and free.
- Where they made a forced choice, `choice(**condition)` says how the virtual listener is tested,
  and `summary(found)` takes its `Thresholds`.

`BASELINE` says what model with no hearing in it is scored beside them. `FITTED_POINTS` counts the
points that a built-in model was fitted on, and `NOISE_POINTS` those that internal noise was.
"""

USUAL_STUDIES = (
    *("moore1985", "darwin", "moore2003", "shackleton1994", "bernstein2005", "oxenham2004"),
)
STUDIES_WITHOUT_OBSERVER = (*USUAL_STUDIES, "moore1973", "wier1977", "moore1986")
STUDIES = (*STUDIES_WITHOUT_OBSERVER, "guest2022", "tabas2021")  # a study's place seeds its trials
