"""Running the experiments: the papers' figures, their gallery, and the listeners' scoreboard."""
