"""A cell's histogram from 200 trials of a 50 ms tone, ear included, once it is compiled."""

from functools import partial

from spiketime.experiments.brainstem.protocols import to_tone
from timing import best, publish

import spiketime as st


def histogram(name):
    return st.psth(to_tone(name, 70, 200, 1))


names = ("globular-bushy", "spherical-bushy", "chopper", "octopus")
seconds = [best(partial(histogram, name), 3)[0] for name in names]
rows = [
    [f"`{name}`", f"{each:.2f} s", "5 s", f"{each / seconds[0]:.0f}"]
    for name, each in zip(names, seconds, strict=True)
]
publish("cells", ["Circuit", "Time", "Target", "Ratio to the first"], rows)
