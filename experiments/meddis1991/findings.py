"""The paper's statements that more than one figure tests."""

MISSING_FUNDAMENTAL = (
    "Resolved harmonics give a clear peak at their fundamental, even if it is absent."
)
UNRESOLVED = "Unresolved harmonics give their fundamental too, as the highest peak."
SHIFTED = "Partials that shift together move the pitch, which returns whenever they are harmonic."
RIPPLED = "Noise with a delayed copy added has a peak at the delay."
SIDE_PEAKS = "With the copy subtracted, there are peaks near 0.9 and 1.1 over the delay."
ENOUGH_FIBRES = "There are assumed to be enough fibres for probabilities to stand for spikes."
