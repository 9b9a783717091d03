"""Spikes to and from files and other tools."""
