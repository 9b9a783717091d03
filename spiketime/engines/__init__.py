"""Running a circuit on spikes: one plan, and three engines behind one interface."""
