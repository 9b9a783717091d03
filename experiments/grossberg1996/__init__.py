"""Grossberg (1996), Pitch-based streaming in auditory perception.

Our copy lacks the figures, so every stimulus is ours. Each runs in 20 variants: transposed by 0.77
to 1.27, with fresh noise. A source's share is the least part of its spectral activity that its own
stream holds; 0.75 passes, and a percept needs 18 passes. The bridge is what remains of a tone at
the end of an interruption; up to 0.35 is a break. A percept is reproduced only if the printed
parameters give it. It is partial if it needs our fitted set, "harmonic", or if the printed
parameters pass in most variants but under 18.
"""

FIGURES = ("fig1", "fig8", "fig9", "fig10", "fig11", "complexes", "mistuned")
