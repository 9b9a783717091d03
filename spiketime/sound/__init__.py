"""Sound in pascals, and the stimuli of pitch research."""
