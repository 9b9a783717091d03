"""The circuit `binaural` beside listeners: Huggins pitch, unmasking, and interaural time.

The listeners' values are second-hand, and their sources are in `experiments/binaural/data`. Only
the circuit's jitter is fitted, at 500 Hz. These figures are slow, and use one seed.
"""

FIGURES = ("huggins", "unmasking", "interaural_time")
MOST_SEEDS = 1  # in the gallery
