"""Every pitch model against published measurements from listeners.

A study is a module whose docstring is its title and method. `grid(quick)` gives its conditions,
`trial(seed, **condition)` makes one, `summary(ratio)` turns each model's pitch over the true
fundamental into curves and the scores `r` and `rms`, and `draw(summary)` shows them.
"""

STUDIES = ("moore1985", "darwin", "moore2003", "shackleton1994", "bernstein2005", "oxenham2004")
