"""Questions that de Cheveigné (1999) raises and leaves open, on partial 5 of 200 Hz.

Shifts are in per cent of 1000 Hz and not divided by k; bars are one standard error. Most go beyond
the paper's model, and so are at best partial.
"""

FIGURES = ("topologies", "unreliable", "inhibition", "sieve", "zilany")
