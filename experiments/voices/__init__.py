"""Two voices at once: their pitches from spikes, and the names of their vowels.

We have no study's own formants, so the five vowels have Peterson & Barney's (1952) averages for
men. The findings are known from abstracts. The read-outs were chosen on other synthetic vowels.
These figures use one seed.
"""

FIGURES = ("explained", "pitches", "naming", "artstream")
MOST_SEEDS = 1  # in the gallery
