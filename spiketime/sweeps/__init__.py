"""Grids over any parameters, which survive interruption and run on one machine or many."""
