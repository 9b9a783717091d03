"""Cohen, Grossberg & Wyse (1995), A spectral network model of pitch perception, J. Acoust. Soc. Am.

Unless said otherwise, a sound lasts 25 ms with 5 ms ramps, as in the paper. We assume sine phase,
and that the spectrum is read at the last sample. Our copy of the paper lacks its figures, so claims
are tested against its text and captions, and stimulus details that it omits are our choice.
"""

FIGURES = (
    *("fig2", "fig3", "fig4", "fig6", "fig7", "fig8", "fig9", "fig10", "fig11", "fig12"),
    *("fig14", "fig15", "fig16", "fig17", "pink"),
)
