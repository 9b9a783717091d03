"""Coincidence across channels, after Shamma, Klein & Depireux: pitch with no delay lines.

The paper gives no parameter values, so all here are ours.
"""
