"""From a model's evidence to a pitch or a track. Nothing here spikes."""
