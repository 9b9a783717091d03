"""Shamma, Klein & Depireux, Coincidence detection in pitch perception.

The paper gives no parameter values, and our copy lacks its figures, so every value here is ours.
Two things go beyond it, and a claim that needs either is at best partial: our reading of its
formula (the absolute value of the coincidences beyond chance, in 100 ms frames), and an added
gradient of latency. A ridge is the percentage by which the matrix at a harmonic ratio stands above
that three channels either side; chance gives up to about 4 %, so we ask for more than 5 %.
"""

FIGURES = ("fig1", "spikes", "fading", "fig2", "envelopes", "fig4", "fig5", "sieve")
