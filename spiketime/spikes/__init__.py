"""Spike trains and their statistics."""
