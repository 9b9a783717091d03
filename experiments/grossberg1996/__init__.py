"""Grossberg (1996), Pitch-based streaming in auditory perception.

Our copy lacks the figures, so every stimulus is ours. Each runs in 20 variants: transposed by 0.77
to 1.27, with fresh noise. A percept needs 18 of them. A source's share is the least part of its
spectral activity that its own stream holds; 0.75 passes. The bridge is what remains of a tone at
the end of an interruption: up to 0.35 is a break, and from 0.5 the tone goes on. A percept is
reproduced only if the printed parameters give it. It is partial if they give it in most variants,
or if it needs our fitted set "joint", whose search saw half of these transpositions. The pictures
are of the default set, "harmonic", which is fitted too.
"""

FIGURES = ("fig1", "fig8", "fig9", "fig10", "fig11", "complexes", "mistuned")
