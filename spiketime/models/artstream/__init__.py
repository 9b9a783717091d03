"""ARTSTREAM: streams as resonances between spectra and pitches (Grossberg 1996)."""
