"""What is the pitch of the whole sound? Spiking circuits, autocorrelation and SPINET."""
