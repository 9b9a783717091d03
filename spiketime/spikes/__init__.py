"""Spike trains, their analysis, and their formats."""
