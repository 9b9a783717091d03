"""Cells of the brainstem beside published numbers, and de Cheveigné's circuit built from them.

All run on the active nerve, tuned as a human's unless a figure says otherwise. The recordings are
from several species, and their sources are in `experiments/brainstem/data`.
Three values are fitted: the chopper's two strengths, to its rate and CV 20 dB above threshold, and
the octopus cell's strength, to its spikes a click. Other numbers of inputs and strengths are
published or assumed, as each circuit's file says, and the assumed ones were chosen with these
responses in view. These figures use one seed.
"""

FIGURES = ("steps", "tones", "timing", "olive", "shift", "sharpening")
MOST_SEEDS = 1  # in the gallery
