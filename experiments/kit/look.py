"""The colours and marks of the experiments' figures."""

import matplotlib as mpl

from spiketime import plot

with plot.style():
    COLOURS = tuple(mpl.rcParams["axes.prop_cycle"].by_key()["color"])
BLUE, RED, GREEN, ORANGE, PURPLE, SKY, BLACK = COLOURS
GREY = "#8C8C8C"
MARKERS = ("o", "s", "^", "v", "D", "P", "X")
TICKS_HZ = (100, 200, 500, 1000, 2000, 5000)
