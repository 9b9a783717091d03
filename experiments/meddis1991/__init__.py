"""Meddis & Hewitt (1991), Virtual pitch and phase sensitivity of a computer model of the auditory
periphery. I: Pitch identification, J. Acoust. Soc. Am. 89, 2866-2882.

Unless said otherwise, a sound is 100 ms of cosines at 50 dB SPL each, in phase at the last sample,
where the summary autocorrelation (ACF) is read. The paper states that level for Figs. 3 and 6 only;
elsewhere it is assumed. Orange is the same model run on the spikes of 1000 fibres a channel; a
claim must hold for both, where both are run. Our copy of the paper lacks its figures, so claims are
tested against its text alone, and the hair cell's parameters are those of Meddis, Hewitt &
Shackleton (1990), at second hand.
"""

FIGURES = (
    *("fig2", "fig3", "fig5", "fig6", "fig7", "fig8", "fig9", "fig10", "fig11", "fig12", "fig13"),
    *("fig14", "fig15", "fig16", "fig17", "fig18", "fig19", "low", "spikes"),
)
