"""de Cheveigné (1999), Pitch shifts of mistuned partials: a time-domain model, J. Acoust. Soc. Am.

Shifts are in per cent of the partial's in-tune frequency, and not divided by k unless a figure says
so. The level, 40 dB SPL a partial, is assumed. Unless said otherwise a point is the mean of 100
trials on the event engine, with a bar of one standard error. Our copy of the paper lacks its
figures and Hartmann & Doty's listeners, so claims are tested against its text alone.
"""

FIGURES = (
    *("overview", "fig2", "fig3", "fig4", "fig5", "fig6", "fig7", "fig8", "fig9"),
    *("excitatory", "valleys", "phase", "long", "robustness"),
)
