"""Two voices at once: one is cancelled, and the other is heard in what is left."""
